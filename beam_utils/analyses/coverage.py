"""With a fitted model as the truth: how often its bands hold the true responses."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from beam_utils.support.arrays import Array
from beam_utils.support.batches import require_draws, run_batches
from beam_utils.support.errors import (
    ConvergenceError,
    require_count,
    require_coverage,
    require_instance,
)
from beam_utils.vecm.estimation.moments import moment_root
from beam_utils.vecm.estimation.record import FitRecord
from beam_utils.vecm.resampling.bands import is_free
from beam_utils.vecm.resampling.bias_correction import bias_corrected_bootstrap
from beam_utils.vecm.resampling.bootstrap import Statistic, bootstrap
from beam_utils.vecm.resampling.simulation import Process
from beam_utils.vecm.structural.shocks import Shocks, shock_paths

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
    require_instance(shocks, Shocks)
    require_coverage(level)
    fit = shocks.fit
    paths = shock_paths(shocks, require_count(horizon, "horizon", 0))
    batch = partial(_batch, fit.record, Process.of(fit.record), paths, require_draws(draws), level)
    floats = draws * len(fit.model.dates) * len(fit.model.spec.variables)
    ends = run_batches(batch, samples, seed, floats_per_draw=floats, label="Coverage")
    lower, upper, truth = ends[:, :, 0], ends[:, :, 1], paths(fit.record.estimates)[0]
    rows = pd.MultiIndex.from_product(
        [range(samples), BANDS, [*range(horizon + 1), LONG_RUN]],
        names=["sample", "band", "horizon"],
    )
    columns = pd.MultiIndex.from_product(
        [shocks.impact.columns, fit.model.spec.endog], names=["shock", "variable"]
    )
    covered, width = (
        pd.DataFrame(
            np.where(is_free((upper - lower).mT), part.mT, np.nan).reshape(len(rows), -1),
            rows,
            columns,
        )
        for part in ((lower <= truth) & (truth <= upper), upper - lower)
    )
    return Coverage(covered, width)


def _batch(
    truth: FitRecord,
    process: Process,
    paths: Statistic,
    draws: int,
    level: float,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """Return (sample, band, lower or upper, horizon, variable, shock)."""
    ends = np.full((count, len(BANDS), 2, *paths(truth.estimates).shape[1:]), np.nan)
    for number, levels in enumerate(process.draw(count, rng)):
        seed = int(rng.integers(2**32))
        try:
            root = moment_root(truth.spec, levels[None], truth.sample.terms)
            fit = replace(truth.sample, root=root, observations=levels).fit(truth.restrictions)
            plain, corrected = (
                method(fit, paths, draws, seed) for method in (bootstrap, bias_corrected_bootstrap)
            )
        except (ConvergenceError, np.linalg.LinAlgError):  # an explosive history can be collinear
            continue
        value = paths(fit.estimates)[0]
        ends[number] = [
            plain.band(value, level),
            plain.band(value, level, "hall"),
            corrected.band(value, level),
        ]
    return ends
