"""999 bootstrap draws of BEAM's responses over 24 months, against gretl and statsmodels."""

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
from benchmarks.timing import Row, ratio, run_peer, timed

DRAWS, HORIZON, REPEATS = 999, 24, 10
FREE_ENTRIES = {(1, 1), (1, 2), (1, 3)}
GRETL = """
set workdir "{folder}"
open sample.csv --quiet
setobs 12 1975:01 --time-series
series d_yus = diff(yus)
list Y = infl y onr m sm lr
list X = shift d_yus d_yus(-1)
list R = yus(-1)
vecm 2 3 Y ; X ; R --silent
restrict --full --silent
{restrictions}
end restrict
set horizon {periods}
set boot_iters {draws}
set seed 1
scalar best = 1e9
loop {repeats}
    set stopwatch
    matrix bands = irf(2, 1, 0.1)
    best = xmin(best, $stopwatch)
endloop
mwrite(bands, "bands.mat")
mwrite($jbeta, "beta.mat")
mwrite({{best}}, "seconds.mat")
"""


def rows(folder: Path) -> list[Row]:
    study = beam.load()
    ours, _ = timed(lambda: study.shocks.responses(HORIZON, DRAWS), REPEATS)
    work = f"{DRAWS} draws of restricted BEAM ({study.source.kind} data)"
    return [
        ratio(f"{work}, against gretl's irf", ours, _gretl(study, folder), 5),
        ratio(f"{work}, against an unrestricted statsmodels loop", ours, _statsmodels(study), 10),
    ]


def _recursive_responses(estimates: Estimates) -> Array:
    """The peers know only Cholesky shocks, so agreement is checked on those."""
    return impulse_responses(estimates, np.linalg.cholesky(estimates.covariance), HORIZON)


def _gretl(study: beam.Study, folder: Path) -> float | None:
    # Centring changes no result, and spares gretl a slower fallback for ill-conditioned data.
    centred = study.variables - study.variables.mean()
    sample = centred.join(study.model.dummies).rename(columns={"inf": "infl"})
    sample.to_csv(folder / "sample.csv", index=False)
    fixed = [
        f"b[{relation},{term}] = {value:g}"
        for relation, name in enumerate(study.fit.beta, 1)
        for term, value in enumerate(study.fit.beta[name], 1)
        if (relation, term) not in FREE_ENTRIES
    ]
    restrictions = "\n".join([*fixed, "b[1,1] - b[1,3] = 0"])
    script = GRETL.format(
        folder=folder, restrictions=restrictions, periods=HORIZON + 1, draws=DRAWS, repeats=REPEATS
    )
    if not run_peer(["gretlcli", "-b"], script, folder):
        return None
    beta, bands, seconds = (
        np.loadtxt(folder / f"{name}.mat", skiprows=1) for name in ("beta", "bands", "seconds")
    )
    assert_allclose(beta, study.fit.beta, atol=1e-3)
    point = _recursive_responses(study.fit.record.estimates)[0]
    assert_allclose(bands[:, 0], point[:, 1, 0], atol=1e-3)
    lower, upper = bootstrap(study.fit.record, _recursive_responses, DRAWS, 0).band(point, 0.9)
    width = (upper - lower)[:, 1, :1]  # two sets of draws agree only up to Monte Carlo error
    assert (
        abs(bands[:, 1:] - np.column_stack([lower[:, 1, 0], upper[:, 1, 0]])) < 0.15 * width
    ).all()
    return float(seconds)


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

    return timed(loop, REPEATS)[0]
