"""Restrictions on alpha. Figures credited to gretl are the output of version 2022c."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from beam_utils.support import paths
from tests import systems
from tests.shared import shared_file

MONEY = "LRM - LRY + a*IBO - a*IDE + c*const"
TWO = {"money": "LRM - LRY + a*IBO + c*const", "rates": "IBO + b*IDE + d*const"}
TRUE = {"first": ["a", "b", "d"], "second": "g*a - 2.5*g*c + g*d"}
# Relations, adjusting; then statistic, df, and the non-zero alphas and errors, a relation at a time.
GRETL = {
    "opposite": (
        [MONEY], ["g*LRM - g*LRY + h*IDE"], 2.46904, 4,
        [-0.1284314, 0.1284314, 0.0270113], [0.025383, 0.025383, 0.013602],
        [0.53343, 0.53343, 0.038376],
    ),
    "rows": (
        [MONEY], ["LRM", "LRY"], 6.74345, 4,
        [-0.1369592, 0.1334673], [0.051011, 0.057040], [0.56004, 0.56004, 0.040290],
    ),
    "zeros": (
        TWO, {"money": ["LRM", "LRY"], "rates": ["LRM", "IBO", "IDE"]}, 2.25317, 5,
        [-0.2190222, 0.0924943, -0.3985585, 0.0764460, 0.1406857],
        [0.063531, 0.074504, 0.13642, 0.064238, 0.039124], [0.34511, 0.056736, 0.39747, 0.037058],
    ),
    "tied": (
        TWO, {"money": "g*LRM - g*LRY + h*IBO + i*IDE", "rates": "j*LRM + k*IBO - g*IDE"},
        3.65011, 5,
        [-0.1553093, 0.1553093, -0.0005143, -0.0025627, -0.4090703, 0.0806141, 0.1553093],
        [0.027212, 0.027212, 0.026972, 0.017216, 0.14104, 0.066504, 0.027212],
        [0.36103, 0.059325, 0.36344, 0.033874],
    ),
}  # fmt: skip


@pytest.fixture(scope="module")
def denmark():
    data = pd.read_csv(paths.BUNDLED / "denmark.csv", index_col="date")
    data.index = pd.PeriodIndex(data.index, freq="Q")
    return bu.VECM(data, 2, "restricted_constant", seasonal=True)


@pytest.fixture(scope="module")
def fit():
    return systems.model().fit(systems.RELATIONS, adjusting=TRUE)


def nonzero(table):
    values = table.to_numpy().T
    return values[values != 0]


@pytest.mark.parametrize("case", GRETL)
def test_estimates_and_errors_as_gretl(denmark, case):
    relations, adjusting, statistic, df, alpha, alpha_se, beta_se = GRETL[case]
    fit = denmark.fit(relations, adjusting=adjusting)
    assert (fit.lr_test.statistic, fit.lr_test.df) == (pytest.approx(statistic, abs=1e-5), df)
    # gretl stops switching once the likelihood gains less than about 1e-6.
    assert_allclose(nonzero(fit.alpha), alpha, atol=2e-4)
    assert_allclose(nonzero(fit.alpha_se), alpha_se, rtol=1e-3)
    assert_allclose(nonzero(fit.beta_se), beta_se, rtol=1e-3)


def test_relations_without_formulas_as_gretl(denmark):
    adjusting = [["LRM"], "g*LRY + h*IBO - h*IDE"]
    test = denmark.test(rank=2, adjusting=adjusting)
    assert (test.statistic, test.df) == (pytest.approx(6.13391, abs=1e-4), 3)
    with pytest.raises(bu.InputError, match="cannot be normalised"):
        denmark.fit(rank=2, adjusting=adjusting)


def test_denmark_as_urca(denmark):
    theirs = pd.read_csv(shared_file("peers/denmark_restriction_tests.csv"), index_col="case")
    ours = {
        "dk_beta": denmark.test(MONEY),
        "dk_beta_and_IBO_exogenous": denmark.test(MONEY, adjusting=["LRM", "LRY", "IDE"]),
        "dk_beta_and_only_money_adjusts": denmark.test(MONEY, adjusting={"relation1": "LRM"}),
        "dk_alpha_equal_and_opposite": denmark.test(rank=1, adjusting="g*LRM - g*LRY"),
    }
    for case, row in theirs.iterrows():
        assert ours[case].statistic == pytest.approx(row["statistic"], abs=1e-6)
        assert (ours[case].df, ours[case].pvalue) == (
            row["df"],
            pytest.approx(row["pvalue"], abs=1e-4),
        )


def test_one_form_for_all_relations_is_weak_exogeneity_of_a_combination():
    data = systems.sample()
    fit = systems.model(data).fit(rank=2, adjusting="g*a + h*b - h*c + i*d")
    rotated = systems.model(data.assign(c=data["b"] + data["c"])).fit(rank=2, weakly_exogenous="c")
    assert (fit.loglik, fit.lr_test.df) == (pytest.approx(rotated.loglik), 2)
    assert_allclose(fit.beta.iloc[:2], np.eye(2))
    assert_allclose(fit.alpha.loc["b"], -fit.alpha.loc["c"])


def test_units_change_nothing(fit):
    units = pd.Series([1e-6, 1e5, 1e7, 1e-3, 1e4], list("abcdx"))
    relations = {"first": "a + k*b", "second": "c - 100*b + j*d"}
    adjusting = TRUE | {"second": "1e-6*g*a - 2.5e7*g*c + 1e-3*g*d"}
    other = systems.model(systems.sample() * units).fit(relations, adjusting=adjusting)
    assert other.lr_test.df == fit.lr_test.df == 8
    assert other.lr_test.statistic == pytest.approx(fit.lr_test.statistic)
    assert_allclose(other.alpha_t, fit.alpha_t, rtol=1e-6)
    assert_allclose(other.short_run / other.short_run_se, fit.short_run / fit.short_run_se, 1e-6)


def test_the_bootstrap_keeps_the_restrictions_and_agrees_with_the_errors(fit):
    from beam_utils.vecm.resampling.bootstrap import bootstrap

    drawn = bootstrap(fit.record, lambda each: np.dstack([each.alpha, each.short_run]), 400, 0)
    assert drawn.failed == 0 and not drawn.values[:, 2, 0].any()
    assert_allclose(drawn.values[:, 2, 1], -2.5 * drawn.values[:, 0, 1])
    errors = fit.alpha_se.join(fit.short_run_se)
    random_terms = errors.columns != "const"  # a constant also moves with beta
    assert_allclose(drawn.values.std(axis=0)[:, random_terms], errors.loc[:, random_terms], 0.2)
    test = fit.model.test(systems.RELATIONS, adjusting=TRUE, draws=199)
    assert test.bootstrap_pvalue == pytest.approx(test.pvalue, abs=0.12)


def test_the_analyses_take_it(fit):
    shocks = fit.identify()
    responses = shocks.responses(4, 40, band="bias_corrected")
    assert responses.failed == 0 and (responses.lower <= responses.upper).all(axis=None)
    assert_allclose(fit.long_run_multiplier @ fit.alpha, 0, atol=1e-10)
    recursive = bu.recursive_estimates(fit, fit.model.dates[-3])
    assert recursive.lr_test["statistic"].iloc[-1] == pytest.approx(fit.lr_test.statistic)
    settings = {"first_origin": fit.model.dates[-2], "horizon": 1, "adjusting": TRUE}
    record = bu.backtest(fit.model, systems.RELATIONS, **settings)
    data = systems.sample()
    last = systems.model(data[:-1]).fit(systems.RELATIONS, adjusting=TRUE)
    miss = last.forecast(1, exog_i1=data[["x"]][-1:]).mean["a"].iloc[0] - data["a"].iloc[-1]
    assert record.accuracy("a")["rmse"].iloc[0] == pytest.approx(abs(miss))
    assert bu.portmanteau_test(fit, 5).df == 16 * 4 - 4
    assert fit.weak_exogeneity()["df"].to_dict() == {"b": 1}
    with pytest.raises(bu.InputError, match="adjusting"):
        bu.newey_west(fit)


@pytest.mark.parametrize(
    ("adjusting", "message"),
    [
        ({"frist": ["a"]}, 'Did you mean "first"'),
        ({"first": ["x"]}, "not an endogenous variable"),
        ({"first": "g*a + h*e"}, 'In adjusting: .* names "e"'),
        ({"first": "a - b"}, "fixed number"),
        ({"first": []}, "lower the rank"),
        ({"first": ["d"]}, "declared exogenous"),
        ({"first": ["a"], "second": ["a"]}, "separate ways"),
        (3, "a dict such as"),
    ],
)
def test_bad_restrictions_are_refused(fit, adjusting, message):
    with pytest.raises(bu.InputError, match=message):
        fit.model.fit(systems.RELATIONS, adjusting=adjusting, weakly_exogenous=["d"])
