"""Johansen's L-max and trace tests for the number of long-run relations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from beam_utils.display.results import Displayed
from beam_utils.support.arrays import Array, divide_right, monte_carlo_pvalue
from beam_utils.support.batches import require_draws, run_batches
from beam_utils.support.errors import require_known, require_share
from beam_utils.vecm.estimation.moments import Concentrated, moment_root, rank_statistics
from beam_utils.vecm.estimation.record import Sample
from beam_utils.vecm.selection.limit_distribution import (
    PROBABILITIES,
    STATISTICS,
    limit_quantiles,
    tail_probability,
)
from beam_utils.vecm.spec.inputs import Terms
from beam_utils.vecm.spec.specification import Specification

CONFIDENCE = {"cv90": 0.9, "cv95": 0.95, "cv99": 0.99}
DRAWS_FOR_RESTRICTED_DUMMIES = 5000


@dataclass(frozen=True, repr=False, eq=False)
class RankTest(Displayed):
    """Row r of `table` tests rank r: against r + 1 with `lmax`, against full rank with `trace`.

    Each statistic has columns `_cv90`, `_cv95`, `_cv99` and `_pvalue`; `method` says their origin.
    """

    table: pd.DataFrame
    method: str

    def rank(self, level: float = 0.05, statistic: str = "trace") -> int:
        """Return the first rank that the test does not reject, counting up from 0."""
        require_known(statistic, STATISTICS, "a rank statistic")
        accepted = self.table[f"{statistic}_pvalue"].to_numpy() > require_share(level, "level")
        return int(accepted.argmax()) if accepted.any() else len(accepted)

    def sections(self) -> list[tuple[str, pd.DataFrame]]:
        labels = {"eigenvalue": "Eigenvalue"}
        for statistic, name in zip(STATISTICS, ("L-max", "Trace"), strict=True):
            labels |= {
                statistic: name,
                f"{statistic}_cv95": "5% value",
                f"{statistic}_pvalue": "p-value",
            }
        shown = self.table[list(labels)].rename(columns=labels).rename_axis("Null rank")
        return [(f"Rank tests. Critical values: {self.method}.", shown)]


def rank_test(sample: Sample, draws: int | None, seed: int) -> RankTest:
    spec, terms = sample.spec, sample.terms
    eigenvalues = Concentrated.of(spec, sample.root).eigenvalues()[0]
    observed = rank_statistics(eigenvalues, len(terms) - spec.lags)
    if draws is None and spec.exog_coint:
        draws = DRAWS_FOR_RESTRICTED_DUMMIES  # no table covers a dummy inside the relations
    if draws is None:
        critical, pvalues = compare_with_limit(spec, observed)
        method = f'large-sample, case "{spec.deterministic}", {len(spec.exog_i1)} exogenous I(1)'
        method += ", not adjusted for the unrestricted dummies" if spec.exog else ""
    else:
        critical, pvalues = _from_simulation(spec, terms, observed, require_draws(draws, 99), seed)
        method = f"{draws:,} simulated random walks with this sample's size and dummies"
    return RankTest(rank_table(eigenvalues, observed, critical, pvalues), method)


def rank_table(
    eigenvalues: Array, observed: Array, critical: Array, pvalues: Array
) -> pd.DataFrame:
    """Label arrays indexed by (null rank, statistic), and by `CONFIDENCE` for `critical`."""
    columns = {"eigenvalue": eigenvalues}
    for number, statistic in enumerate(STATISTICS):
        columns[statistic] = observed[:, number]
        for position, suffix in enumerate(CONFIDENCE):
            columns[f"{statistic}_{suffix}"] = critical[:, number, position]
        columns[f"{statistic}_pvalue"] = pvalues[:, number]
    return pd.DataFrame(columns).rename_axis("rank")


def compare_with_draws(observed: Array, simulated: Array) -> tuple[Array, Array]:
    """Return critical values and Monte Carlo p-values; `simulated` has the draws first."""
    critical = np.quantile(simulated, list(CONFIDENCE.values()), axis=0)
    return np.moveaxis(critical, 0, -1), monte_carlo_pvalue(observed, simulated)


def simulate_nested_nulls(
    spec: Specification, terms: Terms, trends: Sequence[int], draws: int, seed: int
) -> Array:
    """Return (draw, `trends`, statistic) for rank 0 among so many driftless Gaussian random walks.

    The walks keep the number of observations, the non-random terms and the number of exogenous
    variables of `spec`, and are tested with one lag (Kasumovich 1996, Appendix 3).
    """
    walks = replace(spec, endog=tuple(f" walk {number}" for number in range(max(trends))), lags=1)
    batch = partial(_null_batch, walks, terms[spec.lags - 1 :], trends)
    floats = len(walks.columns) * len(terms)
    return run_batches(batch, draws, seed, floats_per_draw=floats, label="Critical values")


def _null_batch(
    spec: Specification, terms: Terms, trends: Sequence[int], count: int, rng: np.random.Generator
) -> Array:
    levels = rng.standard_normal((count, len(spec.variables), len(terms)))
    levels.cumsum(axis=-1, out=levels)
    moments = Concentrated.of(spec, moment_root(spec, levels, terms))
    # Triangular factors nest. With the walks last among the levels, each leading block of these
    # correlations belongs to a smaller system, and its squared singular values are the eigenvalues.
    shared = len(spec.relation_terms) - len(spec.endog)
    past = np.roll(moments.levels, shared, axis=1)
    changes = moments.cross @ moments.cross.mT + moments.noise @ moments.noise.mT
    correlations = divide_right(
        np.linalg.solve(np.linalg.cholesky(past @ past.mT), past @ moments.cross.mT),
        np.linalg.cholesky(changes).mT,
    )
    statistics = np.empty((count, len(trends), len(STATISTICS)))
    for number, size in enumerate(trends):
        block = correlations[:, : shared + size, :size]
        eigenvalues = np.linalg.eigvalsh(block.mT @ block)[:, ::-1]
        statistics[:, number] = rank_statistics(eigenvalues, len(terms) - 1)[:, 0]
    return statistics


def compare_with_limit(spec: Specification, observed: Array) -> tuple[Array, Array]:
    quantiles = limit_quantiles(spec.deterministic, len(spec.endog), len(spec.exog_i1))
    pvalues = np.vectorize(tail_probability, signature="(),(q)->()")(observed, quantiles)
    return quantiles[..., [PROBABILITIES.index(p) for p in CONFIDENCE.values()]], pvalues


def _from_simulation(
    spec: Specification, terms: Terms, observed: Array, draws: int, seed: int
) -> tuple[Array, Array]:
    counts = range(len(observed), 0, -1)
    by_rank = [simulate_nested_nulls(spec, terms, [trends], draws, seed) for trends in counts]
    return compare_with_draws(observed, np.concatenate(by_rank, axis=1))
