"""Forecast intervals that allow for the error of the estimates."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from tests import systems


@pytest.mark.parametrize("parameters", ["resampled", "bias_corrected"])
def test_an_estimated_drift_adds_its_known_variance(parameters):
    # h steps ahead of a walk with drift, from T changes, the variance is s² h (1 + h / T).
    walk = pd.Series(np.random.default_rng(0).normal(1, 1, 41).cumsum(), name="y")
    forecast = bu.VECM(walk, 1).fit(rank=0).forecast(40, 6000, parameters=parameters)
    ends = forecast.paths("y").iloc[-1]
    assert ends.var() == pytest.approx(walk.diff().var() * 40 * 2, rel=0.08)
    assert ends.mean() == pytest.approx(forecast.mean["y"].iloc[-1], abs=0.5)


@pytest.mark.parametrize("case", ["restricted_constant", "constant"])
def test_an_estimated_mean_adds_its_known_variance(case):
    # For noise round a mean, one step ahead, the variance is about s² (1 + 1 / T).
    noise = pd.Series(np.random.default_rng(1).normal(50, 1, 100), name="y")
    fit = bu.VECM(noise, 1, case).fit(rank=1)
    ends = fit.forecast(5, 4000, parameters="bias_corrected").paths("y").iloc[-1]
    assert ends.var() == pytest.approx(noise.var() * 1.01, rel=0.1)
    assert ends.mean() == pytest.approx(noise.mean(), abs=0.1)


def test_the_point_forecast_stays_and_the_intervals_widen():
    fit = systems.model(systems.sample(size=60)).fit(systems.RELATIONS)
    fixed, wider = (fit.forecast(12, 999, parameters=way) for way in ("fixed", "bias_corrected"))
    assert wider.mean.equals(fixed.mean) and "corrected for bias" in repr(wider)
    for name in systems.NAMES:
        assert np.ptp(wider.interval(name).iloc[-1]) > np.ptp(fixed.interval(name).iloc[-1])
