"""The sup-LR test of the paper's Table 2, against a loop of least-squares fits."""

from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import beam_utils as bu
from beam_utils.papers import pass_through
from beam_utils.papers.pass_through import experiment as pass_through_experiment
from beam_utils.papers.pass_through.windows import searches
from beam_utils.support.arrays import Array
from benchmarks.timing import Row, ratio, timed

DRAWS = 999


def rows(folder: Path) -> list[Row]:
    search = searches()["table2"]
    y, x = pass_through.load().regression(*search.sample)
    ours, test = timed(lambda: bu.covariance_break_test(y, x, search.window, DRAWS))
    regressors, splits = x.to_numpy(), [x.index.get_loc(date) for date in test.by_date.index]
    shocks = np.random.default_rng(0).standard_normal((DRAWS, *y.shape))
    theirs, largest = timed(lambda: [_largest(draw, regressors, splits) for draw in shocks])

    same_draws = bu.covariance_break_test(y, x, search.window, DRAWS, errors=lambda *_: shocks)
    assert_allclose(same_draws.simulated, largest)
    assert_allclose(test.statistic, _largest(y.to_numpy(), regressors, splits))

    whole, _ = timed(
        lambda: pass_through_experiment.table1(pass_through_experiment.experiments()), repeats=1
    )
    return [
        ratio(f"Sup-LR test, {DRAWS} draws, {len(splits)} dates, against a loop", ours, theirs, 50),
        Row("Khalaf and Kichian's Table 1 in full", f"{whole:.1f} s", "under a minute", whole < 60),
    ]


def _largest(y: Array, x: Array, splits: list[int]) -> float:
    def products(part: slice) -> Array:
        residuals = y[part] - x[part] @ np.linalg.lstsq(x[part], y[part])[0]
        return residuals.T @ residuals

    def fit(squares: Array, count: int) -> float:
        return count * np.linalg.slogdet(squares / count)[1]

    ratios = []
    for row in splits:
        first, second = products(slice(row)), products(slice(row, None))
        ratios.append(fit(first + second, len(y)) - fit(first, row) - fit(second, len(y) - row))
    return max(ratios)
