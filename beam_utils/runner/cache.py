"""Execute chapters side by side, and keep each result until something that it reads changes."""

import hashlib
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import nbformat
from joblib import cpu_count

from beam_utils import paths
from beam_utils.data.series import series_folder
from beam_utils.files import write_atomically
from beam_utils.runner.chapters import Chapter
from beam_utils.runner.execution import Notebook, execute, kernel_environment

# The libraries whose version can change a number or a picture.
LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "arch", "matplotlib", "ipython")

Log = Callable[[str], None]


class Cache:
    """Executed notebooks in `folder`, named by a digest of everything that they depend on."""

    def __init__(self, folder: Path, log: Log) -> None:
        self.folder, self.log = folder, log
        code = [
            p
            for p in paths.PACKAGE.rglob("*")
            if p.suffix in (".py", ".csv") and not p.is_relative_to(paths.PACKAGE / "_project")
        ]
        libraries = [version(name) for name in LIBRARIES]
        # Each folder is hashed apart, so that the key does not depend on where they are.
        data = [digest(paths.BUNDLED.rglob("*")), digest(series_folder().glob("*"))]
        self._shared = digest(code, *data, sys.version, *libraries)

    def executed(
        self,
        chapter: Chapter,
        parameters: Mapping[str, object] | None = None,
        reads: Iterable[Path] = (),
    ) -> Notebook:
        own = [
            p
            for folder in (paths.PUBLISHED, paths.RECORDED)
            for p in folder.glob(f"{chapter.name}.*")
        ]
        key = digest([chapter.path, *own, *reads], self._shared, repr(parameters))
        path = self.folder / chapter.name / f"{key}.ipynb"
        if path.is_file():
            self.log(f"{chapter.name}: unchanged")
            return nbformat.read(path, as_version=4)
        started = time.perf_counter()
        notebook = execute(chapter, parameters)
        # Keep one older run, so that switching between two sources of data stays quick.
        for stale in sorted(path.parent.glob("*.ipynb"), key=lambda p: p.stat().st_mtime)[:-1]:
            stale.unlink(missing_ok=True)
        write_atomically(path, nbformat.writes(notebook))
        self.log(f"{chapter.name}: executed in {time.perf_counter() - started:.1f} s")
        return notebook

    def all_executed(self, chapters: list[Chapter]) -> dict[str, Notebook]:
        with kernel_environment(), ThreadPoolExecutor(min(cpu_count(), 8)) as pool:
            notebooks = list(pool.map(self.executed, chapters))
        return {
            chapter.name: notebook for chapter, notebook in zip(chapters, notebooks, strict=True)
        }


def digest(files: Iterable[Path], *texts: str) -> str:
    """Hash contents and not times, which a checkout or a copy does not preserve."""
    state = hashlib.sha256("\0".join(texts).encode())
    for path in sorted(file for file in files if file.is_file()):
        state.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return state.hexdigest()[:24]
