"""Short cointegrated pairs from a plain loop, for counting how often a test rejects."""

from functools import cache

import numpy as np
import pandas as pd

import beam_utils as bu

SIZE = 100


def normal(rng):
    return rng.standard_normal((SIZE, 2))


def pair(seed, errors=normal, late_adjustment=-0.3):
    """Fit a pair in which a returns to b; after half the sample, at the speed given."""
    shocks = errors(np.random.default_rng(seed))
    levels = np.zeros((SIZE, 2))
    for t in range(1, SIZE):
        speed = -0.3 if t < SIZE // 2 else late_adjustment
        a, b = levels[t - 1]
        levels[t] = a + speed * (a - b) + shocks[t, 0], b + 0.1 + shocks[t, 1]
    return bu.VECM(pd.DataFrame(levels, columns=["a", "b"]), lags=1).fit("a + k*b")


@cache
def true_models():
    return [pair(seed) for seed in range(200)]


def assert_holds_size(pvalues, levels=(0.05, 0.1, 0.5)):
    """Rejection rates lie within three Monte Carlo standard errors of their level."""
    for level in levels:
        error = np.sqrt(level * (1 - level) / len(pvalues))
        assert abs(np.mean(np.array(pvalues) <= level) - level) < 3 * error, level


def power(pvalues):
    return np.mean(np.array(pvalues) <= 0.05)
