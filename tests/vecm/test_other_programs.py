"""Results that other people's programs and papers give."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar import vecm as peer

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.support import paths
from tests import systems
from tests.shared import quarterly, shared_file

PEER_CASES = {
    "none": "n",
    "restricted_constant": "ci",
    "constant": "co",
    "restricted_trend": "coli",
    "trend": "colo",
}


@pytest.fixture
def denmark():
    data = pd.read_csv(paths.BUNDLED / "denmark.csv", index_col="date")
    return bu.VECM(
        data.set_axis(pd.PeriodIndex(data.index, freq="Q")), 2, "restricted_constant", seasonal=True
    )


def test_denmark_as_urca(denmark):
    assert_allclose(denmark.rank_test().table["trace"], [49.144, 19.057, 8.695, 2.352], atol=6e-4)
    assert_allclose(
        denmark.fit(rank=1).beta.iloc[:, 0],
        [1, -1.032949, 5.206919, -4.215879, -6.059932],
        atol=1e-6,
    )


def test_denmark_restrictions_as_urca(denmark):
    unit = denmark.test(["LRM - LRY + a*IBO + b*IDE + c*const"], rank=1)
    assert (unit.statistic, unit.df) == (pytest.approx(0.0432, abs=5e-5), 1)
    only_money = denmark.test(rank=1, weakly_exogenous=["LRY", "IBO", "IDE"])
    assert (only_money.statistic, only_money.df) == (pytest.approx(6.6604, abs=5e-5), 3)


def test_pfaff_canada():
    model = bu.VECM(
        quarterly("peers/pfaff2008_canada_data.csv")[["prod", "e", "U", "rw"]],
        3,
        "restricted_trend",
    )
    assert_allclose(model.rank_test().table["trace"], [84.92, 36.42, 18.72, 3.85], atol=0.006)
    beta = model.fit(["rw + a*prod + b*e + c*U + d*trend"]).beta.iloc[:, 0]
    assert_allclose(beta, [0.545, -0.013, 1.727, 1, -0.709], atol=6e-4)


def test_king_plosser_stock_watson_table_4():
    data = quarterly("peers/kpsw1991_data.csv").loc[pd.Period("1949Q2") - 9 :, ["y", "c", "i"]]
    shares = (
        bu.VECM(data, 9).fit(["c - y", "i - y"]).identify(["growth"]).variance_decomposition(24)
    )
    table = pd.read_csv(shared_file("peers/kpsw1991_table4.csv")).query(
        "stat == 'BHat' and horizon < 99"
    )
    ours = shares["growth"].unstack("variable").loc[table["horizon"], ["y", "c", "i"]]
    assert_allclose(ours, table[["y", "c", "i"]], atol=0.00501)


def test_beam_as_gretl(released_series):
    study = beam.load()
    table = study.model.rank_test().table
    assert_allclose(table["lmax"], [65.21, 50.51, 28.86, 11.81, 4.19, 2.63], atol=0.005)
    assert_allclose(table["trace"], [163.21, 98.00, 47.49, 18.63, 6.82, 2.63], atol=0.005)
    fit = study.fit
    assert_allclose(
        [fit.lr_test.statistic, fit.lr_test.df, fit.lr_test.pvalue], [8.337, 10, 0.596], atol=5e-4
    )
    assert_allclose(fit.beta.loc[["inf", "y"], "money"], [2.699, -1.142], atol=5e-4)
    assert_allclose(fit.beta_se.loc[["inf", "y"], "money"], [0.285, 0.083], atol=5e-4)


def test_beam_long_run_as_a_separate_implementation(released_series):
    study = beam.load()
    expected = [[0.305, 0, 0], [-0.033, 0.820, 0], [-0.239, -0.001, 0.270], [-0.215, 0.939, -0.729]]
    assert_allclose(study.shocks.long_run.loc[beam.ENDOGENOUS[:4]], expected, atol=1e-3)


@pytest.mark.parametrize("lags", [1, 2, 4])
@pytest.mark.parametrize("case", PEER_CASES)
def test_unrestricted_fit_as_statsmodels(case, lags):
    """One lag has no lagged differences, and a trend is estimated, not removed beforehand."""
    data = systems.sample()[systems.NAMES]
    ours = bu.VECM(data, lags, case).fit(rank=2)
    theirs = peer.VECM(
        data.to_numpy(), k_ar_diff=lags - 1, coint_rank=2, deterministic=PEER_CASES[case]
    ).fit()
    assert_allclose(ours.beta.iloc[:4], theirs.beta, atol=1e-7)
    assert_allclose(ours.alpha, theirs.alpha, atol=1e-7)
    assert_allclose(ours.covariance, theirs.sigma_u, atol=1e-8)
    assert_allclose(ours.residuals, theirs.resid, atol=1e-6)
    assert ours.loglik == pytest.approx(theirs.llf)
    assert_allclose(ours.forecast(6).mean, theirs.predict(6), atol=1e-6)
    shocks = ours.identify()
    responses = shocks.responses(12).values["permanent1"]
    assert_allclose(
        responses, theirs.ma_rep(12) @ shocks.impact["permanent1"].to_numpy(), atol=1e-7
    )


def test_dummies_and_seasons_as_statsmodels():
    data = systems.sample()[systems.NAMES]
    inside = pd.Series(np.arange(300) > 100, data.index, float, "inside")
    outside = pd.Series(np.arange(300) > 200, data.index, float, "outside")
    ours = bu.VECM(data, 3, exog=outside, exog_coint=inside, seasonal=True).fit(rank=2)
    dummies = {"exog": outside.to_numpy()[:, None], "exog_coint": inside.to_numpy()[:, None]}
    theirs = peer.VECM(
        data.to_numpy(), k_ar_diff=2, coint_rank=2, deterministic="co", seasons=4, **dummies
    ).fit()
    assert_allclose(ours.beta.loc["inside"], theirs.det_coef_coint[0], atol=1e-7)
    assert_allclose(ours.residuals, theirs.resid, atol=1e-7)
    # statsmodels divides by all the observations; we take off the parameters of an equation.
    factor = np.sqrt(297 / (297 - len(ours.short_run.columns) - 3))
    assert_allclose(ours.alpha_se, theirs.stderr_alpha * factor, rtol=1e-6)
    # With a term inside the relations statsmodels files these under the wrong rows, so sort them.
    errors = np.vstack([theirs.stderr_beta, theirs.stderr_det_coef_coint]) * factor
    assert_allclose(np.sort(ours.beta_se, axis=None), np.sort(errors, axis=None), rtol=1e-6)


def test_lag_selection_as_statsmodels():
    from statsmodels.tsa.api import VAR

    data = systems.sample()[systems.NAMES]
    ours, theirs = bu.VECM(data).select_lags(5), VAR(data.to_numpy()).select_order(5)
    for our_name, their_name in {"aic": "aic", "hq": "hqic", "bic": "bic"}.items():
        assert_allclose(ours.table[our_name], theirs.ics[their_name][1:])
    assert ours.lags("hq") == ours.lags("lr", level=0.001) == 2
