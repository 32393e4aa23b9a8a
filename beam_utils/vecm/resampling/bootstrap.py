"""The bootstrap: simulate samples from a fit, and estimate the restricted model on each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from beam_utils.support.arrays import Array, monte_carlo_pvalue, sorted_quantiles
from beam_utils.support.batches import run_batches
from beam_utils.support.errors import ConvergenceError, require_known, require_share
from beam_utils.vecm.estimation.estimator import Estimates, estimate
from beam_utils.vecm.estimation.moments import moment_root, regressors
from beam_utils.vecm.estimation.record import FitRecord
from beam_utils.vecm.resampling.simulation import ERRORS, Process
from beam_utils.vecm.spec.restrictions import Restrictions

FEWEST = 64  # draws in a batch: with fewer, the loop over dates takes most of the time
BANDS = ("percentile", "hall", "sd")

Statistic = Callable[[Estimates], Array]


@dataclass(frozen=True, eq=False)
class Draws:
    """A statistic in every draw that succeeded (the first axis), and how many did not."""

    values: Array
    failed: int
    method: str

    def band(self, estimate: Array, level: float, band: str = "percentile") -> tuple[Array, Array]:
        """Return Efron's percentile band, Hall's, which reflects it about the estimate, or the
        estimate plus and minus one standard deviation."""
        require_known(band, BANDS, "a kind of band")
        tail = (1 - require_share(level, "level")) / 2
        flat = self.values.reshape(len(self.values), -1)
        # Sorting copies, so take as few columns at a time as stay in the processor's cache.
        pieces = np.array_split(flat, min(1 + flat.size // 2**16, 1 + flat.shape[1] // 8), axis=1)
        if band == "sd":
            spread = np.hstack([piece.std(axis=0) for piece in pieces]).reshape(estimate.shape)
            return estimate - spread, estimate + spread
        quantiles = np.hstack([sorted_quantiles(piece, [tail, 1 - tail]).T for piece in pieces])
        lower, upper = quantiles.reshape(2, *self.values.shape[1:])
        return (2 * estimate - upper, 2 * estimate - lower) if band == "hall" else (lower, upper)

    def pvalue(self, observed: Array | float) -> Array:
        return monte_carlo_pvalue(observed, self.values)


def bootstrap(
    fit: FitRecord, statistic: Statistic, draws: int, seed: int, errors: str | None = None
) -> Draws:
    """Return `statistic`, a function of a stack of estimates, over `draws` re-estimated models."""
    process = Process.of(fit, errors)
    on_samples = partial(_reestimate, process, fit.restrictions, statistic)
    return over_samples(process, on_samples, statistic(fit.estimates).shape[1:], draws, seed)


def bootstrap_regressions(
    fit: FitRecord,
    statistic: Callable[[Estimates, Array], Array],
    draws: int,
    seed: int,
    errors: str | None = None,
) -> Draws:
    """As `bootstrap`, for a statistic that also needs each sample's regressors and regressands."""
    process, shape = Process.of(fit, errors), statistic(fit.estimates, fit.sample.columns).shape
    on_samples = partial(_reestimate, process, fit.restrictions, statistic, with_columns=True)
    return over_samples(process, on_samples, shape[1:], draws, seed)


def over_samples(
    process: Process,
    function: Callable[[Array], Array],
    shape: tuple[int, ...],
    draws: int,
    seed: int,
) -> Draws:
    """Apply `function` to stacks of simulated levels; it gives an array of `shape` for each.

    A draw fails when its algebra breaks down or its result is not finite.
    """
    floats = max(len(process.estimates.spec.columns) * len(process.terms), int(np.prod(shape)))
    batch = partial(_batch, process, function, shape)
    values = run_batches(
        batch, draws, seed, floats_per_draw=floats, label="Bootstrap", fewest=FEWEST
    )
    succeeded = np.flatnonzero(~np.isnan(values.reshape(draws, -1)[:, :1]).any(axis=1))
    if not succeeded.size:
        raise ConvergenceError(
            f"All {draws:,} bootstrap draws failed. Is the fitted model explosive?"
        )
    if succeeded.size < draws:
        for row, source in enumerate(succeeded):  # in place: the draws may not fit in memory twice
            values[row] = values[source]
    return Draws(
        values[: succeeded.size], draws - succeeded.size, f"{ERRORS[process.errors]} bootstrap"
    )


def _reestimate(
    process: Process,
    restrictions: Restrictions,
    statistic: Callable[..., Array],
    levels: Array,
    with_columns: bool = False,
) -> Array:
    spec, terms = process.estimates.spec, process.terms
    root = moment_root(spec, levels, terms)
    estimates = estimate(spec, root, restrictions, near=process.estimates.beta[0])
    columns = [regressors(spec, levels, terms)] if with_columns else []
    values = np.array(statistic(estimates, *columns))
    values[~estimates.converged] = np.nan
    return values


def _batch(
    process: Process,
    function: Callable[[Array], Array],
    shape: tuple[int, ...],
    count: int,
    rng: np.random.Generator,
) -> Array:
    with np.errstate(all="ignore"):
        values = _isolating_failures(function, process.draw(count, rng), shape)
    values[~np.isfinite(values.reshape(count, -1)).all(axis=1)] = np.nan
    return values


def _isolating_failures(
    function: Callable[[Array], Array], levels: Array, shape: tuple[int, ...]
) -> Array:
    """One singular matrix stops a whole stack, so halve the stack until it stands alone."""
    try:
        return function(levels)
    except np.linalg.LinAlgError:
        if len(levels) == 1:
            return np.full((1, *shape), np.nan)
        halves = np.array_split(levels, 2)
        return np.concatenate([_isolating_failures(function, half, shape) for half in halves])
