import numpy as np
import pandas as pd
import pytest
from arch.covariance.kernel import QuadraticSpectral
from arch.unitroot.cointegration import FullyModifiedOLS
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.stattools import kpss

import beam_utils as bu
from beam_utils.diagnostics.hansen_stability import statistics


def sample(seed, length=200, persistence=0.5, jump=0.0):
    """A relation whose errors are persistent, and correlated with the regressor's changes."""
    shocks = np.random.default_rng(seed).standard_normal((length, 2))
    x = pd.Series(shocks[:, 0].cumsum(), name="x")
    errors = lfilter([1], [1, -persistence], shocks @ [0.6, 0.8])
    return (1 + 2 * x + errors + jump * (x.index >= length // 2)).rename("y"), x


def test_the_coefficients_are_those_of_archs_fully_modified_ols():
    y, x = sample(0)
    errors = np.column_stack([OLS(y, np.vander(x, 2)).fit().resid, x.diff() - x.diff().mean()])[1:]
    width = QuadraticSpectral(errors, center=False, weights=1 / errors.std(axis=0)).bandwidth
    peer = FullyModifiedOLS(y, x.to_frame(), x_trend="ct")
    fit = peer.fit("quadratic-spectral", width, force_int=False, diff=True)
    assert_allclose(bu.hansen_stability_test(y, x, prewhiten=False).coefficients, fit.params)


def test_with_least_squares_scores_f_is_chows_fall_in_squared_errors():
    y, x = sample(1, 100)
    design = np.vander(x, 2)
    basis, whole = np.linalg.qr(design)[0], OLS(y, design).fit()
    path = statistics(basis[None], (basis * whole.resid.to_numpy()[:, None])[None])[0][0]
    split = [
        OLS(y[:t], design[:t]).fit().ssr + OLS(y[t:], design[t:]).fit().ssr for t in range(15, 86)
    ]
    assert_allclose(path, whole.ssr - np.array(split))


@pytest.mark.filterwarnings("ignore")
def test_with_a_constant_alone_lc_is_the_kpss_statistic():
    errors = np.random.default_rng(2).standard_normal(80)
    basis = np.full((1, 80, 1), 80**-0.5)
    scores = basis * ((errors - errors.mean()) / errors.std())[:, None]
    assert statistics(basis, scores)[1][0, 2] == pytest.approx(kpss(errors, nlags=0)[0])


def test_the_critical_values_are_hansens():
    """His Tables 1 to 3, at 5%, for one regressor with no drift."""
    y, x = sample(3, 400)
    x -= x.diff().mean() * np.arange(400)
    found = bu.hansen_stability_test(y, x, draws=3999).table["cv95"]
    assert_allclose(found, [12.4, 4.57, 0.575], rtol=0.08)


def test_a_stable_relation_is_seldom_rejected_and_a_jump_is_found_and_dated():
    pvalues = pd.DataFrame(
        bu.hansen_stability_test(*sample(seed), draws=99, seed=seed).table["pvalue"]
        for seed in range(100)
    )
    assert ((pvalues <= 0.05).mean() < 0.12).all() and pvalues.mean().between(0.4, 0.65).all()
    broken = bu.hansen_stability_test(*sample(0, 400, persistence=0, jump=1.5), draws=199)
    assert broken.table.at["sup_f", "pvalue"] <= 0.01 and abs(broken.date - 199) <= 10


def test_units_do_not_matter():
    y, x = sample(4)
    first, second = (bu.hansen_stability_test(a, b, draws=99) for a, b in [(y, x), (y / 50, 9 * x)])
    assert_allclose(first.table, second.table)
    assert "SupF" in repr(first)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda y, x: (y[:15], x[:15]), "too short"),
        (lambda y, x: (y, x.to_frame().assign(one=1.0)), '"one" is a constant'),
        (lambda y, x: ((2 * x).rename("y"), x), '"y" is a constant'),
        (lambda y, x: (pd.concat([y, x], axis=1), x), "one series"),
        (lambda y, x: (y.mask(y.index == 7), x), "7"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(bu.InputError, match=cause):
        bu.hansen_stability_test(*change(*sample(5)))
