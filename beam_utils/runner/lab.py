"""Open the chapters in JupyterLab."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from beam_utils.data.series import series_folder
from beam_utils.support import paths

COPY = Path("beam-book")
START = "/lab/tree/contents.ipynb"


def notebook_folder() -> Path:
    """Return the book in a checkout; else a copy in the working folder, keeping any edits in it."""
    if not paths.INSTALLED:
        return paths.BOOK
    for source in paths.BOOK.rglob("*"):
        target = COPY / source.relative_to(paths.BOOK)
        if source.is_file() and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    return COPY.resolve()


def open_lab(arguments: Sequence[str]) -> int:
    # A kernel starts in its notebook's folder, where a relative BEAM_DATA would point elsewhere.
    environment = os.environ | {"BEAM_DATA": str(series_folder())}
    # Our settings show the Markdown pages rendered.
    places = [os.environ.get("JUPYTER_CONFIG_PATH"), str(Path(__file__).parent)]
    environment["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, places))
    start = [] if any("default_url" in a for a in arguments) else [f"--LabApp.default_url={START}"]
    root = f"--ServerApp.root_dir={notebook_folder()}"
    command = [sys.executable, "-m", "jupyterlab", root, *start, *arguments]
    if os.name == "posix":  # become the server, so that a signal meant for it reaches it
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)
