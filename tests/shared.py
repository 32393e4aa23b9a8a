"""Reference files that are not in the repository. Tests read them in place, or skip and say so."""

import os
from pathlib import Path

import pandas as pd
import pytest

from beam_utils.data.downloading.fetching import RECORD
from beam_utils.data.series import series_folder
from beam_utils.papers.beam.series import OFFICIAL
from beam_utils.support import paths

SHARED = Path(os.environ.get("BEAM_SHARED", paths.PROJECT.parent / "shared")).resolve() / "data"
# Tests hold figures to the vintage that we recorded. A download of the reader's own is a later one.
IS_DOWNLOADED = (series_folder() / RECORD).is_file()
SERIES = (
    series_folder() if os.environ.get("BEAM_DATA") and not IS_DOWNLOADED else SHARED / "series_2026"
)


def require(path, what):
    if not path.exists():
        if os.environ.get("BEAM_REQUIRE_DATA"):
            pytest.fail(f"needs {what}: {path} is missing")
        pytest.skip(f"needs {what}")
    return path


def shared_file(name):
    return require(SHARED / name, f"the reference file shared/data/{name}")


def official_folder():
    require(SERIES / f"{OFFICIAL['cpi']}.csv", "the recorded vintage of the official series")
    return SERIES


def quarterly(name):
    table = pd.read_csv(shared_file(name), index_col="date")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))
