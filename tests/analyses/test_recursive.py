"""Recursive estimates equal separate fits, and never see a later observation."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.vector_ar.vecm import VECM as StatsmodelsVECM

import beam_utils as bu
from beam_utils.analyses.recursive import recursive_estimates
from tests import systems

DATA = systems.sample(size=120)
STEP = pd.Series(np.arange(120) >= 110, DATA.index, float, "step")
TABLES = ["rank_tests", "beta", "beta_se", "lr_test", "long_run"]


def shocks_on(data, dummy=STEP):
    return systems.model(data, exog=dummy).fit(systems.RELATIONS).identify(["one", "two"])


@pytest.fixture(scope="module")
def path():
    return recursive_estimates(shocks_on(DATA), DATA.index[107])


@pytest.mark.parametrize("length", [108, 110, 111, 120])
def test_each_row_is_the_fit_on_that_sample(path, length):
    shocks = shocks_on(DATA.iloc[:length], STEP if length > 110 else None)
    fit, date = shocks.fit, DATA.index[length - 1]
    for ours, alone in [
        (path.beta, fit.beta),
        (path.beta_se, fit.beta_se),
        (path.long_run, shocks.long_run),
    ]:
        assert ours.loc[date].to_dict() == pytest.approx(alone.unstack().to_dict(), abs=1e-6)
    assert path.lr_test.loc[date].tolist() == pytest.approx(
        [fit.lr_test.statistic, fit.lr_test.df, fit.lr_test.pvalue]
    )
    test = fit.model.rank_test()
    for column in ["lmax", "trace", "lmax_pvalue", "trace_pvalue"]:
        assert path.rank_tests[column].loc[date].tolist() == pytest.approx(list(test.table[column]))
    assert path.rank(0.1, "lmax")[date] == test.rank(0.1, "lmax")


def test_later_observations_change_no_earlier_row(path):
    changed = DATA.copy()
    changed.iloc[114:] += np.random.default_rng(0).normal(0, 5, (6, 5))
    other = recursive_estimates(shocks_on(changed), DATA.index[107])
    for name in TABLES:
        before, after = getattr(path, name), getattr(other, name)
        pd.testing.assert_frame_equal(before.iloc[:7], after.iloc[:7])
        assert not np.allclose(before.iloc[7], after.iloc[7])


def test_an_unrestricted_relation_against_statsmodels():
    levels = DATA[systems.NAMES]
    path = recursive_estimates(bu.VECM(levels).fit(rank=1), str(DATA.index[79]))
    peer = StatsmodelsVECM(levels.to_numpy()[:80], k_ar_diff=1, deterministic="co").fit()
    assert path.beta.iloc[0].to_numpy() == pytest.approx(peer.beta[:, 0])
    assert path.long_run.shape == (41, 0) and "41 last dates" in repr(path)


@pytest.mark.parametrize(
    ("first", "message"),
    [("2050Q1", "not a date of the sample"), ("soon", "not a date"), ("1952Q1", "too short")],
)
def test_a_bad_first_date_is_refused(first, message):
    with pytest.raises(bu.InputError, match=message):
        recursive_estimates(systems.model(DATA).fit(rank=2), first)


def test_a_dummy_inside_the_relations_has_no_tabulated_rank():
    fit = systems.model(DATA, exog_coint=STEP).fit(rank=2)
    with pytest.raises(bu.InputError, match="simulates their critical values"):
        recursive_estimates(fit, DATA.index[115]).rank()
    with pytest.raises(bu.InputError, match='"step" is constant'):
        recursive_estimates(fit, DATA.index[100])
