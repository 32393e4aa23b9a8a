from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.spatial
from scipy import stats

import beam_utils as bu
from tests import pairs, systems
from tests.shared import require


def test_doornik_hansen_matches_the_authors_value_on_iris_setosa():
    path = require(Path(scipy.spatial.__file__).parent / "tests/data/iris.txt", "SciPy's iris data")
    setosa = np.loadtxt(path)[:50]
    # This is the UCI copy, which has two flowers wrong. These are Fisher's (1936) values.
    setosa[34], setosa[37] = (4.9, 3.1, 1.5, 0.2), (4.9, 3.6, 1.4, 0.1)
    test = bu.doornik_hansen_test(pd.DataFrame(setosa))
    assert (round(test.statistic, 4), test.df) == (24.4145, 8)


def test_doornik_hansen_reports_the_moments_of_a_single_series():
    series = pd.Series(np.random.default_rng(0).gamma(3, size=200), name="u")
    row = bu.doornik_hansen_test(series).table.loc["u"]
    assert row["skewness"] == pytest.approx(stats.skew(series))
    assert row["kurtosis"] == pytest.approx(stats.kurtosis(series, fisher=False))


@pytest.mark.parametrize("test", [bu.doornik_hansen_test, bu.portmanteau_test])
def test_order_units_and_means_do_not_matter(test):
    errors = systems.model().fit(systems.RELATIONS).residuals
    changed = errors[["c", "a", "d", "b"]] * [100, 1, 0.01, 3] + 7
    assert test(changed).statistic == pytest.approx(test(errors).statistic)


def test_doornik_hansen_holds_its_size():
    pvalues = [bu.doornik_hansen_test(fit).pvalue for fit in pairs.true_models()]
    # The chi-squared approximation is made for the tail: at the median it is off by about 0.05.
    pairs.assert_holds_size(pvalues, levels=(0.05, 0.1))


@pytest.mark.parametrize(
    "errors",
    [
        lambda rng: rng.standard_t(3, (pairs.SIZE, 2)),
        lambda rng: rng.gamma(4, size=(pairs.SIZE, 2)),
    ],
    ids=["fat tails", "skew"],
)
def test_doornik_hansen_has_power(errors):
    pvalues = [bu.doornik_hansen_test(pairs.pair(seed, errors)).pvalue for seed in range(20)]
    assert pairs.power(pvalues) >= 0.8


def test_portmanteau_matches_statsmodels():
    from statsmodels.tsa.vector_ar.vecm import VECM

    data = systems.sample()[systems.NAMES]
    theirs = VECM(data.to_numpy(), k_ar_diff=2, coint_rank=2, deterministic="co").fit()
    expected = theirs.test_whiteness(nlags=12, adjusted=True)
    test = bu.portmanteau_test(bu.VECM(data, lags=3).fit(rank=2), 12)
    assert (test.statistic, test.df) == pytest.approx((expected.test_statistic, expected.df))
    assert test.pvalue == pytest.approx(expected.pvalue)


def test_portmanteau_has_the_papers_degrees_of_freedom(study):
    assert bu.portmanteau_test(study.fit).df == 6**2 * (334 // 4 - 1) - 6 * 3


def test_portmanteau_holds_its_size():
    tests = [
        bu.portmanteau_test(fit, 8, draws=19, seed=seed)
        for seed, fit in enumerate(pairs.true_models())
    ]
    pairs.assert_holds_size([test.pvalue for test in tests])
    pairs.assert_holds_size([test.bootstrap_pvalue for test in tests])


def test_portmanteau_finds_one_equations_error_echoing_in_the_other():
    def echoing(rng):
        errors = pairs.normal(rng)
        errors[4:, 0] += errors[:-4, 1]
        return errors

    tests = [bu.portmanteau_test(pairs.pair(seed, echoing), 8, draws=39) for seed in range(20)]
    assert pairs.power([test.pvalue for test in tests]) >= 0.8
    assert pairs.power([test.bootstrap_pvalue for test in tests]) >= 0.8
    assert "Bootstrap p-value" in repr(tests[0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: bu.doornik_hansen_test(fit.residuals[:5]), "too few"),
        (lambda fit: bu.doornik_hansen_test(fit.residuals.assign(z=1.0)), '"z" never changes'),
        (lambda fit: bu.doornik_hansen_test(fit.residuals.eval("z = a - b")), "collinear"),
        (lambda fit: bu.doornik_hansen_test(fit.residuals.shift()), "missing value"),
        (lambda fit: bu.portmanteau_test(fit, 1), "Test at least 2"),
        (lambda fit: bu.portmanteau_test(fit, 1000), "above the limit"),
        (lambda fit: bu.portmanteau_test(fit.residuals, draws=9), "pass the fit"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bu.InputError, match=message):
        call(systems.model().fit(systems.RELATIONS))
