import pytest

from beam_utils import notice
from beam_utils.papers import beam
from tests.shared import official_folder


@pytest.fixture(autouse=True)
def no_series(monkeypatch, tmp_path):
    """A test sees no series folder unless it asks for `official`."""
    monkeypatch.setenv("BEAM_DATA", str(tmp_path / "no-series"))
    monkeypatch.setattr(notice, "text", "")


@pytest.fixture
def official(no_series, monkeypatch):
    monkeypatch.setenv("BEAM_DATA", str(official_folder()))
    return official_folder()


@pytest.fixture
def study(official):
    return beam.load()
