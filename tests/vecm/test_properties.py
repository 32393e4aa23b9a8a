"""What must hold on any sample."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from tests import systems
from tests.systems import NAMES, RELATIONS

CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]
seeds = pytest.mark.parametrize("seed", range(4))


@seeds
@pytest.mark.parametrize("case", CASES)
def test_units_and_origins_change_nothing(seed, case):
    rng, data = np.random.default_rng(seed), systems.sample(seed)
    scale = pd.Series(10.0 ** rng.uniform(-4, 4, 5), data.columns)
    shift = rng.uniform(-1e5, 1e5, 5) * (case != "none")
    constant = " + {}*const" if case == "restricted_constant" else ""
    relations = ["a + k*b" + constant.format("e"), "c + i*b + j*d" + constant.format("f")]
    models = [systems.model(each, deterministic=case) for each in (data, (data + shift) * scale)]
    assert_allclose(*(model.rank_test().table for model in models), rtol=1e-6, atol=1e-9)
    before, after = (model.fit(relations) for model in models)
    assert after.lr_test.statistic == pytest.approx(before.lr_test.statistic, abs=1e-5)
    assert_allclose(after.alpha_t, before.alpha_t, atol=1e-4)
    assert_allclose(
        after.identify().long_run.div(scale[NAMES], axis=0), before.identify().long_run, atol=1e-5
    )


@seeds
@pytest.mark.parametrize("lags", [1, 2, 3])
def test_shocks_are_orthonormal_and_respect_the_relations(seed, lags):
    fit = systems.model(systems.sample(seed), lags=lags).fit(RELATIONS)
    assert_allclose(fit.beta.loc[NAMES].T @ fit.long_run_multiplier, 0, atol=1e-12)
    shocks = fit.identify(
        ["p", "q"], order=["b", "d"], transitory=["s", "t"], transitory_order=["a", "c"]
    )
    assert_allclose(shocks.series.T @ shocks.series / fit.model.nobs, np.eye(4), atol=1e-9)
    assert_allclose(shocks.impact @ shocks.impact.T, fit.covariance, atol=1e-10)
    assert_allclose([shocks.long_run.at["b", "q"], shocks.impact.at["a", "t"]], 0, atol=1e-10)
    assert_allclose(shocks.long_run[["s", "t"]], 0, atol=1e-10)
    assert_allclose(shocks.responses(400).values.iloc[-1], shocks.long_run.unstack(), atol=1e-8)
    assert_allclose(shocks.variance_decomposition(8).sum(axis=1), 1)
    lumped = fit.identify(["p", "q"], order=["b", "d"]).variance_decomposition(8)
    assert_allclose(lumped["transitory"], shocks.variance_decomposition(8)[["s", "t"]].sum(axis=1))


@seeds
@pytest.mark.parametrize("case", CASES)
def test_the_trace_is_a_likelihood_ratio(seed, case):
    model = systems.model(systems.sample(seed), deterministic=case)
    logliks = np.array([model.fit(rank=rank).loglik for rank in range(5)])
    assert_allclose(model.rank_test().table["trace"], 2 * (logliks[-1] - logliks[:-1]), atol=1e-7)
    assert_allclose(model.rank_test().table["lmax"], 2 * np.diff(logliks), atol=1e-7)


def test_a_known_system_is_recovered():
    model = systems.model(systems.sample(1, size=20_000))
    fit = model.fit(RELATIONS)
    assert model.rank_test().rank(level=0.01) == 2
    assert_allclose(fit.beta.loc[NAMES], systems.BETA, atol=0.005)
    assert_allclose(fit.alpha, systems.ALPHA, atol=0.02)
    assert_allclose(fit.short_run["D.x"], systems.LAMBDA, atol=0.03)
    assert_allclose(fit.short_run[[f"L1.D.{name}" for name in NAMES]], systems.PSI, atol=0.04)
    assert_allclose(fit.covariance, systems.ROOT @ systems.ROOT.T, atol=0.05)


def test_tests_and_standard_errors_are_calibrated():
    fits = [systems.model(systems.sample(seed, 400)).fit(RELATIONS) for seed in range(200)]
    assert 0.02 <= np.mean([fit.lr_test.pvalue < 0.05 for fit in fits]) <= 0.11
    ratios = [(fit.beta.at["b", "first"] + 0.5) / fit.beta_se.at["b", "first"] for fit in fits]
    assert 0.85 < np.std(ratios) < 1.2


@pytest.mark.parametrize("lags", [1, 2, 4])
def test_the_response_to_an_exogenous_variable_is_a_difference_of_forecasts(lags):
    fit = systems.model(lags=lags).fit(rank=2)  # x is inside these relations
    flat = pd.Series(0.0, fit.forecast(400).mean.index, name="x")
    difference = fit.forecast(400, exog_i1=flat + 1).mean - fit.forecast(400, exog_i1=flat).mean
    responses = fit.exogenous_responses(399)
    assert_allclose(responses.values["x"], difference[NAMES], atol=1e-9)
    assert_allclose(responses.long_run["value"], difference[NAMES].iloc[-1], atol=1e-7)


def test_conditioning_equals_a_full_system_with_weak_exogeneity():
    data = systems.sample()
    full = bu.VECM(data, 2).fit(RELATIONS, weakly_exogenous=["x"])
    assert_allclose(full.beta, systems.model(data).fit(RELATIONS).beta, atol=1e-7)
    assert (full.alpha.loc["x"] == 0).all() and full.alpha_t.loc["x"].isna().all()
    tests = bu.VECM(data, 2).fit(RELATIONS).weak_exogeneity()
    assert tests.at["x", "pvalue"] > 0.01 > tests.at["a", "pvalue"] and (tests["df"] == 2).all()


def test_any_kind_of_index_gives_the_same_model():
    data = systems.sample()
    expected = systems.model(data, seasonal=True).fit(RELATIONS)
    for other, seasonal in [
        (data.to_timestamp(), True),
        (data.to_timestamp(how="end"), True),
        (data.reset_index(), 4),
    ]:
        fit = systems.model(other, seasonal=seasonal).fit(RELATIONS)
        assert_allclose(fit.forecast(5).mean, expected.forecast(5).mean, atol=1e-7)
        assert fit.residuals.index.equals(other.index[2:])


def test_moments_give_the_same_estimates():
    model = systems.model()
    copy = bu.VECM.from_moments(model.moments, model.dates, NAMES, 2, exog_i1=["x"])
    assert_allclose(
        copy.fit(RELATIONS).identify().long_run, model.fit(RELATIONS).identify().long_run, atol=1e-8
    )
    with pytest.raises(bu.InputError, match="built from moments"):
        _ = copy.fit(RELATIONS).residuals
    with pytest.raises(bu.InputError, match="another model's"):
        bu.VECM.from_moments(model.moments, model.dates, NAMES, 3, exog_i1=["x"])


def test_results_display_with_names_as_text():
    data = systems.sample().rename(columns={"a": "<b>$a$"})
    model = bu.VECM(data, 2)
    fit = model.fit(["`<b>$a$` + k*b"])
    for result in (model, fit, fit.identify(), fit.identify().responses(4), fit.forecast(2)):
        assert "&lt;b&gt;$a$" in result._repr_html_() and "<b>$a$" in repr(result)
    assert fit.identify().responses(4, draws=9).plot()._repr_png_().startswith(b"\x89PNG")
    assert fit.forecast(4, draws=9).plot("<b>$a$")._repr_png_().startswith(b"\x89PNG")
