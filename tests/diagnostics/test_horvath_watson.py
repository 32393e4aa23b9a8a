import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.unitroot import ADF
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnoncrit

import beam_utils as bu
from tests import systems


def pair(seed, root, size=150):
    """Return two series with correlated, persistent changes, whose difference has this root."""
    first, second = lfilter([1], [1, -0.3], np.random.default_rng(seed).standard_normal((2, size)))
    trend = (0.2 + first).cumsum()
    return pd.DataFrame({"a": trend + lfilter([1], [1, -root], second + first / 2), "b": trend})


def test_with_one_variable_it_is_the_squared_dickey_fuller_ratio():
    walk = pair(0, 1.0, 200)["a"]
    model = bu.VECM(walk.to_frame(), 3)
    test = bu.horvath_watson_test(model, "a")
    ratio = ADF(walk, lags=2).stat
    correction = model.nobs / (model.nobs - 4)
    assert test.statistic == pytest.approx(ratio**2 * correction)
    squared = correction * mackinnoncrit(nobs=model.nobs)[::-1] ** 2
    assert test.critical_values.to_numpy() == pytest.approx(squared, rel=0.06)


def test_it_is_the_wald_statistic_of_least_squares():
    model = systems.model()
    design, known = model.design, ["a - 0.5*b", "c - b - 2*d"]
    relations = design[[f"L1.{name}" for name in systems.NAMES]].to_numpy() @ systems.BETA
    terms = np.column_stack([relations, design[list(model.spec.short_run_terms)]])
    fits = [sm.OLS(design[f"D.{name}"].to_numpy(), terms).fit() for name in systems.NAMES]
    alpha = np.concatenate([fit.params[:2] for fit in fits])
    errors = np.cov([fit.resid for fit in fits], ddof=0)
    wald = alpha @ np.linalg.solve(np.kron(errors, fits[0].normalized_cov_params[:2, :2]), alpha)
    test = bu.horvath_watson_test(model, known, draws=99)
    assert test.statistic == pytest.approx(wald) and test.pvalue == 0.01
    assert "no cointegration" in repr(test)


def test_size_and_more_power_than_the_trace_test():
    def rejects(model, seed):
        return bu.horvath_watson_test(model, "a - b", draws=99, seed=seed).pvalue <= 0.05

    assert 0.02 < np.mean([rejects(bu.VECM(pair(s, 1.0)), s) for s in range(250)]) < 0.09
    models = [bu.VECM(pair(seed, 0.87)) for seed in range(60)]
    power = np.mean([rejects(model, seed) for seed, model in enumerate(models)])
    assert power > max(0.6, np.mean([model.rank_test().rank() > 0 for model in models]))


def test_a_free_constant_inside_the_relation_absorbs_its_mean():
    found = [
        bu.horvath_watson_test(
            bu.VECM(pair(0, 0.8) + np.array([mean, 0]), 2, "restricted_constant"),
            "a - b + k*const",
            draws=99,
        ).statistic
        for mean in (0, 50)
    ]
    assert found[0] == pytest.approx(found[1])


@pytest.mark.parametrize(
    ("relations", "cause"),
    [("a + k*b", "free coefficient"), ("a - b + 2*const", "units"), ([], "formulas")],
)
def test_bad_input_names_its_cause(relations, cause):
    with pytest.raises(bu.InputError, match=cause):
        bu.horvath_watson_test(bu.VECM(pair(0, 0.8), 2, "restricted_constant"), relations)
