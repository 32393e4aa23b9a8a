import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import beam_utils as bu
from beam_utils.papers import pass_through
from beam_utils.papers.pass_through import duration as pass_through_duration
from beam_utils.papers.pass_through import experiment as pass_through_experiment
from beam_utils.papers.pass_through.windows import searches


def test_both_windows_reject_at_the_papers_dates(official):
    study, windows = pass_through.load(), searches()
    first, second = (study.break_test(windows[key], 999, 0) for key in ("table2", "table3"))
    assert study.source.is_replication
    assert max(first.pvalue, second.pvalue) <= 0.05 and str(second.date) == "1991Q1"
    assert str(first.date) == "1984Q3"
    assert_allclose([first.statistic, second.statistic], [22.12, 28.42], rtol=0.15)


def test_the_jump_of_1974_is_in_the_official_cpi_alone(official):
    study = pass_through.load()
    inflation = {
        version: study.with_choices(adjust_cpi=version).variables["inf"]
        for version in ("official", "rebuilt", False)
    }
    gaps = pd.DataFrame(inflation).sub(inflation[False], axis=0).loc["1974Q1":"1974Q4"].mean()
    assert gaps["official"] > 1.8 and abs(gaps["rebuilt"]) < 0.3
    for years in (slice(None, "1972Q4"), slice("1980Q1", None)):
        assert_allclose(inflation["rebuilt"][years], inflation["official"][years], atol=1e-9)
    assert_allclose(pass_through.load(official).variables, study.variables)


def test_a_folder_without_the_adjusted_cpi_says_so(released_series):
    study, unadjusted = pass_through.load(), pass_through.load(adjust_cpi=False)
    assert "ca_cpi_sa_1961" in study.source.departures[0] and unadjusted.source.is_replication
    pd.testing.assert_frame_equal(study.variables, unadjusted.variables)


def test_footnote_5_leaves_us_inflation_out():
    study = pass_through.load(imports="exchange_rate")
    assert_allclose(study.variables["imp"], 400 * np.log(study.levels["exchange_rate"]).diff()[1:])
    assert not study.source.is_replication


def test_the_index_without_energy_changes_only_commodity_prices(official):
    whole, narrow = (pass_through.load(commodities=c).variables for c in ["all", "non_energy"])
    assert_allclose(narrow.drop(columns="com"), whole.drop(columns="com"))
    assert narrow["com"].corr(narrow["oil"]) < whole["com"].corr(whole["oil"]) - 0.1


def test_the_index_without_energy_needs_the_series_folder():
    with pytest.raises(bu.InputError, match="ca_bcpi_ex_energy"):
        pass_through.load(commodities="non_energy")


def test_footnote_7_keeps_the_early_terms_of_table_4(official):
    early = pass_through_duration.subsamples(pass_through.load(), terms="selected")["early"]
    assert early.terms == ("oil", "com") and early.selected().terms == early.terms


def test_bundled_data_say_how_they_differ():
    source = pass_through.load().source
    assert source.kind == "bundled" and not source.is_replication
    assert "1973 to 1998" in source.description and "producer prices" in source.description


def test_a_readers_file_gives_what_the_same_series_give(tmp_path):
    bundled = pass_through.load()
    bundled.levels.rename(columns={"oil_price": "WTI"}).to_csv(tmp_path / "own.csv")
    own = pass_through.load(tmp_path / "own.csv", columns="oil_price=WTI")
    pd.testing.assert_frame_equal(own.variables, bundled.variables, check_names=False)


@pytest.mark.parametrize("lags", [1, 2])
@pytest.mark.parametrize("when", ["early", "late"])
def test_a_subsample_is_the_var_of_statsmodels(when, lags):
    study = pass_through.load(lags=lags)
    subsample = pass_through_duration.subsamples(study, late_start="1990Q1")[when]
    model = subsample.fit.model
    peer = VAR(model.data.to_numpy(), model.dummies.to_numpy()).fit(lags)
    assert_allclose(subsample.covariance, peer.sigma_u)
    assert_allclose(subsample.responses(8, 9, 0).values, peer.orth_ma_rep(8).mT.reshape(9, 4))


@pytest.mark.parametrize("root", [0.2, -0.5, 0.9])
def test_the_duration_of_a_geometric_decay(root):
    path = 7 * root ** np.arange(100)
    assert pass_through_duration.duration(path, 0.05) == pytest.approx(
        np.log(0.05) / np.log(abs(root))
    )


def test_a_duration_waits_for_an_echo_and_stops_at_the_horizon():
    echo, endless = [1, 0, 0, 0.5, 0.005, 0], np.ones(6)
    assert_allclose(pass_through_duration.duration(np.array([echo, endless]), 0.05), [3.5, 5])


@pytest.mark.parametrize("coefficients_break", [False, True])
def test_the_experiment_holds_its_size_and_has_power(coefficients_break):
    experiment = pass_through_experiment.Experiment(
        "mlr2", "middle", 2000, 19, 0, coefficients_break
    )
    assert abs(experiment.rejection_rate("null") - 0.05) < 3 * (0.05 * 0.95 / 2000) ** 0.5
    assert experiment.rejection_rate("g20") > 0.95


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pass_through.load(currency="EUR"), "currency"),
        (lambda: pass_through.load(adjust_cpi="yes"), "True or False"),
        (lambda: pass_through.load(adjust_cpi="rebuilt"), "ca_cpi_sa_1961"),
        (lambda: pass_through.load(imports="rate"), "imports"),
        (lambda: searches(first_window="1982Q1"), "first and last quarter"),
        (lambda: searches(second_window="1983:1985"), "must come after"),
        (lambda: pass_through_duration.subsamples(pass_through.load(), 1990, 1985), "after"),
        (lambda: pass_through_experiment.experiments(100_000, 99), "limit"),
    ],
)
def test_bad_settings_name_their_cause(call, cause):
    with pytest.raises(bu.InputError, match=cause):
        call()
