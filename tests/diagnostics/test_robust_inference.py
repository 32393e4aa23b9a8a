import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import grangercausalitytests

import beam_utils as bu
from tests import systems


def pair(seed, size=200, volatile=False):
    """b is a random walk that causes a. With `volatile`, a's errors scale with b's last change."""
    change, noise = np.random.default_rng(seed).standard_normal((2, size))
    last = np.roll(change, 1)
    b = change.cumsum()
    noise = noise * np.abs(last) if volatile else noise
    return pd.DataFrame({"a": b + lfilter([1], [1, -0.6], 0.4 * last + noise), "b": b})


def test_newey_west_by_its_formula():
    fit = systems.model().fit(systems.RELATIONS)
    robust = bu.newey_west(fit, 3)
    coefficients = pd.concat([fit.alpha, fit.short_run], axis=1)
    pd.testing.assert_frame_equal(robust.coefficients, coefficients)
    design = fit.model.design
    terms = np.hstack([fit.equilibrium_errors[1:-1], design[list(fit.short_run)]])
    scores = terms * fit.residuals[["c"]].to_numpy()
    distance = np.abs(np.subtract.outer(*[np.arange(len(terms))] * 2))
    bread = np.linalg.inv(terms.T @ terms)
    variances = np.diag(bread @ scores.T @ (1 - distance / 4).clip(0) @ scores @ bread)
    expected = np.sqrt(variances * len(terms) / (len(terms) - terms.shape[1]))
    assert robust.standard_errors.loc["c"].to_numpy() == pytest.approx(expected)
    assert bu.newey_west(fit).lags == 5 and "Newey-West" in repr(robust)


def test_newey_west_holds_its_size_when_the_variance_changes():
    rejections = []
    for seed in range(150):
        data = pair(seed, volatile=True)
        fit = bu.VECM(data).fit("a - b")
        robust = bu.newey_west(fit, 3)
        # The truth is Δa = -0.4 (a - b) + 0.4 Δb[t-1] + errors.
        miss = abs(robust.coefficients.at["a", "L1.D.b"] - 0.4)
        rejections.append(miss > 1.96 * robust.standard_errors.at["a", "L1.D.b"])
    assert 0.02 < np.mean(rejections) < 0.11


def test_with_no_relation_it_is_statsmodels_granger_test():
    data = pair(0)
    ours = bu.granger_test(bu.VECM(data, 4).fit(rank=0))
    theirs = grangercausalitytests(data.diff()[1:], [3])[3][0]["ssr_ftest"]
    statistic, df, pvalue = ours.table.loc["a", "b"]
    assert (statistic, pvalue, ours.residual_df, df) == pytest.approx(theirs)
    assert list(ours.pvalues) == ["a", "b", "all others"] and "F-tests" in repr(ours)


@pytest.mark.parametrize("lags", [None, 3])
def test_granger_size_and_power(lags):
    fits = (bu.VECM(pair(seed), 3).fit("a - b") for seed in range(120))
    rates = sum(bu.granger_test(fit, newey_west_lags=lags).table["pvalue"] <= 0.05 for fit in fits)
    rates = rates / 120
    assert 0.02 < rates["b"].mean() < 0.1
    assert rates["a", "b"] > 0.6 and rates["a", "relations"] > 0.9


def test_one_lag_leaves_only_the_relations():
    assert list(bu.granger_test(bu.VECM(pair(0), 1).fit("a - b")).pvalues) == ["relations"]


def test_bad_input_names_its_cause():
    model = bu.VECM(pair(0))
    with pytest.raises(bu.InputError, match="weakly_exogenous"):
        bu.newey_west(model.fit("a - b", weakly_exogenous=["b"]))
    with pytest.raises(bu.InputError, match="lags must be at least 0"):
        bu.newey_west(model.fit("a - b"), -1)
    with pytest.raises(bu.InputError, match="Add a lag"):
        bu.granger_test(bu.VECM(pair(0), 1).fit(rank=0))
