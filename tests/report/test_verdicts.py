import pytest

from beam_utils.report import scorecard
from beam_utils.report.outcome import Outcome, read_recorded
from beam_utils.report.published import RULES, Published, judge, read_published
from beam_utils.runner.chapters import all_chapters


def row(rule, value, scale="", decision="", key="k"):
    return Published(key, "", value, "", rule, scale, decision, "")


@pytest.mark.parametrize(
    ("published", "ours", "verdict"),
    [
        (row("estimate", "2.41", "0.27"), 2.94, "reproduced"),
        (row("estimate", "2.41", "0.27"), 2.96, "same conclusion"),
        (row("coefficient", "0.01"), -0.009, "reproduced"),
        (row("coefficient", "0.01"), -0.011, "differs"),
        (row("coefficient", "-1"), -1.26, "same conclusion"),
        (row("statistic", "5"), 7.4, "reproduced"),
        (row("statistic", "100"), 116, "differs"),
        (row("moment", "2"), 2.31, "differs"),
        (row("critical_value", "100"), 102.5, "differs"),
        (row("critical_value_99", "100"), 102.5, "reproduced"),
        (row("pvalue", "0.72", "0.05"), 0.06, "reproduced"),
        (row("pvalue", "0.72", "0.05"), 0.04, "differs"),
        (row("rejection_rate", "0.05", "1000"), 0.07, "reproduced"),
        (row("rejection_rate", "0.05", "1000"), 0.09, "differs"),
        (row("finding", "yes"), False, "differs"),
        (row("finding", "1991Q1"), "1991Q1", "reproduced"),
        (row("finding", "yes"), None, "not checked"),
        (row("lost", ""), 1.0, "not checkable"),
    ],
)
def test_rules(published, ours, verdict):
    assert judge([published], {"k": ours, "simulations": 1000}) == {"k": verdict}


def test_a_statistic_outside_tolerance_follows_its_decision():
    rows = [row("statistic", "100", decision="rejects"), row("finding", "yes", key="rejects")]
    assert judge(rows, {"k": 200, "rejects": True})["k"] == "same conclusion"
    assert judge(rows, {"k": 2, "rejects": False})["k"] == "differs"


@pytest.mark.parametrize("chapter", [chapter.name for chapter in all_chapters()])
def test_published_rows_are_sound_and_every_miss_is_explained(chapter):
    rows, recorded = read_published(chapter), read_recorded(chapter)
    assert len({row.key for row in rows}) == len(rows)
    assert judge(rows, recorded.figures) == recorded.verdicts
    for published in rows:
        assert published.rule in RULES and published.description and published.where
        if recorded.verdicts[published.key] in ("differs", "not checkable"):
            assert published.note, f"{published.key} needs a note"


def test_only_a_worse_or_vanished_verdict_is_lost():
    recorded = read_recorded("beam/cointegration")

    def lost(source, verdicts):
        card = scorecard.Scorecard({"beam/cointegration": Outcome(source, "", {}, verdicts)})
        return [row["key"] for row in card.rows() if row["lost"]]

    assert lost("official", dict.fromkeys(recorded.verdicts, "reproduced")) == []
    assert lost("simulated", dict.fromkeys(recorded.verdicts, "not checked")) == []
    for worse in ("same conclusion", "differs", "not checked"):
        assert lost("official", recorded.verdicts | {"table2.lr": worse}) == ["table2.lr"]
