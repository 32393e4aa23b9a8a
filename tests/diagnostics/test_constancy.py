import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.linalg import eigh
from scipy.signal import lfilter

import beam_utils as bu
from tests import systems
from tests.pairs import assert_holds_size, power


def pair(seed, late_slope=1.0, size=80):
    trend, noise = np.random.default_rng(seed).standard_normal((2, size))
    b = (0.5 + trend).cumsum()
    # The slope changes halfway, without a jump.
    a = b + (late_slope - 1) * (b - b[size // 2]) * (np.arange(size) >= size // 2)
    return pd.DataFrame({"a": a + lfilter([1], [1, -0.4], noise), "b": b})


def test_a_point_of_the_path_by_johansens_formula():
    model = systems.model()
    fit, design = model.fit(rank=2), model.design
    short_run, levels, changes = (design.iloc[:, block] for block in model.spec.blocks)
    r0, r1 = (
        sm.OLS(part.to_numpy(), short_run.to_numpy()).fit().resid[:120]
        for part in (changes, levels)
    )
    explained, total = r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1), r1.T @ r1
    beta = fit.beta.to_numpy()
    free = eigh(explained, total)[0][-2:]
    given = eigh(beta.T @ explained @ beta, beta.T @ total @ beta)[0]
    test = bu.constancy_test(fit, draws=0)
    assert test.path[design.index[119]] == pytest.approx(
        120 * np.log((1 - given) / (1 - free)).sum()
    )
    assert test.df == 6 and test.path.iloc[-1] == pytest.approx(0, abs=1e-7)
    assert np.isnan(test.pvalue) and "p-value" not in repr(test)


@pytest.mark.parametrize("weakly_exogenous", [[], ["b"]])
def test_the_path_ends_at_the_likelihood_ratio_of_the_restrictions(weakly_exogenous):
    model = bu.VECM(pair(0))
    fit = model.fit("a - b", weakly_exogenous=weakly_exogenous)
    free = model.fit(rank=1, weakly_exogenous=weakly_exogenous)
    test = bu.constancy_test(fit, draws=0)
    assert test.path.iloc[-1] == pytest.approx(2 * (free.loglik - fit.loglik))
    assert test.scaled.iloc[-1] == pytest.approx(test.path.iloc[-1] / 3.841459)


def pvalues(count, slope, size):
    fits = (bu.VECM(pair(seed, slope, size), 1).fit(rank=1) for seed in range(count))
    return [bu.constancy_test(fit, draws=39, seed=seed).pvalue for seed, fit in enumerate(fits)]


def test_it_holds_its_size():
    assert_holds_size(pvalues(150, 1.0, 80))


def test_it_finds_a_moderate_change_but_not_one_that_destroys_the_relation():
    assert power(pvalues(20, 1.2, 200)) > 0.8
    assert power(pvalues(20, 2.0, 200)) < 0.5


def test_one_dates_critical_value_suits_one_date_and_not_the_whole_path():
    fits = (bu.VECM(pair(seed), 1).fit("a - b") for seed in range(200))
    rejected = np.array([bu.constancy_test(fit, draws=0).scaled > 1 for fit in fits])
    assert 0.02 < rejected[:, 30].mean() < 0.1 and rejected.any(axis=1).mean() > 0.15


def test_the_path_starts_where_asked_and_waits_for_a_dummy():
    data = systems.sample()
    fit = systems.model(data).fit(rank=2)
    assert str(bu.constancy_test(fit, "1990Q2", draws=0).path.index[0]) == "1990Q2"
    assert str(bu.constancy_test(fit, "1990", draws=0).path.index[0]) == "1990Q1"
    step = pd.Series(data.index.year >= 2000, data.index, float, "step")
    shifted = systems.model(data, exog_coint=step).fit(rank=2)
    assert str(bu.constancy_test(shifted, draws=0).path.index[0]) == "2000Q2"
    with pytest.raises(bu.InputError, match="from 2000Q2"):
        bu.constancy_test(shifted, "1990Q1")


@pytest.mark.parametrize(
    ("rank", "settings", "cause"),
    [
        (0, {}, "rank 0"),
        (2, {}, "rank 2"),
        (1, {"first": 3}, "first is 3"),
        (1, {"first": "soon"}, 'first is "soon"'),
        (1, {"level": 5}, "level"),
    ],
)
def test_bad_input_names_its_cause(rank, settings, cause):
    with pytest.raises(bu.InputError, match=cause):
        bu.constancy_test(bu.VECM(pair(0)).fit(rank=rank), **settings)


def test_a_model_with_no_deterministic_terms_starts_a_quarter_of_the_way_in():
    model = bu.VECM(pair(0, size=82), lags=2, deterministic="none")
    assert len(bu.constancy_test(model.fit(rank=1), draws=0).path) == 80 - 20 + 1
