"""What the chapter on other schemes says of the paper's sample, and the manual's page on them."""

import re

import pandas as pd
import pytest

from beam_utils.report.outcome import read_recorded
from beam_utils.support import paths

FIGURES = read_recorded("beyond/other_shocks").figures
QUOTED = {
    "recursive.onr.impact": "1.06",
    "recursive.y.long_run": "0.45",
    "recursive.inf.first_year": "0.11",
    "angle.neutral_money": "2",
    "angle.sticky_prices": "55",
    "both_zeros.lr": "0.56",
    "both_zeros.pvalue": "0.45",
    "easing.onr.set_lower": "0.32",
    "easing.onr.set_upper": "0.22",
    "findings.inflation.output.recursive": "0.40",
    "findings.inflation.output.sticky_prices": "0.65",
    "findings.supply.rate.beam": "0.36",
}


@pytest.mark.parametrize(("key", "text"), QUOTED.items())
def test_the_text_quotes_the_recorded_run(key, text):
    assert f"{abs(FIGURES[key]):.{len(text.partition('.')[2])}f}" == text
    assert text in (paths.BOOK / "beyond" / "other_shocks.ipynb").read_text("utf-8")


@pytest.mark.parametrize(
    ("finding", "sign"), [("inflation.rate", -1), ("supply.stocks", 1), ("demand.stocks", 1)]
)
def test_three_findings_survive(finding, sign):
    row = pd.Series(FIGURES).filter(like=f"findings.{finding}.")
    assert len(row) == 6 and (sign * row.iloc[:5] > 0).all()
    assert 0.24 < 1 - FIGURES[f"findings.{finding}.share_agreeing"] < 0.37


def test_the_examples_in_the_manual_run():
    page, variables = (paths.BOOK / "manual" / "shocks.md").read_text("utf-8"), {}
    for code in re.findall("```python\n(.*?)```", page, re.S):
        exec(code, variables)
    assert variables["responses"].exact
