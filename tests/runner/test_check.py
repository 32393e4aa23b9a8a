"""`beam-book check`: a figure may gain a verdict, but not lose one."""

import json
import shutil

import pytest
from click.testing import CliRunner

from beam_utils.cli import main
from beam_utils.support import paths

CHAPTER = "beam/cointegration"


def check():
    return CliRunner().invoke(main, ["check", CHAPTER, "--json"])


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_stored_moments_keep_every_verdict():
    done = check()
    rows = json.loads(done.stdout)
    assert done.exit_code == 0 and {row["source"] for row in rows} == {"moments"}
    assert all(row["verdict"] == row["recorded_verdict"] for row in rows)


def test_a_lost_verdict_fails_the_command(tmp_path, monkeypatch):
    shutil.copytree(paths.RECORDED, tmp_path / "recorded")
    monkeypatch.setattr(paths, "RECORDED", tmp_path / "recorded")
    path = paths.RECORDED / f"{CHAPTER}.json"
    path.write_text(path.read_text(encoding="utf-8").replace('"differs"', '"reproduced"'), "utf-8")
    done = check()
    assert done.exit_code == 1 and "decision.lmax.r2: reproduced, now differs" in done.stderr
