"""Bootstrap versions of the rank test and of the test of relations.

Both follow Cavaliere, Rahbek and Taylor (2012): every parameter behind the artificial samples is
estimated under the null hypothesis. "residual" errors are drawn from the residuals with
replacement. "wild" errors are each date's own residuals times a normal number, which keeps calm
and turbulent years where they were. Exogenous variables and dummies keep their paths.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from beam_utils.display.results import Displayed
from beam_utils.support.arrays import Array
from beam_utils.support.batches import require_draws
from beam_utils.vecm.estimation.estimator import estimate, likelihood_ratio
from beam_utils.vecm.estimation.moments import Concentrated, moment_root, rank_statistics
from beam_utils.vecm.model import VECM
from beam_utils.vecm.resampling.bootstrap import over_samples
from beam_utils.vecm.resampling.simulation import Process
from beam_utils.vecm.selection.rank import CONFIDENCE, RankTest, compare_with_draws, rank_table
from beam_utils.vecm.spec.inputs import Terms
from beam_utils.vecm.spec.restrictions import Relations, Restrictions, build_restrictions
from beam_utils.vecm.spec.specification import Specification

MIN_DRAWS = 19
EXPLOSIVE = 1 + 1e-6


@dataclass(frozen=True, repr=False)
class BootstrapTest(Displayed):
    """A likelihood ratio with its bootstrap p-value, beside the chi-squared one."""

    statistic: float
    df: int
    pvalue: float
    asymptotic_pvalue: float
    critical_values: dict[str, float]  # "cv90", "cv95" and "cv99"
    null: str
    alternative: str
    method: str
    draws: int
    failed: int

    def sections(self) -> list[tuple[str, pd.DataFrame]]:
        row = {
            "Statistic": self.statistic,
            "Bootstrap 5% value": self.critical_values["cv95"],
            "Bootstrap p-value": self.pvalue,
            f"Chi-squared p-value ({self.df} df)": self.asymptotic_pvalue,
        }
        caption = (
            f"Null: {self.null}. Alternative: {self.alternative}. "
            f"{self.method.capitalize()}, {self.draws:,} draws, {self.failed:,} failed."
        )
        return [(caption, pd.DataFrame(row, index=["Likelihood ratio"]))]


def bootstrap_rank_test(
    model: VECM, draws: int = 999, seed: int = 0, *, errors: str | None = None
) -> RankTest:
    """Test each rank with samples drawn from the model fitted under that rank.

    `errors` is "residual" (the default), "wild" or "gaussian" (the default for a model built from
    moments). The result's `method` names any rank whose fitted model is explosive, for which the
    bootstrap is not valid, and counts the draws that failed.
    """
    require_draws(draws, MIN_DRAWS)
    eigenvalues = Concentrated.of(model.spec, model.sample.root).eigenvalues()[0]
    observed = rank_statistics(eigenvalues, model.nobs)
    compared, failed, explosive = [], 0, []
    for rank, statistics in enumerate(observed):
        fit = model.fit(rank=rank)
        on_samples = partial(rank_statistics_of, model.spec, model.sample.terms, rank)
        drawn = over_samples(Process.of(fit.record, errors), on_samples, (2,), draws, seed)
        compared.append(compare_with_draws(statistics, drawn.values))
        failed += drawn.failed
        explosive += [str(rank)] if fit.roots.max() > EXPLOSIVE else []
    critical, pvalues = (np.array(part) for part in zip(*compared, strict=True))
    method = f"{drawn.method}, {draws:,} draws a rank, {failed:,} failed"
    if explosive:
        method += f"; not valid for rank {', '.join(explosive)}, whose fitted model is explosive"
    return RankTest(rank_table(eigenvalues, observed, critical, pvalues), method)


def bootstrap_relation_test(
    model: VECM,
    relations: Relations = None,
    rank: int | None = None,
    draws: int = 999,
    seed: int = 0,
    *,
    weakly_exogenous: Sequence[str] = (),
    errors: str | None = None,
) -> BootstrapTest:
    """Give `VECM.test` a p-value from samples drawn from the restricted model.

    `errors` is as in `bootstrap_rank_test`.
    """
    require_draws(draws, MIN_DRAWS)
    fit = model.sample.fit(build_restrictions(model.spec, relations, rank, weakly_exogenous))
    test = fit.lr_test
    on_samples = partial(likelihood_ratios_of, model.spec, model.sample.terms, fit.restrictions)
    drawn = over_samples(Process.of(fit, errors), on_samples, (1,), draws, seed)
    critical, pvalue = compare_with_draws(np.array([test.statistic]), drawn.values)
    return BootstrapTest(
        statistic=test.statistic,
        df=test.df,
        pvalue=float(pvalue[0]) if test.df else 1.0,
        asymptotic_pvalue=test.pvalue,
        critical_values=dict(zip(CONFIDENCE, critical[0].tolist(), strict=True)),
        null=test.null,
        alternative=test.alternative,
        method=drawn.method,
        draws=draws,
        failed=drawn.failed,
    )


def rank_statistics_of(spec: Specification, terms: Terms, rank: int, levels: Array) -> Array:
    """Return each sample's L-max and trace statistics for one null rank."""
    eigenvalues = Concentrated.of(spec, moment_root(spec, levels, terms)).eigenvalues()
    return rank_statistics(eigenvalues, len(terms) - spec.lags)[:, rank]


def likelihood_ratios_of(
    spec: Specification, terms: Terms, restrictions: Restrictions, levels: Array
) -> Array:
    """Return each sample's statistic, as a column; missing where the search did not converge."""
    root = moment_root(spec, levels, terms)
    estimates = estimate(spec, root, restrictions)
    statistics = likelihood_ratio(estimates, root, len(terms) - spec.lags)
    return np.where(estimates.converged, statistics, np.nan)[:, None]
