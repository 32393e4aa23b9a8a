"""With a fitted model as the truth: how often its bands hold the true responses."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from beam_utils.arrays import Array
from beam_utils.batches import require_draws, run_batches
from beam_utils.errors import ConvergenceError, InputError, require_count
from beam_utils.vecm.bias_correction import bias_corrected_bootstrap
from beam_utils.vecm.bootstrap import Statistic, bootstrap
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM
from beam_utils.vecm.shocks import Shocks
from beam_utils.vecm.simulation import Process

BANDS = ("percentile", "hall", "bias_corrected")
LONG_RUN = "long run"


@dataclass(frozen=True, eq=False)
class Coverage:
    """Rows are (sample, band, horizon), ending in "long run"; columns are (shock, variable).

    `covered` is 1 or 0. A response fixed by assumption, or a sample with no estimate, is missing.
    """

    covered: pd.DataFrame
    width: pd.DataFrame


def band_coverage(
    shocks: Shocks,
    horizon: int,
    samples: int,
    draws: int = 199,
    seed: int = 0,
    *,
    level: float = 0.9,
) -> Coverage:
    """Simulate `samples` histories, and bootstrap each in full with `draws` draws."""
    fit = shocks.fit
    paths = shocks._paths(require_count(horizon, "horizon", 0))
    batch = partial(_batch, fit, Process.of(fit), paths, require_draws(draws), level)
    floats = draws * len(fit.model.dates) * len(fit.model.spec.variables)
    ends = run_batches(batch, samples, seed, floats_per_draw=floats, label="Coverage")
    lower, upper, truth = ends[:, :, 0], ends[:, :, 1], paths(fit._estimates)[0]
    rows = pd.MultiIndex.from_product(
        [range(samples), BANDS, [*range(horizon + 1), LONG_RUN]],
        names=["sample", "band", "horizon"],
    )
    columns = pd.MultiIndex.from_product(
        [shocks.impact.columns, fit.model.spec.endog], names=["shock", "variable"]
    )
    covered, width = (
        pd.DataFrame(
            np.where(upper - lower > 1e-9, part, np.nan).mT.reshape(len(rows), -1), rows, columns
        )
        for part in ((lower <= truth) & (truth <= upper), upper - lower)
    )
    return Coverage(covered, width)


def _batch(
    truth: VECMFit,
    process: Process,
    paths: Statistic,
    draws: int,
    level: float,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """Return (sample, band, lower or upper, horizon, variable, shock)."""
    ends = np.full((count, len(BANDS), 2, *paths(truth._estimates).shape[1:]), np.nan)
    for number, levels in enumerate(process.draw(count, rng)):
        seed = int(rng.integers(2**32))
        try:
            fit = _on_levels(truth.model, levels)._fit(truth._restrictions)
            plain, corrected = (
                method(fit, paths, draws, seed) for method in (bootstrap, bias_corrected_bootstrap)
            )
        except (ConvergenceError, InputError):  # an explosive history can be collinear
            continue
        value = paths(fit._estimates)[0]
        ends[number] = [
            plain.band(value, level),
            plain.band(value, level, "hall"),
            corrected.band(value, level),
        ]
    return ends


def _on_levels(model: VECM, levels: Array) -> VECM:
    spec = model.spec
    data = pd.DataFrame(levels.T, model.dates, spec.variables)
    return VECM(
        data[list(spec.endog)],
        spec.lags,
        spec.deterministic,
        exog_i1=data[list(spec.exog_i1)],
        exog=model.dummies[list(spec.exog)],
        exog_coint=model.dummies[list(spec.exog_coint)],
        seasonal=spec.seasons,
    )
