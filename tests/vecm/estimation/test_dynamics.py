"""The recursion takes dates in strides. A plain loop, one date at a time, is the reference."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.var_model import ma_rep

import beam_utils as bu
from beam_utils.vecm.estimation import dynamics
from tests import systems


@pytest.mark.parametrize("stack", [1, 3])
@pytest.mark.parametrize(("size", "lags"), [(1, 1), (2, 3), (3, 8), (5, 2), (7, 1), (21, 2)])
@pytest.mark.parametrize("dates", [0, 1, 23])
@pytest.mark.parametrize("window", [1, 2000, 2**19])
def test_paths_equal_those_of_a_plain_loop(monkeypatch, stack, size, lags, dates, window):
    monkeypatch.setattr(dynamics, "WINDOW_BYTES", window)
    rng = np.random.default_rng(0)
    slopes = rng.standard_normal((stack, lags, size, size)) / (lags * size)
    history = rng.standard_normal((lags, size, 1))
    forcing = rng.standard_normal((stack, dates, size, 4))
    expected = np.concatenate([np.broadcast_to(history, (stack, lags, size, 4)), forcing], 1)
    for date in range(lags, lags + dates):
        for lag in range(lags):
            expected[:, date] += slopes[:, lag] @ expected[:, date - lag - 1]
    assert_allclose(dynamics.propagate(slopes, forcing, history), expected[:, lags:], atol=1e-12)


@pytest.mark.parametrize("lags", [1, 2, 7])
@pytest.mark.parametrize("horizon", [0, 1, 5, 41])
def test_responses_are_the_moving_average_of_statsmodels(lags, horizon):
    fit = bu.VECM(systems.sample()[systems.NAMES], lags).fit(rank=2)
    slopes = np.stack([fit.levels_form[lag] for lag in range(1, lags + 1)])
    ours = fit.unit_responses(horizon).values.to_numpy().reshape(-1, 4, 4).mT
    assert_allclose(ours, ma_rep(slopes, horizon), atol=1e-11)


def test_editing_a_result_leaves_the_fit_alone():
    fit = systems.model().fit(rank=2)
    table, before = fit.long_run_multiplier, fit.unit_responses(0).long_run
    table.iloc[:, :] = 0.0
    assert fit.long_run_multiplier.any(axis=None)
    assert fit.unit_responses(0).long_run.equals(before)
