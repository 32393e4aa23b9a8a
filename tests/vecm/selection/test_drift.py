"""The rank tests of cases III and V, for series that drift and series that do not."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.coint_tables import c_sja, c_sjt

import beam_utils as bu


def walks(drift, size=2, seed=0, length=200):
    return pd.DataFrame((drift + np.random.default_rng(seed).normal(size=(length, size))).cumsum(0))


@pytest.mark.parametrize(("case", "order"), [("constant", 0), ("trend", 1)])
def test_the_values_are_those_that_statsmodels_ships(case, order):
    table = bu.VECM(walks(1, 12), 1, case).rank_test(drift=True).table
    for name, published in {"lmax": c_sja, "trace": c_sjt}.items():
        ours = table[[f"{name}_cv{level}" for level in (90, 95, 99)]]
        assert_allclose(ours, [published(n, order) for n in range(12, 0, -1)], rtol=0.02)


@pytest.mark.parametrize("case", ["constant", "trend"])
@pytest.mark.parametrize("exogenous", [0, 1])
def test_simulated_values_agree_with_the_limit(case, exogenous):
    data = walks(1, 1 + exogenous)
    model = bu.VECM(data[[0]], 1, case, exog_i1=data.iloc[:, 1:])
    limit, drawn = (model.rank_test(draws=n, drift=True).table["trace_cv90"] for n in (None, 2000))
    assert_allclose(drawn, limit, rtol=0.08)


@pytest.mark.parametrize("drift", [False, True])
def test_the_values_that_suit_have_the_right_size(drift):
    tests = [bu.VECM(walks(drift, 1, seed), 1).rank_test() for seed in range(150)]
    sizes = (pd.concat(test.by_drift["trace"] for test in tests) < 0.1).mean()
    assert 0.04 < sizes[drift] < 0.16 and not 0.04 < sizes[not drift] < 0.16
    assert np.mean([f"so drift={drift} suits" in test.sections()[1][0] for test in tests]) > 0.85


@pytest.mark.parametrize("case", ["constant", "trend"])
def test_the_test_of_drift_is_a_likelihood_ratio(case):
    data = walks(0.1, 3)
    test = bu.VECM(data, 2, case).rank_test()
    free, inside = (bu.VECM(data, 2, c).fit(rank=test.rank()) for c in (case, f"restricted_{case}"))
    assert test.drift_test.statistic == pytest.approx(2 * (free.loglik - inside.loglik))
    assert test.drift_test.df == 3 - test.rank()


def test_drift_changes_nothing_in_the_other_cases():
    model = bu.VECM(walks(1), 2, "restricted_trend")
    assert model.rank_test(drift=True).table.equals(model.rank_test().table)
    assert "drift" not in repr(model.rank_test())
