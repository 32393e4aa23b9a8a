from collections import Counter

import pytest

from beam_utils.papers import beam
from tests.shared import official_folder, shared_file


@pytest.fixture(autouse=True)
def no_series(monkeypatch, tmp_path):
    """A test sees no series folder unless it asks for `official`."""
    monkeypatch.setenv("BEAM_DATA", str(tmp_path / "no-series"))


@pytest.fixture
def official(no_series, monkeypatch):
    monkeypatch.setenv("BEAM_DATA", str(official_folder()))
    return official_folder()


@pytest.fixture
def released_series(no_series, monkeypatch):
    """The series folder as the first release stored it, on which other programs were run."""
    monkeypatch.setenv("BEAM_DATA", str(shared_file("series")))


@pytest.fixture
def study(official):
    return beam.load()


def pytest_terminal_summary(terminalreporter):
    """Sum up the skips by cause, with the many reference files as one cause."""
    skips = terminalreporter.stats.get("skipped", [])
    reasons = [skip.longrepr[2].removeprefix("Skipped: ") for skip in skips]
    causes = Counter(
        "needs a reference file" if reason.startswith("needs the reference file") else reason
        for reason in reasons
    )
    if causes:
        counts = "; ".join(f"{cause} ({count})" for cause, count in causes.most_common())
        terminalreporter.write_line(f"Skipped: {counts}.")
        terminalreporter.write_line("`make test PYTEST_ARGS=-rs` lists them.")
