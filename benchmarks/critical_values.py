"""Kasumovich's Table 4, against loops over statsmodels and over urca's ca.jo."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM as PeerVECM
from statsmodels.tsa.vector_ar.vecm import _endog_matrices, _sij

import beam_utils as bu
from beam_utils.papers import money_shocks
from beam_utils.support.arrays import Array
from benchmarks.timing import Row, ratio, run_peer, timed

DRAWS, TRENDS = money_shocks.TABLE_4_DRAWS, 10
# A loop takes the same time for each draw, so the peers run a share of them. They refuse a single
# variable, and so are spared the table's first row.
PEER_DRAWS = 200
URCA = """
library(urca)
test <- function(walks) ca.jo(walks, type = "trace", ecdet = "const", K = 2, season = 4)@teststat
write(rev(test(as.matrix(read.csv("walks.csv")))), "trace.txt", ncolumns = 1)
used <- system.time(for (draw in 1:{draws}) {{
  walks <- apply(matrix(rnorm({dates} * {trends}), {dates}), 2, cumsum)
  colnames(walks) <- paste0("x", 1:{trends})
  for (n in 2:{trends}) test(walks[, 1:n])
}})
write(used[["user.self"]] + used[["sys.self"]], "seconds.txt")
"""


def rows(folder: Path) -> list[Row]:
    _, ramp = money_shocks.load_experiment()
    ours, _ = timed(
        lambda: (
            bu.rank_critical_values(
                ramp.index, TRENDS, "restricted_constant", exog_coint=ramp, seasonal=True
            ).table
        )
    )
    walks = pd.DataFrame(_walks(np.random.default_rng(0), len(ramp)), ramp.index).add_prefix("x")
    public, inner = _statsmodels(walks, ramp)
    return [
        ratio("Table 4, against a loop over statsmodels' VECM", ours, public, 20),
        ratio("Table 4, against a loop over its private routines", ours, inner, 20),
        ratio("Table 4, against a loop over urca's ca.jo", ours, _urca(walks, folder), 20),
    ]


def _walks(rng: np.random.Generator, dates: int) -> Array:
    return rng.standard_normal((dates, TRENDS)).cumsum(axis=0)


def _statsmodels(walks: pd.DataFrame, ramp: pd.Series) -> tuple[float, float]:
    """Time one public fit a system, and then only the two private functions behind a fit."""
    inside = ramp.to_numpy()[:, None]

    def loglik(levels: Array, rank: int = 1) -> float:
        settings = {"k_ar_diff": 0, "deterministic": "ci", "seasons": 4, "coint_rank": rank}
        return float(PeerVECM(levels, exog_coint=inside, **settings).fit().llf.real)

    def trace(levels: Array) -> float:
        _, changes, lagged, short_run = _endog_matrices(levels.T, None, inside, 0, "ci", 4)
        eigenvalues = _sij(short_run, changes, lagged)[5][: levels.shape[1]].real
        return float(-changes.shape[1] * np.log(1 - eigenvalues).sum())

    model = bu.VECM(walks, 1, "restricted_constant", exog_coint=ramp, seasonal=True)
    ours, levels = model.rank_test(draws=99).table.loc[0], walks.to_numpy()
    assert_allclose(trace(levels), ours["trace"])
    assert_allclose(2 * (loglik(levels) - loglik(levels, 0)), ours["lmax"])

    def loop(statistic: Callable[[Array], float]) -> list[float]:
        rng = np.random.default_rng(0)
        samples = (_walks(rng, len(ramp)) for _ in range(PEER_DRAWS))
        return [statistic(sample[:, :n]) for sample in samples for n in range(2, TRENDS + 1)]

    scale = DRAWS / PEER_DRAWS
    return scale * timed(lambda: loop(loglik))[0], scale * timed(lambda: loop(trace))[0]


def _urca(walks: pd.DataFrame, folder: Path) -> float | None:
    """ca.jo needs two lags and takes no ramp: this is its nearest job."""
    walks.to_csv(folder / "walks.csv", index=False)
    script = URCA.format(draws=PEER_DRAWS, dates=len(walks), trends=TRENDS)
    if not run_peer(["Rscript"], script, folder):
        return None
    same = bu.VECM(walks, 2, "restricted_constant", seasonal=True).rank_test().table["trace"]
    assert_allclose(np.loadtxt(folder / "trace.txt"), same, rtol=1e-5)
    return float(np.loadtxt(folder / "seconds.txt")) * DRAWS / PEER_DRAWS
