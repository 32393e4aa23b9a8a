"""The command line: its help, and the whole book from cold and after one edit."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from beam_utils.papers import beam
from benchmarks.timing import Row, waited

EDITED = "beam/shocks"


def rows(folder: Path) -> list[Row]:
    def beam_book(argument: str) -> str:
        command = [sys.executable, "-m", "beam_utils", argument]
        return subprocess.run(
            command, cwd=folder, check=True, capture_output=True, text=True
        ).stderr

    helped, _ = waited(partial(beam_book, "--help"))
    cold, _ = waited(partial(beam_book, "build"), repeats=1)
    # An edit changes the chapter's key in the cache. Removing its entry leaves the book untouched.
    shutil.rmtree(folder / "_build" / "cache" / EDITED)
    warm, log = waited(partial(beam_book, "build"), repeats=1)
    executed = log.count(": executed")
    book = f"The whole book, cold ({beam.load().source.kind} data)"
    return [
        Row("beam-book --help", f"{helped:.2f} s", "under 0.3 s", helped < 0.3),
        Row(book, f"{cold:.0f} s", "under 360 s", cold < 360),
        Row("A rebuild after one edit", f"{warm:.0f} s, {executed} executed", "1", executed == 1),
    ]
