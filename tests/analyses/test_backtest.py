import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from tests import systems

ORIGIN, HORIZON = pd.Period("1975Q1"), 6


def sample():
    data = systems.sample(size=120)
    rng = np.random.default_rng(1)
    return data.assign(z=rng.standard_normal(120), ramp=np.linspace(-1, 1, 120).clip(min=0) ** 2)


def build(data, **settings):
    return systems.model(data, exog=data[["z"]], exog_coint=data[["ramp"]], **settings)


def run(model, **settings):
    defaults = {"first_origin": ORIGIN - 3, "horizon": HORIZON}
    return bu.backtest(model, systems.RELATIONS, **defaults | settings)


@pytest.mark.parametrize("exogenous", ["known", "forecast"])
@pytest.mark.parametrize(
    "settings",
    [{"lags": 1, "deterministic": "restricted_trend"}, {"lags": 3, "seasonal": True}],
    ids=str,
)
def test_each_forecast_is_that_of_a_model_fitted_to_its_window(settings, exogenous):
    data = sample()
    record = run(build(data, **settings), exogenous=exogenous)
    future = {"exog_i1": data[["x"]], "dummies": data[["z", "ramp"]]}
    fit = build(data[:ORIGIN], **settings).fit(systems.RELATIONS)
    expected = fit.forecast(HORIZON, **future if exogenous == "known" else {}).mean
    for name in systems.NAMES:
        np.testing.assert_allclose(record.forecasts(name).loc[ORIGIN], expected[name], atol=1e-6)
        np.testing.assert_array_equal(record.outcomes(name).loc[ORIGIN], data[name][expected.index])


@pytest.mark.parametrize("rank", [0, 2, 4])
def test_unrestricted_forecasts_match_statsmodels(rank):
    from statsmodels.tsa.api import VAR, VECM

    data = sample()[systems.NAMES]
    past = data[:ORIGIN].to_numpy()
    if rank == 0:
        changes = np.diff(past, axis=0)
        expected = past[-1] + VAR(changes).fit(1).forecast(changes, HORIZON).cumsum(axis=0)
    elif rank == 4:
        expected = VAR(past).fit(2).forecast(past, HORIZON)
    else:
        expected = VECM(past, coint_rank=2, deterministic="co").fit().predict(HORIZON)
    record = bu.backtest(bu.VECM(data), rank=rank, first_origin=ORIGIN - 1, horizon=HORIZON)
    np.testing.assert_allclose(record.forecasts("c").loc[ORIGIN], expected[:, 2], atol=1e-7)


@pytest.mark.parametrize("exogenous", ["known", "forecast"])
def test_data_after_an_origin_do_not_change_its_forecast(exogenous):
    data = sample()
    changed, names = data.copy(), systems.NAMES if exogenous == "known" else list(data)
    changed.loc[ORIGIN + 1 :, names] += np.random.default_rng(2).normal(3, 1, (20, len(names)))
    before, after = (run(build(part), exogenous=exogenous, draws=49) for part in (data, changed))
    for read in (
        lambda record: record.forecasts("a"),
        lambda record: record.interval("a"),
        lambda record: record.random_walk(drift=True).forecasts("a"),
    ):
        np.testing.assert_allclose(read(before)[:ORIGIN], read(after)[:ORIGIN], atol=1e-9)
        assert not np.allclose(read(before).loc[ORIGIN + 1], read(after).loc[ORIGIN + 1])


def test_known_exogenous_variables_do_change_it():
    data = sample()
    changed = data.assign(x=data["x"] + (data.index > ORIGIN))
    before, after = (run(build(part)).forecasts("a").at[ORIGIN, 1] for part in (data, changed))
    impact = build(data[:ORIGIN]).fit(systems.RELATIONS).short_run.at["a", "D.x"]
    assert after - before == pytest.approx(impact)


@pytest.mark.parametrize("lags", [1, 2, 3, 4, 5, 6])
@pytest.mark.parametrize("start", ["1950Q1", "1950Q4"])
def test_seasonal_forecasts_land_in_the_right_quarter(lags, start):
    dates = pd.period_range(start, periods=120 + lags, freq="Q")
    walks = np.random.default_rng(lags).standard_normal((len(dates), 2)).cumsum(axis=0)
    data = pd.DataFrame(0.1 * walks, dates, ["a", "b"])
    data["a"] += 10.0 * (dates.quarter == 3)
    model = bu.VECM(data, lags, seasonal=True)

    forecast = model.fit(rank=0).forecast(8, draws=99)
    for path in (forecast.mean["a"], forecast.paths("a").median(axis=1)):
        assert list(path > data["a"].min() + 6) == list(path.index.quarter == 3)
    record = bu.backtest(model, rank=0, first_origin=dates[-13], horizon=8, exogenous="forecast")
    assert record.errors("a").abs().max(axis=None) < 2


def test_a_dummy_joins_the_model_when_it_first_moves():
    data = sample()
    step = pd.Series(data.index > ORIGIN, data.index, float, "step")
    early, plain = (run(systems.model(data, exog=exog)).forecasts("a") for exog in (step, None))
    np.testing.assert_allclose(early[:ORIGIN], plain[:ORIGIN], atol=1e-7)
    assert not np.allclose(early.loc[ORIGIN + 2], plain.loc[ORIGIN + 2])


def test_random_walks_and_accuracy_by_hand():
    data = sample()
    record, a = run(systems.model(data)), data["a"]
    drift = a[:ORIGIN].diff().mean()
    assert record.random_walk(True).forecasts("a").at[ORIGIN, 3] == pytest.approx(
        a[ORIGIN] + 3 * drift
    )
    errors = a.diff(3)[ORIGIN:]
    expected = [21, errors.mean(), np.sqrt((errors**2).mean()), errors.abs().mean()]
    expected.append(100 * (errors / a).abs().mean())
    assert list(record.random_walk().accuracy("a").loc[3]) == pytest.approx(expected)


@pytest.mark.parametrize("exogenous", ["known", "forecast"])
def test_intervals_and_probabilities_of_a_true_model_are_calibrated(exogenous):
    model = systems.model(systems.sample(size=1000))
    record = bu.backtest(model, rank=2, first_origin=700, horizon=2, draws=399, exogenous=exogenous)
    for level in (0.5, 0.9):
        covered = np.mean([record.coverage(name, level)[1] for name in systems.NAMES])
        assert covered == pytest.approx(level, abs=0.05)
    ends = record.interval("a", 0.8).loc[800]
    inside = record.probability("a", ends["lower", 2], ends["upper", 2])
    assert inside.at[800, 2] == pytest.approx(0.8, abs=0.011)
    assert np.isnan(inside.iat[-1, -1])


def test_timestamps_and_partial_dates():
    data = sample()
    stamped = run(systems.model(data.to_timestamp()), first_origin="1974")
    assert stamped.origins[0] == pd.Timestamp("1974-10-01")
    expected = run(systems.model(data), first_origin="1974-12").forecasts("a")
    np.testing.assert_array_equal(stamped.forecasts("a"), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: run(model, first_origin="1952Q1"), "later first_origin.*too short"),
        (lambda model: run(model, first_origin="1960Q1"), 'later first_origin.*"ramp" is constant'),
        (lambda model: run(model, first_origin="1979Q1"), "sample ends in 1980Q1"),
        (lambda model: run(model, first_origin=None), "not a date of the sample"),
        (lambda model: run(model, exogenous="true"), "not a way to treat"),
        (lambda model: run(model, horizon=0), "at least 1"),
        (lambda model: run(model).interval("a"), "no simulated paths"),
        (lambda model: run(model).errors("x"), "not an endogenous variable"),
        (lambda model: run(model).losses("a", "square"), 'Did you mean "squared"'),
        (lambda model: run(model.fit(rank=1)), "needs the VECM itself"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bu.InputError, match=message):
        call(build(sample()))


def test_scoring_from_a_date_gives_every_horizon_the_same_targets():
    data, first = sample(), ORIGIN + 3
    whole = run(build(data), draws=39)
    record = whole.scored_from(first)
    assert (record.accuracy("a")["count"] == len(data[first:])).all()
    for h in (1, HORIZON):
        walk = record.random_walk().errors("a")[h].dropna()
        np.testing.assert_allclose(walk, data["a"].diff(h)[first:])
        ends, seen = whole.interval("a").loc[first - h :], whole.outcomes("a")[h][first - h :]
        inside = (seen >= ends["lower", h]) & (seen <= ends["upper", h])
        assert record.coverage("a")[h] == pytest.approx(inside.sum() / len(data[first:]))
