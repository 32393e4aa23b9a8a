"""Sections C.1 and C.2 of Gauthier and Li (2006): the figures of its tests of the specification."""

import pandas as pd
from scipy.special import chdtrc

from beam_utils.diagnostics.fluctuation import FluctuationTest
from beam_utils.diagnostics.residuals import NormalityTest, PortmanteauTest
from beam_utils.papers.beam.appendix import error_against_paper
from beam_utils.papers.beam.specification import LABELS

LEVEL = 0.05
WORDS = LABELS | {
    "statistic": "Statistic",
    "date": "Date of the widest gap",
    "critical_value": "5% critical value",
    "pvalue": "p-value",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
}


def stability_figures(test: FluctuationTest, draws: int) -> dict[str, object]:
    rows = test.table.assign(rejected=_unstable(test))
    rows["critical_value.se"] = error_against_paper(test.critical_value, 1 - LEVEL, draws)
    figures = {f"tablec1.{row}.{name}": v for name in rows for row, v in rows[name].items()}
    return figures | {"stability.all_stable": not rows["rejected"].any()}


def normality_figures(test: NormalityTest) -> dict[str, object]:
    rejected = test.pvalue <= LEVEL
    return {"statistic": test.statistic, "df": test.df, "pvalue": test.pvalue, "rejected": rejected}


def portmanteau_figures(test: PortmanteauTest, nobs: int) -> dict[str, object]:
    """The paper's statistic has the size of ours without the factor `nobs` squared."""
    assert test.critical_value is not None and test.bootstrap_pvalue is not None
    return {
        "q": test.statistic,
        "df": test.df,
        "q_critical_value": test.critical_value,
        "statistic": test.statistic / nobs**2,
        "critical_value": test.critical_value / nobs**2,
        "pvalue_unscaled": chdtrc(test.df, test.statistic / nobs**2),
        "rejected_by_bootstrap": test.bootstrap_pvalue <= LEVEL,
        "rejected_by_chi_squared": test.pvalue <= LEVEL,
        "lags_suffice": min(test.pvalue, test.bootstrap_pvalue) > LEVEL,
    }


def answer(
    stability: FluctuationTest,
    normality: NormalityTest,
    memory: PortmanteauTest,
    autocorrelations: pd.DataFrame,
) -> str:
    assert memory.bootstrap_pvalue is not None
    name = str(autocorrelations.abs().max().idxmax())
    lag = autocorrelations[name].abs().idxmax()
    return (
        f"At the 5% level, constant coefficients are rejected in {_unstable(stability).sum() or 'none'} "
        f"of the six equations. Normal errors are {_verdict(normality.pvalue)} (statistic "
        f"{normality.statistic:.0f}, {normality.df} degrees of freedom). Uncorrelated errors are "
        f"{_verdict(memory.bootstrap_pvalue)} (bootstrap p-value {memory.bootstrap_pvalue:.3f}); the "
        f"strongest autocorrelation is {autocorrelations[name][lag]:.2f}, in the "
        f"{LABELS[name].lower()} equation at lag {lag}."
    )


def _unstable(test: FluctuationTest) -> pd.Series:
    return test.table["statistic"] > test.table["critical_value"]


def _verdict(pvalue: float) -> str:
    return "rejected" if pvalue <= LEVEL else "not rejected"
