"""Bands for Pfaff's (2008) structural VECM of Canada, against a plain loop that refits each draw."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from statsmodels.tsa.vector_ar.vecm import VECM as PeerVECM
from statsmodels.tsa.vector_ar.vecm import VECMResults

import beam_utils as bu
from beam_utils.support.arrays import Array
from benchmarks.models import ABSENT, SHARED
from benchmarks.timing import Row, ratio, timed

DRAWS, HORIZON, LAGS, TARGET = 999, 20, 3, 20
SCHEME = bu.Zeros(
    shocks=["technology", "labour_demand", "labour_supply", "wage"],
    transitory=["wage"],
    long_run={"labour_demand": ["prod"], "labour_supply": ["prod"]},
    impact={"labour_demand": ["rw"]},
)


def rows(folder: Path) -> list[Row]:
    work = f"{DRAWS} draws of Pfaff's model, against a statsmodels loop"
    path = SHARED / "data" / "peers" / "pfaff2008_canada_data.csv"
    if not path.is_file():
        return [Row(work, ABSENT, f"{TARGET} times", None)]
    data = pd.read_csv(path)[["prod", "e", "U", "rw"]]

    def batched() -> bu.Responses:
        shocks = bu.VECM(data, LAGS, "restricted_trend").fit(rank=1).identify(scheme=SCHEME)
        return shocks.responses(HORIZON, DRAWS, band="percentile")

    ours, found = timed(batched)
    impact = found.values.loc[0].to_numpy().reshape(4, 4).T
    theirs, paths = timed(lambda: _loop(data.to_numpy(), impact), 3)
    point, lower, upper = (path.mT.reshape(HORIZON + 1, -1) for path in paths)
    assert_allclose(found.values, point, atol=1e-5)
    # Two sets of draws agree only up to Monte Carlo error.
    apart = np.maximum(abs(found.lower - lower), abs(found.upper - upper))
    assert (apart <= 0.15 * (upper - lower) + 1e-8).all(axis=None)
    return [ratio(work, ours, theirs, TARGET)]


def _fit(levels: Array) -> VECMResults:
    return PeerVECM(levels, k_ar_diff=LAGS - 1, coint_rank=1, deterministic="coli").fit()


def _responses(fit: VECMResults, reference: Array) -> Array:
    """The loop gets the closed form too: vars' scoring algorithm would make it far slower."""
    across, along = null_space(fit.beta.T), null_space(fit.alpha.T)
    gamma = np.eye(4) - fit.gamma.reshape(4, LAGS - 1, 4).sum(axis=1)
    root = np.linalg.cholesky(fit.sigma_u)
    lasting = across @ np.linalg.solve(along.T @ gamma @ across, along.T) @ root
    wage = null_space(along.T @ root)[:, 0]
    demand = null_space([wage, lasting[0], root[3]])[:, 0]
    supply = null_space([wage, demand, lasting[0]])[:, 0]
    technology = null_space([wage, demand, supply])[:, 0]
    rotation = np.column_stack([technology, demand, supply, wage])
    signs = np.sign((rotation * np.linalg.solve(root, reference)).sum(axis=0))
    return fit.ma_rep(HORIZON) @ root @ (rotation * signs)


def _loop(data: Array, reference: Array) -> list[Array]:
    fit, rng, draws = _fit(data), np.random.default_rng(0), []
    lagged = np.hstack(list(fit.var_rep[::-1]))
    past = np.hstack([data[lag : len(data) - LAGS + lag] for lag in range(LAGS)])
    known = data[LAGS:] - past @ lagged.T - fit.resid
    for _ in range(DRAWS):
        sample = np.vstack([data[:LAGS], known + rng.choice(fit.resid, len(known))])
        for date in range(LAGS, len(data)):
            sample[date] += lagged @ sample[date - LAGS : date].ravel()
        draws.append(_responses(_fit(sample), reference))
    return [_responses(fit, reference), *np.quantile(draws, [0.05, 0.95], axis=0)]
