"""Forecasts with given values, and the standard deviations of forecasts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from tests import systems
from tests.shared import quarterly, shared_file


@pytest.fixture(scope="module")
def fit():
    return systems.model().fit(systems.RELATIONS)


def test_canada_as_a_kalman_smoother():
    data = quarterly("peers/pfaff2008_canada_data.csv")
    fit = bu.VECM(data, 3, "restricted_trend").fit(rank=1)
    theirs = pd.read_csv(shared_file("peers/conditional_forecast_canada.csv"))
    theirs = theirs.pivot(index="date", columns="variable")
    for kind, given in {"unconditional": None, "conditional": {"U": [7] * 4}}.items():
        ours = fit.forecast(8, 20_000, given=given)
        assert_allclose(ours.mean, theirs[f"{kind}_mean"][data.columns], atol=1e-5, rtol=0)
        assert_allclose(ours.sd, theirs[f"{kind}_sd"][data.columns], atol=1e-5, rtol=0)
        for name in data:
            assert_allclose(ours.paths(name).std(axis=1), ours.sd[name], rtol=0.03)
    assert (ours.interval("U")[:4] == 7).all(axis=None) and 'given values of "U"' in repr(ours)


def test_germany_as_jmulti():
    ours = bu.VECM(quarterly("peers/e6_data.csv"), 4, seasonal=True).fit(rank=1).forecast(5)
    theirs = quarterly("peers/e6_forecast_jmulti.csv")
    assert_allclose(ours.mean, theirs[["Dp", "R"]], atol=5e-5)
    assert_allclose(1.959964 * ours.sd, theirs.filter(like="half_width"), atol=5e-5)


def test_it_is_the_regression_of_free_paths_on_the_given_values(fit):
    """The exogenous variable's own shocks adjust too."""
    free = fit.forecast(5, 40_000)
    gaps = np.array([2.0, -1.5])
    given = {"a": [None, None, free.mean["a"].iloc[2] + 2], "x": [free.mean["x"].iloc[0] - 1.5]}
    ours = fit.forecast(5, given=given)
    known = np.array([free.paths("a").iloc[2], free.paths("x").iloc[0]])
    for name in ["b", "x"]:
        covariance = np.cov(known, free.paths(name))
        slopes = np.linalg.solve(covariance[:2, :2], covariance[:2, 2:])
        assert_allclose(ours.mean[name] - free.mean[name], gaps @ slopes, atol=0.05)
        assert_allclose(free.paths(name).std(axis=1), free.sd[name], rtol=0.02)
    distance = gaps @ np.linalg.solve(np.cov(known), gaps)
    assert (ours.plausibility.statistic, ours.plausibility.df) == (pytest.approx(distance, 0.05), 2)


def test_ways_to_give_a_path_agree(fit):
    free = fit.forecast(3)
    listed = fit.forecast(3, given={"b": [np.nan, 4, 4]}).mean
    dated = pd.Series(4.0, free.mean.index[1:], name="b")
    for given in (
        dated.to_frame(),
        {"b": dated.to_timestamp()},
        {"b": dated.rename(str).to_dict()},
    ):
        assert_allclose(fit.forecast(3, given=given).mean, listed)
    assert list(fit.forecast(3, given={"b": 4}).mean["b"]) == [4, 4, 4]
    assert_allclose(fit.forecast(3, given=free.mean[["a", "c"]]).mean, free.mean)


def test_with_an_exogenous_path_and_parameter_error(fit):
    path = fit.forecast(3).mean[["x"]] + 1
    ours = fit.forecast(3, 50, exog_i1=path, given={"a": [1, 2]}, parameters="resampled")
    assert (ours.paths("a").iloc[1] == 2).all() and ours.paths("b").iloc[1].std() > 0.5
    assert_allclose(ours.mean[["x"]], path)
    with pytest.raises(bu.InputError, match="both given and exog_i1"):
        fit.forecast(3, exog_i1=path, given={"x": [1]})


def test_units_change_nothing():
    units = pd.Series([1e-7, 1e8, 1, 1e3, 1e-4], list("abcdx"))
    results = [
        systems.model(systems.sample() * scale)
        .fit(rank=2)
        .forecast(4, given={"a": [scale["a"]] * 2, "b": [scale["b"]] * 3})
        for scale in (units / units, units)
    ]
    assert_allclose(results[0].mean, results[1].mean / units, rtol=1e-6)
    assert_allclose(results[0].sd, results[1].sd / units, rtol=1e-6)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"e": [1]}, "not a variable"),
        ({"a": [1] * 4}, "horizon is 3"),
        ({"a": [np.inf]}, "must be a number"),
        ({"a": ["high"]}, "must be a number"),
        ({"a": {"1990Q1": 1}}, "runs from 2025Q2 to 2025Q4"),
        ([1, 2], "must be a dict"),
    ],
)
def test_bad_paths_are_refused(fit, given, message):
    with pytest.raises(bu.InputError, match=message):
        fit.forecast(3, given=given)
