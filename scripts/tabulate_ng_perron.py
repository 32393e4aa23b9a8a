"""Rewrite the large-sample quantiles of the Ng-Perron tests that ship with the package."""

from functools import partial

import numpy as np
import pandas as pd

from beam_utils.diagnostics.ng_perron import (
    LOCAL_ALTERNATIVE,
    PROBABILITIES,
    STATISTICS,
    TABLE,
    gls_detrend,
    m_statistics,
)
from beam_utils.support.arrays import Array
from beam_utils.support.batches import run_batches


def simulate_quantiles(draws: int, steps: int, seed: int) -> pd.DataFrame:
    """Return a table like `quantiles()`, from random walks whose variance is known."""
    batch = partial(_null_batch, steps)
    values = run_batches(batch, draws, seed, floats_per_draw=steps, label="Ng-Perron table")
    rows = pd.MultiIndex.from_product([LOCAL_ALTERNATIVE, STATISTICS], names=["case", "statistic"])
    return pd.DataFrame(np.quantile(values, PROBABILITIES, axis=0).T, rows, PROBABILITIES)


def _null_batch(steps: int, count: int, rng: np.random.Generator) -> Array:
    walks, variance = rng.standard_normal((count, steps)).cumsum(axis=1), np.ones(count)
    return np.hstack(
        [m_statistics(gls_detrend(walks, case), variance, case) for case in LOCAL_ALTERNATIVE]
    )


DRAWS, STEPS, SEED = 100_000, 2000, 0

if __name__ == "__main__":
    simulate_quantiles(DRAWS, STEPS, SEED).to_csv(TABLE, float_format="%.4f", lineterminator="\n")
