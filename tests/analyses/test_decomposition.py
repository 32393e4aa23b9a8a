"""Permanent components against long forecasts, closed forms and a known process."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.vecm.spec.specification import CASES
from tests import systems
from tests.systems import RELATIONS

DATA = systems.sample()
STEP = pd.Series(np.arange(len(DATA)) >= 60, DATA.index, float, "step")
SECOND = DATA[["x"]].assign(w=np.random.default_rng(5).normal(0.1, 1, len(DATA)).cumsum())
SETTINGS = {
    **{case: {"deterministic": case} for case in CASES},
    "one lag": {"lags": 1},
    "four lags": {"lags": 4},
    "seasons and trend": {"seasonal": True, "lags": 3, "deterministic": "trend"},
    "dummy outside": {"exog": STEP},
    "dummy inside": {"exog_coint": STEP, "deterministic": "restricted_trend"},
    "no exogenous": {"exog_i1": None},
    "two exogenous": {"exog_i1": SECOND, "lags": 3},
}
settings = pytest.mark.parametrize("settings", SETTINGS.values(), ids=SETTINGS)


def assert_adds_up(parts, fit):
    data = fit.model.data.loc[parts.gaps.index]
    np.testing.assert_allclose(parts.permanent + parts.transitory, data)
    wholes = {"total": data, "permanent": parts.permanent, "transitory": parts.transitory}
    for component, whole in wholes.items():
        for name in data:
            total = parts.contributions(name, component).sum(axis=1)
            np.testing.assert_allclose(total, whole[name], atol=1e-7)
    for name in parts.gaps:
        total = parts.contributions(name).sum(axis=1)
        np.testing.assert_allclose(total, parts.gaps[name], atol=1e-7)


@settings
def test_the_contributions_add_up(settings):
    fit = systems.model(**settings).fit(RELATIONS)
    named = fit.identify(transitory=["first blip", "second blip"])
    for fitted in (fit, fit.identify(), named):
        assert_adds_up(bu.decompose(fitted), fit)


@pytest.mark.parametrize("rank", [0, 1, 2, 4])
def test_any_rank_with_the_exogenous_variable_in_the_relations(rank):
    fit = systems.model().fit(rank=rank)
    assert_adds_up(bu.decompose(fit), fit)


@settings
def test_the_permanent_component_is_the_far_forecast_run_back(settings):
    """Far ahead, forecasts for one season lie on a parabola. Its value today is the component."""
    fit = systems.model(**settings).fit(RELATIONS)
    far = fit.forecast(1200).mean.to_numpy()
    run_back = 3 * far[399] - 3 * far[799] + far[1199]
    np.testing.assert_allclose(bu.decompose(fit).permanent.iloc[-1], run_back, atol=1e-5)


@pytest.mark.parametrize("case", ["constant", "restricted_trend", "trend"])
def test_the_deterministic_path_is_settled_from_the_first_date(case):
    fit = systems.model(deterministic=case, seasonal=True, lags=3).fit(RELATIONS)
    path = bu.decompose(fit).contributions("c")["deterministic"]
    np.testing.assert_allclose(path.diff(4).diff().diff().dropna(), 0, atol=1e-8)


def test_one_variable_gives_the_formula_of_beveridge_and_nelson():
    fit = bu.VECM(DATA[["a"]], lags=2).fit(rank=0)
    constant, slope = fit.short_run.loc["a", ["const", "L1.D.a"]]
    expected = -slope / (1 - slope) * (DATA["a"].diff() - constant / (1 - slope))
    np.testing.assert_allclose(bu.decompose(fit).transitory["a"], expected.iloc[2:], atol=1e-10)


def test_a_stationary_model_has_its_mean_as_permanent_component():
    changes = DATA[["a", "b"]].diff().dropna()
    fit = bu.VECM(changes, lags=1).fit(rank=2)
    mean = np.linalg.solve(-fit.alpha @ fit.beta.T, fit.short_run["const"])
    np.testing.assert_allclose(bu.decompose(fit).permanent - mean, 0, atol=1e-10)


def known_trend(seed, size):
    """Return a random walk, a series that is that walk plus an autoregression, and the latter."""
    rng = np.random.default_rng(seed)
    walk, cycle = rng.normal(0.2, 1, size).cumsum(), np.zeros(size)
    for t in range(1, size):
        cycle[t] = 0.7 * cycle[t - 1] + rng.standard_normal()
    data = pd.DataFrame({"walk": walk, "sum": 5 + walk + cycle})
    return bu.VECM(data, lags=1).fit(["sum - walk"]), cycle[1:]


def test_it_recovers_a_known_cycle():
    fit, cycle = known_trend(0, 5000)
    parts = bu.decompose(fit)
    assert (parts.transitory["sum"] - cycle).pow(2).mean() < 0.02 * cycle.var()
    assert parts.transitory["walk"].pow(2).mean() < 0.02 * cycle.var()


def test_bands_cover_a_known_cycle():
    covered = []
    for seed in range(40):
        fit, cycle = known_trend(seed, 200)
        ends = bu.decompose(fit, draws=99, seed=seed).interval("sum")
        covered.append(((ends["lower"] <= cycle) & (cycle <= ends["upper"])).mean())
    assert 0.78 < np.mean(covered) < 0.98


def test_each_source_has_the_effect_that_its_responses_give():
    fit = systems.model().fit(RELATIONS)
    shocks = fit.identify(["p", "q"])
    parts, count = bu.decompose(shocks), fit.model.nobs
    total, lasting = parts.contributions("c"), parts.contributions("c", "permanent")
    response = shocks.responses(count).values["q", "c"]
    np.testing.assert_allclose(total["q"], np.convolve(shocks.series["q"], response)[:count])
    summed = shocks.long_run.at["c", "q"] * shocks.series["q"].cumsum()
    np.testing.assert_allclose(lasting["q"], summed, atol=1e-9)
    np.testing.assert_allclose(lasting[["transitory", "initial"]], 0, atol=1e-9)
    assert abs(total["initial"].iloc[-1]) < 1e-9
    surprises = np.diff(parts.contributions("x")["x"], prepend=0)
    steps = fit.exogenous_responses(count).values["x", "c"]
    np.testing.assert_allclose(total["x"], np.convolve(surprises, steps)[:count], atol=1e-9)


def test_gaps_are_centred_on_both_sides_of_a_shift():
    shifted = DATA.assign(a=DATA["a"] + 20 * STEP)
    impulses = pd.DataFrame({f"lag{lag}": STEP.diff().shift(lag).fillna(0) for lag in (0, 1)})
    fit = systems.model(shifted, exog=impulses, exog_coint=STEP).fit(
        RELATIONS | {"first": "a + k*b + s*step"}
    )
    assert bu.decompose(fit).gaps["first"].groupby(STEP).mean().abs().max() < 0.5


def test_a_transitory_dummy_moves_from_one_component_to_the_other():
    fit = systems.model(exog=STEP).fit(RELATIONS)
    usual, other = bu.decompose(fit), bu.decompose(fit, transitory_dummies=["step"])
    effect = usual.contributions("a")["step"]
    assert not effect[STEP == 0].any() and effect.abs().max() > 1
    np.testing.assert_allclose(other.transitory["a"] - usual.transitory["a"], effect, atol=1e-9)
    assert_adds_up(other, fit)


def test_units_and_origins_do_not_matter():
    usual = bu.decompose(systems.model().fit(RELATIONS))
    rescaled = DATA.assign(a=1e4 * DATA["a"] + 1e6, d=DATA["d"] / 1e3)
    parts = bu.decompose(systems.model(rescaled).fit(RELATIONS))
    np.testing.assert_allclose(parts.transitory / [1e4, 1, 1, 1e-3, 1], usual.transitory, atol=1e-5)


def test_the_stock_market_gaps_of_the_draft(study):
    overvaluation = bu.decompose(study.shocks).transitory["sm"]
    assert overvaluation["1999-12"] == pytest.approx(20, rel=0.25)
    assert overvaluation["2002-12"] == pytest.approx(-20, rel=0.25)


def test_bad_input_is_named():
    fit = systems.model().fit(RELATIONS)
    parts = bu.decompose(fit)
    explosive = pd.DataFrame({"e": 1.05 ** np.arange(100) + DATA["x"].diff().iloc[1:101]})
    for call, message in [
        (lambda: bu.decompose(fit.model), "not VECM"),
        (lambda: bu.decompose(fit, transitory_dummies=["step"]), "not a dummy"),
        (lambda: bu.decompose(beam.stored_model().fit(rank=3)), "needs the observations"),
        (lambda: bu.decompose(bu.VECM(explosive, lags=1).fit(rank=1)), "never fade"),
        (lambda: parts.contributions("z"), "not a variable or a relation"),
        (lambda: parts.contributions("first", "permanent"), "no permanent component"),
        (lambda: parts.interval("a"), "draws=999"),
    ]:
        with pytest.raises(bu.InputError, match=message):
            call()
