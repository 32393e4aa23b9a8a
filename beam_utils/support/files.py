"""Write files so that a failure leaves the old ones as they were."""

import tempfile
from collections.abc import Mapping
from pathlib import Path


def write_atomically(path: Path, content: str | bytes) -> None:
    write_together(path.parent, {path.name: content})


def write_together(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write every file before replacing any, so that a full disk cannot mix two runs."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as staging:
        for name, data in files.items():
            Path(staging, name).write_bytes(data.encode() if isinstance(data, str) else data)
        for name in files:
            Path(staging, name).replace(folder / name)
