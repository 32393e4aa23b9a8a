"""Readers' saved copies of the chapters, and the result keys that their programs read."""

import importlib
import json
import subprocess

import pytest

from beam_utils.moved import MOVED
from beam_utils.report.outcome import read_recorded
from beam_utils.runner.chapters import Chapter
from beam_utils.support import paths
from tests.chapters.in_process import run_cells
from tests.shared import require

RELEASES = ["72f40f2"]
FEW = {"draws": 100, "simulations": 20, "covariance_draws": 2}


def git(*arguments):
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=paths.PROJECT, capture_output=True, check=False
        )
    except OSError:
        return ""
    return done.stdout.decode()


SAVED = [
    (release, path.removeprefix("book/").removesuffix(".ipynb"))
    for release in RELEASES
    for path in git("ls-tree", "-r", "--name-only", release, "book").split()
    if path.endswith(".ipynb") and path.count("/") == 2
]
saved = pytest.mark.parametrize(("release", "name"), SAVED)


def test_the_history_holds_the_released_chapters():
    if not SAVED:
        require(paths.PROJECT / RELEASES[0], "the full git history")
    assert sum(release == RELEASES[0] for release, _ in SAVED) == 24


@saved
def test_a_saved_chapter_runs_unchanged_on_the_stored_series(
    released_series, tmp_path, release, name
):
    chapter = Chapter(name, tmp_path / "saved.ipynb")
    chapter.path.write_text(git("show", f"{release}:book/{name}.ipynb"), encoding="utf-8")
    few = FEW | ({"draws": 2} if name == "textbook_model/unit_roots" else {})
    report = run_cells(chapter, **{key: few[key] for key in few if key in chapter.parameters})[
        "report"
    ]
    then = json.loads(git("show", f"{release}:data/recorded/{name}.json"))
    assert report.source.kind == then["source"]
    assert set(then["figures"]) <= set(report.figures)


@saved
def test_no_result_key_or_scorecard_row_is_lost(release, name):
    then, now = json.loads(git("show", f"{release}:data/recorded/{name}.json")), read_recorded(name)
    # Advice for the latest month is keyed by its date, which was 2023-09 on the first folder.
    assert [key for key in then["figures"] if key not in now.figures and "2023-09" not in key] == []
    assert set(then["verdicts"]) - set(now.verdicts) == set()


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_module_itself(old):
    assert importlib.import_module(old) is importlib.import_module(f"beam_utils.{MOVED[old]}")
