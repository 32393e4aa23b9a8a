"""The LM, ARCH and Toda-Yamamoto tests, and the table of all tests of the errors."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa.vector_ar import vecm as peer

import beam_utils as bu
from tests import systems
from tests.shared import quarterly, shared_file


@pytest.fixture(scope="module")
def fit():
    return systems.model().fit(systems.RELATIONS)


def test_germany_as_jmulti():
    fit = bu.VECM(quarterly("peers/e6_data.csv"), 4, seasonal=True).fit(rank=1)
    theirs = pd.read_csv(shared_file("peers/e6_tests_jmulti.csv"), index_col="test")
    ours = {
        "instantaneous": bu.toda_yamamoto_test(fit, "Dp").instantaneous,
        "lm_autocorrelation_5": bu.autocorrelation_test(fit, 5),
        "arch_multivariate_5": bu.arch_test(fit, 5),
        "portmanteau_adjusted_16": bu.portmanteau_test(fit, 16),
    }
    rows = {name: [test.statistic, test.df, np.nan, test.pvalue] for name, test in ours.items()}
    for cause, effect in [("Dp", "R"), ("R", "Dp")]:
        test = bu.toda_yamamoto_test(fit.model, cause, effect)
        rows[f"granger_{cause}_to_{effect}"] = [test.f_statistic, *test.f_df, test.f_pvalue]
        assert f'the past of "{cause}" does not help to predict "{effect}"' in repr(test)
    assert_allclose([rows[name] for name in theirs.index], theirs, atol=1e-4)
    assert bu.doornik_hansen_test(fit).statistic == pytest.approx(3.47621, abs=1e-5)  # gretl's

    table = bu.residual_diagnostics(fit).table
    assert_allclose(table["statistic"], [14.4330, 53.4707, 77.4668, 3.47621], atol=1e-4)
    assert list(table["rejected"]) == [False, False, True, False]
    assert table.at["LM", "finding"] == "No evidence of serial correlation"
    assert table.at["ARCH", "finding"] == "Evidence of volatility clusters"


def test_arch_in_canada_as_vars():
    data = quarterly("peers/pfaff2008_canada_data.csv")
    test = bu.arch_test(bu.VECM(data, 3, "restricted_trend").fit(rank=1), 5)
    assert (test.statistic, test.df) == (pytest.approx(518.5925, abs=1e-4), 500)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arch_of_one_series_is_engles(fit):
    errors = fit.residuals["a"]
    assert bu.arch_test(errors, 3).statistic == pytest.approx(het_arch(errors, nlags=3)[0])


def test_groups_of_variables_as_statsmodels():
    data = systems.sample()[systems.NAMES]
    ours = bu.toda_yamamoto_test(bu.VECM(data, 2), ["a", "c"])
    theirs = peer.VECM(data.to_numpy(), k_ar_diff=1, deterministic="co").fit()
    granger = theirs.test_granger_causality([1, 3], [0, 2])
    assert (ours.f_statistic, ours.f_df) == (pytest.approx(granger.test_statistic), granger.df)
    within = bu.toda_yamamoto_test(bu.VECM(data, 2), "c").instantaneous
    assert within.statistic == pytest.approx(theirs.test_inst_causality(2).test_statistic)


def test_units_change_nothing(fit):
    data = systems.sample() * [1e-7, 1e9, 1, 1e4, 1e-5] + [0, 1e11, 1e4, 0, 0]
    other = systems.model(data).fit(rank=2)
    fit = fit.model.fit(rank=2)
    tables = (bu.residual_diagnostics(each).table["statistic"] for each in (fit, other))
    assert_allclose(*tables, rtol=1e-6)
    assert_allclose(*(bu.toda_yamamoto_test(each, "b").statistic for each in (fit, other)), 1e-6)


def test_the_bootstrap_passes_a_true_model_and_fails_one_with_too_few_lags(fit):
    true = bu.residual_diagnostics(fit, 1, level=0.01, draws=199).table
    assert not true["rejected"].any()
    assert_allclose(true["bootstrap_pvalue"][:3], true["pvalue"][:3], atol=0.15)
    short = systems.model(lags=1).fit(systems.RELATIONS)
    assert bu.autocorrelation_test(short, 1, draws=199).bootstrap_pvalue == 1 / 200


def test_a_short_sample_is_not_passed_off_as_clean():
    fit = systems.model(systems.sample(size=22), lags=1).fit(rank=1)
    diagnostics = bu.residual_diagnostics(fit)
    assert diagnostics.table.at["ARCH", "finding"] == "Not tested: too few observations"
    assert "Not tested" in diagnostics.summary().as_latex()
    with pytest.raises(bu.InputError, match="Test at most 3"):
        bu.autocorrelation_test(fit, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["e"], "not an endogenous"), (["a", ["a"]], "in both"), ([systems.NAMES], "no variable")],
)
def test_bad_causes_are_refused(fit, arguments, message):
    with pytest.raises(bu.InputError, match=message):
        bu.toda_yamamoto_test(fit, *arguments)
