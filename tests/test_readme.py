"""The README repeats a few results, which must stay those of the scorecard."""

import re
from collections import Counter

import pytest

from beam_utils.report.scorecard import Scorecard
from beam_utils.runner.chapters import all_chapters
from beam_utils.support import paths

README = (paths.PROJECT / "README.md").read_text(encoding="utf-8")
HEADLINES = {
    "Likelihood ratio": ("beam/cointegration", "table2.lr"),
    "Lasting effect": ("beam/shocks", "table3.y.supply"),
    "Error in forecasting": ("beam/forecasts", "tablec2.rmse.h12"),
    "Neutral rate": ("beam/reaction_function", "latest.neutral"),
    "Date of the second break": ("pass_through/break_dates", "table3.date"),
    "Income elasticity": ("money_shocks/benchmark", "table1.income_elasticity"),
    "Fisher effect": ("textbook_model/relations", "fisher.effect"),
}


@pytest.fixture(scope="module")
def recorded():
    rows = Scorecard.of_folder([chapter.name for chapter in all_chapters()], None).rows()
    return {(row["chapter"], row["key"]): row for row in rows}


@pytest.mark.parametrize("headline", HEADLINES)
def test_a_headline_is_the_recorded_figure(recorded, headline):
    printed = re.search(rf"\| {headline}[^|]*\| (\S+) \| (\S+) \|", README).groups()
    row = recorded[HEADLINES[headline]]
    for text, figure in zip(printed, (row["published"], row["recorded"]), strict=True):
        decimals = len(text.partition(".")[2])
        assert text == (f"{float(figure):.{decimals}f}" if decimals else figure)


def test_the_counts_are_the_recorded_ones(recorded):
    verdicts = Counter(row["verdict"] for row in recorded.values())
    counts = [verdicts[v] for v in ("reproduced", "same conclusion", "differs", "not checkable")]
    sentence = re.search(r"Of the papers' [^.]*", README)[0]
    assert [int(number) for number in re.findall(r"\d+", sentence)] == [len(recorded), *counts]
    assert f"Its {len(all_chapters())} chapters" in README


def test_the_example_runs(monkeypatch):
    monkeypatch.chdir(paths.PROJECT)
    variables = {}
    exec(re.search("```python\n(.*?)```", README, re.S)[1], variables)
    # Johansen and Juselius's test of a unit income elasticity, as urca gives it.
    assert variables["fit"].lr_test.statistic == pytest.approx(0.0432, abs=5e-5)


def test_the_links_lead_to_files():
    links = re.findall(r'\]\(([^)#]+)[^)]*\)|src="([^"]+)"', README)
    assert links and [link for link in links if not (paths.PROJECT / "".join(link)).is_file()] == []
