"""The README and the front page repeat a few results, which must stay those of the scorecard."""

import re
from collections import Counter

import pytest

from beam_utils.report.claims import FAILS, HOLDS, IN_PART, read_claims
from beam_utils.report.scorecard import PAPERS, Scorecard, score
from beam_utils.runner.chapters import all_chapters
from beam_utils.support import paths

README = (paths.PROJECT / "README.md").read_text(encoding="utf-8")
INTRO = (paths.BOOK / "intro.md").read_text(encoding="utf-8")
TITLES = dict(zip(PAPERS, ["BEAM", "Pass-through", "Money shocks", "Textbook model"], strict=True))


@pytest.fixture(scope="module")
def scorecard():
    return Scorecard.of_folder([chapter.name for chapter in all_chapters()], None)


def in_the_readme(title):
    return re.search(rf"^\| {title} \|(.*)\|$", README, re.M)[1].split("|")


def on_the_front_page(title):
    count, items = re.search(
        rf"(?s)\*\*{title}\*\* \((.*?) estimates.*?\n\n(.*?)\n\n", INTRO
    ).groups()
    lists = dict(re.findall(r"(?s)- \*(.*?):\*(.*?)(?=\n-|$)", items))
    return [*(lists.get(name, "") for name in ("Holds", "Fails", "Holds in part")), count]


@pytest.mark.parametrize("read", [in_the_readme, on_the_front_page])
@pytest.mark.parametrize("paper", PAPERS)
def test_the_claims_are_counted_as_on_the_scorecard(scorecard, paper, read):
    holds, fails, in_part, estimates = (text.strip() for text in read(TITLES[paper]))
    verdicts = Counter(claim.verdict(scorecard.outcomes) for claim in read_claims(paper))
    listed = [len(text.split(";")) if text else 0 for text in (holds, fails)]
    assert [*listed, int(in_part.split()[0])] == [verdicts[v] for v in (HOLDS, FAILS, IN_PART)]
    assert estimates == "{} of {}".format(*score(scorecard.rows(paper), "estimate"))


def test_the_totals_are_the_recorded_ones(scorecard):
    ours, total = score(scorecard.rows(), "estimate")
    said = f"{ours} of the {total} estimates from data that can be checked, or {ours / total:.0%}"
    assert said in README and said in INTRO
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
