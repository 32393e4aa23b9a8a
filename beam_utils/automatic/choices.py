"""The rules that choose seasonal dummies, lags and deterministic terms. Each says why."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from beam_utils.diagnostics.residual_table import ResidualDiagnostics, residual_diagnostics
from beam_utils.display.results import ChiSquaredTest
from beam_utils.support.errors import counted
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM
from beam_utils.vecm.selection.lags import LagSelection
from beam_utils.vecm.spec.dates import seasons_in_year

LEVEL = 0.05
# For terms that cost much when they are added in error, and whose tests reject too often.
STRICT_LEVEL = 0.01
# For the checks, which need a verdict and not a precise p-value.
CHECK_DRAWS = 199
SERIAL_TESTS = ["LM", "Portmanteau"]
MOST_LAGS = {12: 13, 4: 8, None: 6}
CASE_WORDS = {
    "none": "No constant",
    "restricted_constant": "Constant, no drift",
    "constant": "Constant, with drift",
    "restricted_trend": "Drift, and a trend in the relations",
    "trend": "Trend in every equation",
}


class Choice(NamedTuple):
    value: Any
    reason: str


@dataclass(frozen=True, eq=False)
class Candidate:
    """A specification under trial. Until a rule has chosen them, its terms are generous."""

    data: pd.DataFrame
    lags: int = 2
    deterministic: str = "constant"
    seasonal: bool | int = False
    exog: pd.DataFrame | None = None

    def model(self, **changes: Any) -> VECM:
        own = replace(self, **changes)
        exog = own.exog
        if exog is not None:  # a dummy for one of the first dates is lost with them
            exog = exog.loc[:, exog.iloc[own.lags :].nunique() > 1]
        return VECM(own.data, own.lags, own.deterministic, exog=exog, seasonal=own.seasonal)

    def in_levels(self, **changes: Any) -> VECMFit:
        """Fit at full rank, which assumes nothing about the relations."""
        return self.model(**changes).fit(rank=self.data.shape[1])

    @property
    def most_lags(self) -> int:
        """The usual longest order for the frequency, if it leaves three observations a coefficient."""
        count, size = self.data.shape
        fixed = len(self.model(lags=1).spec.outside)
        room = (count - 3 * fixed) // (3 * size + 1)
        return max(1, min(MOST_LAGS[seasons_in_year(self.data.index)], room))

    def lag_selection(self) -> LagSelection:
        return self.model(lags=self.most_lags).select_lags(self.most_lags)


def choose(
    candidate: Candidate, given: Mapping[str, Any], relations: Mapping[str, str], seed: int
) -> tuple[Candidate, dict[str, Choice]]:
    """Apply each rule in turn to whatever `given` leaves as None."""
    fixed = {name: value for name, value in given.items() if value is not None}
    candidate = replace(candidate, **fixed)
    rules = {
        "seasonal": choose_seasonal,
        "lags": lambda candidate: choose_lags(candidate, seed),
        "deterministic": lambda candidate: choose_deterministic(candidate, relations),
    }
    choices = {}
    for name, rule in rules.items():
        choices[name] = Choice(fixed[name], "As you set it.") if name in fixed else rule(candidate)
        candidate = replace(candidate, **{name: choices[name].value})
    return candidate, choices


def choose_seasonal(candidate: Candidate) -> Choice:
    seasons, (count, size) = seasons_in_year(candidate.data.index), candidate.data.shape
    if not seasons:
        return Choice(False, "The data are neither monthly nor quarterly.")
    if count < 2 * (seasons + size + 2):
        return Choice(False, "The sample is too short to test for seasons.")
    lags = replace(candidate, seasonal=True).lag_selection().lags("hq")
    fits = [candidate.in_levels(lags=lags, seasonal=seasonal) for seasonal in (True, False)]
    pvalue = _likelihood_ratio(*fits, size * (seasons - 1))
    found = "a" if pvalue < STRICT_LEVEL else "no clear"
    return Choice(pvalue < STRICT_LEVEL, f"The series have {found} seasonal pattern ({p(pvalue)}).")


def choose_lags(candidate: Candidate, seed: int = 0) -> Choice:
    """Start from Hannan and Quinn's order, and add lags until the errors are uncorrelated."""
    first, most = candidate.lag_selection().lags("hq"), candidate.most_lags
    opening, passes_lm = f"The Hannan-Quinn criterion prefers {counted(first, 'lag')}", []
    for lags in range(first, most + 1):
        fit = candidate.in_levels(lags=lags)
        tests = residual_diagnostics(fit).table.loc[SERIAL_TESTS]
        # The chi-squared tests reject too often, so only a rejection needs the bootstrap.
        if tests["rejected"].any():
            tests = diagnose(fit, seed).table.loc[SERIAL_TESTS]
        if not tests["rejected"].any():
            if lags == first:
                return Choice(lags, f"{opening}, and the errors then show no serial correlation.")
            return Choice(lags, f"{opening}, but it takes {lags} to remove serial correlation.")
        passes_lm += [] if tests.at["LM", "rejected"] else [lags]
    failure = f"{opening}. No order up to {most} removes all serial correlation"
    if passes_lm:
        return Choice(passes_lm[0], f"{failure}; this is the first to remove it at short lags.")
    longer = max(first, candidate.lag_selection().lags("aic"))
    return Choice(longer, f"{failure}, so Akaike's criterion, which is more generous, decides.")


def choose_deterministic(
    candidate: Candidate, relations: Mapping[str, str] | None = None
) -> Choice:
    """Test for drift, and then for a trend in the relations (Johansen 1995, section 11.3)."""
    if relations:
        # A restricted term that a formula leaves out would be tested as zero.
        words = set(re.findall(r"`[^`]*`|[\w.]+", " ".join(map(str, relations.values()))))
        for term, case in (("trend", "restricted_trend"), ("const", "restricted_constant")):
            if term in words - set(candidate.data):
                return Choice(case, f"Your relations hold the term {term}.")
        return Choice("constant", "It leaves the means of your relations free.")
    drift = candidate.model(deterministic="constant").rank_test().drift_test
    assert drift
    if drift.pvalue >= LEVEL:
        return Choice("restricted_constant", f"The series show no drift ({p(drift.pvalue)}).")
    drifts = f"The series drift ({p(drift.pvalue)})"
    models = [candidate.model(deterministic=case) for case in ("restricted_trend", "constant")]
    if not (rank := models[0].rank_test().rank(STRICT_LEVEL)):
        return Choice("constant", f"{drifts}, and nothing calls for a trend as well.")
    pvalue = _likelihood_ratio(models[0].fit(rank=rank), models[1].fit(rank=rank), rank)
    if pvalue < STRICT_LEVEL:
        return Choice(
            "restricted_trend", f"{drifts}, and the relations need a trend ({p(pvalue)})."
        )
    return Choice("constant", f"{drifts}; a trend in the relations is not clear ({p(pvalue)}).")


def diagnose(fit: VECMFit, seed: int) -> ResidualDiagnostics:
    return residual_diagnostics(fit, draws=CHECK_DRAWS, seed=seed, errors="wild")


def p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def _likelihood_ratio(wider: VECMFit, narrower: VECMFit, df: int) -> float:
    """Return the p-value, with Sims's (1980) small-sample factor."""
    spec = wider.model.spec
    factor = 1 - (len(spec.columns) - len(spec.endog)) / wider.model.nobs
    return ChiSquaredTest.of(2 * factor * (wider.loglik - narrower.loglik), df, "", "").pvalue
