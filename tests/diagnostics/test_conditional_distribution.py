import numpy as np
import pytest
from scipy.stats import norm

import beam_utils as bu
from tests import pairs, systems


def test_statistic_equals_equations_c11_to_c13():
    model = systems.model(systems.sample(size=40), lags=1)
    fit = model.fit(systems.RELATIONS)
    x = model.design[["D.x", "L1.a", "L1.b", "L1.c", "L1.d", "L1.x"]]
    x = (x / x.std(ddof=0)).to_numpy()
    (n, p), change = x.shape, model.design["D.c"].to_numpy()
    h, mean = 1.5 * n ** (-1 / (p + 4)), change - fit.residuals["c"].to_numpy()
    sigma = np.sqrt(fit.covariance.at["c", "c"])
    e = [(change[i] <= change) - norm.cdf(change, mean[i], sigma) for i in range(n)]
    kernel = norm.pdf((x[:, None] - x) / h).prod(axis=2)
    others = [(i, j) for i in range(n) for j in range(n) if i != j]
    j_n = sum(kernel[i, j] * e[i] @ e[j] for i, j in others) / (n**3 * h**p)
    variance = 2 * sum((kernel[i, j] * np.mean(e[i] * e[j])) ** 2 for i, j in others) / n**2 / h**p

    test = bu.conditional_distribution_test(fit, smoothing=1.5)
    assert test.dimension == p
    assert test.table.at["c", "statistic"] == pytest.approx(n * h ** (p / 2) * j_n / variance**0.5)


def test_the_bootstrap_holds_its_size_and_the_normal_limit_is_cautious():
    rows = [
        bu.conditional_distribution_test(fit, draws=19, seed=seed).table.loc["a"]
        for seed, fit in enumerate(pairs.true_models())
    ]
    pairs.assert_holds_size([row["bootstrap_pvalue"] for row in rows])
    assert pairs.power([row["pvalue"] for row in rows]) <= 0.05


@pytest.mark.parametrize(
    "errors",
    [
        lambda rng: rng.chisquare(1, (pairs.SIZE, 2)) - 1,
        lambda rng: pairs.normal(rng) * np.repeat([[0.2, 1], [3, 1]], pairs.SIZE // 2, axis=0),
    ],
    ids=["skew", "changing variance"],
)
def test_it_has_power(errors):
    tables = [
        bu.conditional_distribution_test(pairs.pair(seed, errors), draws=39).table
        for seed in range(20)
    ]
    assert pairs.power([table.at["a", "bootstrap_pvalue"] for table in tables]) >= 0.8


def test_a_tiny_bandwidth_still_gives_a_number():
    test = bu.conditional_distribution_test(pairs.pair(0), smoothing=1e-4)
    assert np.isfinite(test.table).all(axis=None)


@pytest.mark.parametrize("smoothing", [0, -1, "wide", np.nan])
def test_bad_smoothing_is_named(smoothing):
    with pytest.raises(bu.InputError, match="smoothing must be a positive number"):
        bu.conditional_distribution_test(pairs.pair(0), smoothing=smoothing)
