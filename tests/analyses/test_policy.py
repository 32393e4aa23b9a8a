"""Policy advice and its counterfactual, against plain loops over the estimated equations."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from beam_utils.vecm.spec.dates import following
from tests import systems
from tests.systems import NAMES, RELATIONS

DATA = systems.sample()
STEP = pd.Series(np.arange(len(DATA)) >= 60, DATA.index, float, "step")
FIT = systems.model().fit(RELATIONS)
SHOCKS = FIT.identify(["policy", "other"])
SETTINGS = [
    {},
    {"lags": 1, "exog_i1": None, "deterministic": "restricted_constant"},
    {"lags": 3, "seasonal": True, "exog": STEP},
    {"deterministic": "restricted_trend", "exog_coint": STEP},
]


def next_level(levels, x):
    """One step of FIT with no error. `levels` has the columns of DATA, and `x` is the next x."""
    change, short_run = levels[-1] - levels[-2], FIT.short_run.to_numpy()
    regressors = np.r_[1, x - levels[-1, 4], change]
    own = levels[-1, :4] + PI @ levels[-1] + short_run @ regressors
    return np.r_[own, x]


PI = (FIT.alpha @ FIT.beta.T).to_numpy()
X_CHANGES = DATA["x"].diff().to_numpy()
X_SLOPE, X_CONSTANT = np.polyfit(X_CHANGES[1:-1], X_CHANGES[2:], 1)


def run(levels, horizon, first_error=0.0):
    for step in range(horizon):
        x = levels[-1, 4] + X_CONSTANT + X_SLOPE * (levels[-1, 4] - levels[-2, 4])
        levels = np.vstack([levels, next_level(levels, x)])
        levels[-1, :4] += first_error if step == 0 else 0
    return levels[-horizon:, :4]


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("drift", [True, False])
def test_the_adjusted_path_ends_on_target_in_every_draw(settings, drift):
    shocks = systems.model(**settings).fit(RELATIONS).identify()
    advice = bu.policy_advice(shocks, 2.5, "c", 20, draws=20, drift=drift)
    assert advice.adjusted["a"].iloc[-1] == pytest.approx(2.5)
    np.testing.assert_allclose(advice.paths("a").iloc[-1], 2.5)
    lower, upper = advice.interval("c").iloc[-1]
    assert lower < advice.neutral < upper


def test_feeding_the_shock_to_the_equations_reaches_the_target():
    advice = bu.policy_advice(SHOCKS, -3, "b", 30, variable="d", shock="other", drift=True)
    path = run(DATA.to_numpy()[-2:], 30, advice.size * SHOCKS.impact["other"].to_numpy())
    np.testing.assert_allclose(advice.adjusted, path)
    assert path[-1, 3] == pytest.approx(-3)
    np.testing.assert_allclose(advice.baseline, FIT.forecast(30).mean[NAMES])


@pytest.mark.parametrize("settings", SETTINGS)
def test_without_drift_a_long_horizon_gives_the_papers_rule(settings):
    shocks = systems.model(**settings).fit(RELATIONS).identify()
    heading, lasting = bu.decompose(shocks).permanent.iloc[-1], shocks.long_run.iloc[:, 0]
    size = (2 - heading["a"]) / lasting["a"]
    for horizon in (301, 402):
        advice = bu.policy_advice(shocks, 2, "c", horizon)
        assert advice.size == pytest.approx(size)
        assert advice.neutral == pytest.approx(heading["c"] + size * lasting["c"])


@pytest.mark.parametrize("drift", [True, False])
def test_scenarios_move_the_baseline_as_they_move_the_forecast(drift):
    fit = systems.model(exog=STEP).fit(RELATIONS)
    usual = fit.forecast(12).mean
    scenario = {"exog_i1": usual["x"] + 3, "dummies": pd.DataFrame({"step": 0.0}, usual.index)}
    first, second = (
        bu.policy_advice(fit.identify(), 2, "c", 12, drift=drift, **given)
        for given in ({}, scenario)
    )
    expected = (fit.forecast(12, **scenario).mean - usual)[NAMES]
    np.testing.assert_allclose(second.baseline - first.baseline, expected, atol=1e-9)
    assert second.adjusted["a"].iloc[-1] == pytest.approx(2)


def test_without_drift_a_pulse_that_ends_leaves_the_baseline_at_the_permanent_component():
    pulse = pd.DataFrame({"pulse": 0.0}, STEP.index)
    pulse.iloc[-1] = 1.0
    fit = systems.model(exog=pulse).fit(RELATIONS)
    ended = pd.DataFrame({"pulse": 0.0}, following(fit.model.dates, 2000))
    advice = bu.policy_advice(fit.identify(), 2, "c", 2000, dummies=ended)
    permanent = bu.decompose(fit).permanent[NAMES].iloc[-1]
    np.testing.assert_allclose(advice.baseline.iloc[-1], permanent, atol=1e-6)


@pytest.mark.parametrize("same_period", [False, True])
def test_the_counterfactual_equals_a_step_by_step_simulation(same_period):
    horizon, count, impact = 8, 15, SHOCKS.impact["policy"].to_numpy()
    advice = bu.policy_advice(SHOCKS, 2, "c", horizon, drift=True)
    replay = advice.counterfactual(DATA.index[-count], same_period=same_period)

    def miss(levels, row, size):
        if not same_period:
            return run(levels, horizon, size * impact)[-1, 0] - 2
        return run(np.vstack([levels, row + np.r_[size * impact, 0]]), horizon)[-1, 0] - 2

    levels = DATA.to_numpy()[:-count]
    for date in DATA.index[-count:]:
        row = next_level(levels, DATA.at[date, "x"]) + np.r_[FIT.residuals.loc[date], 0]
        size = miss(levels, row, 0) / (miss(levels, row, 0) - miss(levels, row, 1))
        assert replay.sizes[date] == pytest.approx(size)
        levels = np.vstack([levels, row + np.r_[size * impact, 0]])
    np.testing.assert_allclose(replay.simulated, levels[-count:, :4])
    expected = np.sqrt(np.mean((levels[-count:, 0] - 2) ** 2))
    assert replay.deviation["simulated"] == pytest.approx(expected)


def test_without_drift_the_replay_holds_the_permanent_component_on_target():
    replay = bu.policy_advice(SHOCKS, 2, "c", 300).counterfactual("2000Q1", same_period=True)
    added = SHOCKS.long_run.at["a", "policy"] * replay.sizes.cumsum()
    np.testing.assert_allclose(bu.decompose(FIT).permanent["a"]["2000Q1":] + added, 2)


@pytest.mark.parametrize(
    ("index", "start"), [(DATA.index.to_timestamp(), "2020Q2"), (pd.RangeIndex(300), 280)]
)
def test_any_kind_of_index(index, start):
    shocks = systems.model(DATA.set_axis(index)).fit(RELATIONS).identify()
    replay = bu.policy_advice(shocks, 2, "c", 8).counterfactual(start)
    expected = bu.policy_advice(SHOCKS, 2, "c", 8).counterfactual("2020Q2")
    np.testing.assert_allclose(replay.simulated, expected.simulated)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"shocks": FIT}, "what identify"),
        ({"target": "two"}, "target must be a number"),
        ({"target": np.nan}, "target must be a number"),
        ({"instrument": "x"}, "not an endogenous variable"),
        ({"instrument": "a"}, "both targeted and the instrument"),
        ({"shock": "other", "variable": "a"}, "no lasting effect"),
        ({"shock": "polcy"}, 'Did you mean "policy"'),
        ({"horizon": 0}, "horizon must be at least 1"),
        ({"drift": "no"}, "True or False"),
        ({"exog_i1": DATA["x"]}, "has no row for"),
    ],
)
def test_bad_input_is_named(wrong, message):
    with pytest.raises(bu.InputError, match=message):
        bu.policy_advice(**{"shocks": SHOCKS, "target": 2, "instrument": "c"} | wrong)


@pytest.mark.parametrize("start", ["1950Q2", "2100Q1", "soon", None, "2000"])
def test_a_counterfactual_starts_at_one_fitted_date(start):
    with pytest.raises(bu.InputError, match="from 1950Q4 to 2025Q1"):
        bu.policy_advice(SHOCKS, 2, "c").counterfactual(start)
