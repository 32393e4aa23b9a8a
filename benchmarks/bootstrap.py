"""999 bootstrap draws of responses over 24 periods, against gretl and statsmodels."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM as PeerVECM

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.support.arrays import Array
from beam_utils.vecm.estimation.dynamics import impulse_responses
from beam_utils.vecm.estimation.estimator import Estimates
from beam_utils.vecm.resampling.bootstrap import bootstrap
from beam_utils.vecm.structural.shocks import Shocks
from benchmarks import gretl, models
from benchmarks.timing import Row, ratio, timed

DRAWS, HORIZON = 999, 24
# The programs take turns, so that a slow spell of the machine falls on both.
TURNS, OURS_IN_A_TURN = 7, 2


def rows(folder: Path) -> Iterator[Row]:
    study = beam.load()
    five, normalised = models.known_process(5, 3)
    ten, _ = models.known_process(10, 4)
    restricted = f"{DRAWS} draws of restricted BEAM ({study.source.kind} data)"
    searched = "three relations that need a search"
    jobs = {
        restricted: (study.shocks, 10),
        f"Five simulated series, {searched}": (models.five_simulated_series().identify(), 10),
        "The same series, exactly identified": (five.fit(normalised).identify(), 10),
        "Ten simulated series, unrestricted": (ten.fit(rank=4).identify(), 6),
    }
    if euro_area := models.euro_area():
        jobs[f"Brand and Cassola's five series, {searched}"] = euro_area.identify(), 10
    for work, (shocks, target) in jobs.items():
        yield ratio(f"{work}, against gretl's irf", *_side_by_side(shocks, folder), target)
    ours = _ours(models.ten_simulated_series().identify())
    work = "Ten simulated series, four restricted relations"
    yield Row(work, f"{ours:.2f} s", "under 1 s", ours < 1)
    work = f"{restricted}, against an unrestricted statsmodels loop"
    yield ratio(work, _ours(study.shocks), _statsmodels(study), 10)


def _ours(shocks: Shocks) -> float:
    return timed(partial(shocks.responses, HORIZON, DRAWS, band="percentile"), OURS_IN_A_TURN)[0]


def _side_by_side(shocks: Shocks, folder: Path) -> tuple[float, float | None]:
    fit, ours, theirs = shocks.fit.record, [], []
    for _ in range(TURNS):
        ours.append(_ours(shocks))
        answer = gretl.bands(fit, HORIZON, DRAWS, folder)
        if answer is None:
            return ours[0], None
        theirs.append(answer.seconds)
    assert answer is not None
    assert_allclose(answer.beta, shocks.fit.beta, atol=1e-3, rtol=1e-3)
    point = _recursive_responses(fit.estimates)[0]
    band = np.stack(bootstrap(fit, _recursive_responses, DRAWS, 0).band(point, 0.9), -1)[:, 1, 0]
    width = np.diff(band)
    assert (abs(answer.bands[:, :1] - point[:, 1, :1]) < 0.01 * width).all()
    # Two sets of draws agree only up to Monte Carlo error.
    assert (abs(answer.bands[:, 1:] - band) < 0.15 * width).all()
    return min(ours), min(theirs)


def _recursive_responses(estimates: Estimates) -> Array:
    """The peers know only Cholesky shocks, so agreement is checked on those."""
    return impulse_responses(estimates, np.linalg.cholesky(estimates.covariance), HORIZON)


def _statsmodels(study: beam.Study) -> float:
    """Time the plain loop. statsmodels has no restricted β and no I(1) exogenous variable."""
    levels, dummy = study.variables[beam.ENDOGENOUS], study.model.dummies
    data, settings = levels.to_numpy(), {"k_ar_diff": 1, "coint_rank": 3, "deterministic": "co"}
    fit = PeerVECM(data, exog=dummy.to_numpy(), **settings).fit()
    same = bu.VECM(levels, 2, exog=dummy).fit(rank=3)
    assert_allclose(
        fit.orth_ma_rep(HORIZON), _recursive_responses(same.record.estimates)[0], atol=1e-6
    )
    first, second = fit.var_rep
    known = np.column_stack([np.ones(len(data)), dummy]) @ fit.det_coef.T

    def loop() -> Array:
        rng, draws = np.random.default_rng(0), []
        for _ in range(DRAWS):
            sample = known + rng.choice(fit.resid, len(data))
            sample[:2] = data[:2]
            for date in range(2, len(data)):
                sample[date] += first @ sample[date - 1] + second @ sample[date - 2]
            draws.append(
                PeerVECM(sample, exog=dummy.to_numpy(), **settings).fit().orth_ma_rep(HORIZON)
            )
        return np.quantile(draws, [0.05, 0.95], axis=0)

    return timed(loop, 2)[0]
