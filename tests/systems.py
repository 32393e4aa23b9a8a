"""A known cointegrated system, simulated by a plain loop that shares no code with the package."""

import numpy as np
import pandas as pd

import beam_utils as bu

NAMES = ["a", "b", "c", "d"]
ALPHA = np.array([[-0.3, 0.1], [0.1, 0.0], [0.0, -0.25], [0.05, 0.1]])
BETA = np.array([[1, -0.5, 0, 0], [0, -1, 1, -2.0]]).T
PSI = np.diag([0.3, 0.2, -0.1, 0.1]) + 0.05
LAMBDA = np.array([0.5, 0.2, 0.0, -0.1])
ROOT = np.array([[1, 0, 0, 0], [0.3, 0.8, 0, 0], [0, 0.2, 1.2, 0], [-0.2, 0, 0.1, 0.5]])
RELATIONS = {"first": "a + k*b", "second": "c - b + j*d"}


def sample(seed=0, size=300):
    """Return a, b, c, d and the exogenous random walk x."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(size).cumsum()
    y = np.zeros((size, 4))
    for t in range(2, size):
        change = 0.05 + ALPHA @ BETA.T @ y[t - 1] + PSI @ (y[t - 1] - y[t - 2])
        y[t] = y[t - 1] + change + LAMBDA * (x[t] - x[t - 1]) + ROOT @ rng.standard_normal(4)
    dates = pd.period_range("1950Q2", periods=size, freq="Q") if size < 1000 else None
    return pd.DataFrame(y, dates, NAMES).assign(x=x)


def model(data=None, **settings):
    data = sample() if data is None else data
    return bu.VECM(data[NAMES], **{"lags": 2, "exog_i1": data[["x"]]} | settings)


def us_macro():
    """Return statsmodels' US series, by quarter."""
    from statsmodels.datasets import macrodata

    raw = macrodata.load_pandas().data
    return raw.set_axis(pd.period_range("1959Q1", periods=len(raw), freq="Q"))


def us_logs():
    """Return output, consumption and investment, as in the manual."""
    logs = 100 * np.log(us_macro()[["realgdp", "realcons", "realinv"]])
    return logs.set_axis(["y", "c", "i"], axis=1)
