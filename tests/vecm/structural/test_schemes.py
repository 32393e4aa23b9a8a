"""Recursive orders, free zeros and signs: known answers, invariance, bands and refusals."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import ortho_group

import beam_utils as bu
from beam_utils.vecm.resampling.bootstrap import bootstrap
from tests import systems
from tests.systems import NAMES, RELATIONS

SHOCKS = ["p", "q", "s", "t"]
EXACT = bu.Zeros(
    SHOCKS,
    transitory=["s", "t"],
    long_run={"q": ["a"]},
    impact={"t": ["a"]},
    raises=dict(zip(SHOCKS, "bdac", strict=True)),
)
SCHEMES = {
    "recursive": bu.Recursive(["c", "a", "d", "b"]),
    "partly recursive": bu.Recursive(["d", "a"]),
    "exact": EXACT,
    "over": replace(EXACT, impact={"t": ["a"], "q": ["a"]}),
    "one sign": bu.Signs({"p": {"a": "+", "c": "-"}}, horizons=range(3), rotations=2000),
    "two signs": bu.Signs(
        {"q": {"a": "+", "b": "+"}, "p": {"a": "+", "b": ("-", [0, 2])}},
        long_run={"q": {"d": "+"}},
        rotations=4000,
    ),
}
every_scheme = pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)


@pytest.fixture(scope="module")
def fit():
    return systems.model().fit(RELATIONS)


@every_scheme
def test_units_and_order_change_nothing(fit, scheme):
    units = pd.Series({"a": 1e6, "b": 1e-3, "c": 1e-3, "d": 1e-6, "x": 1e4})
    data = systems.sample() * units
    other = bu.VECM(data[["d", "b", "a", "c"]], 2, exog_i1=data[["x"]]).fit(RELATIONS)
    one, two = fit.identify(scheme=scheme), other.identify(scheme=scheme)
    for effect in ("impact", "long_run"):
        restored = getattr(two, effect).loc[NAMES].div(units[NAMES], axis=0)
        assert_allclose(restored, getattr(one, effect), atol=1e-5)
    assert np.allclose(
        two.variance_decomposition(2).loc[NAMES], one.variance_decomposition(2), atol=1e-5
    )


@every_scheme
def test_everything_built_on_shocks_works(fit, scheme):
    shocks = fit.identify(scheme=scheme)
    assert_allclose(shocks.variance_decomposition(3).sum(axis=1), 1)
    assert_allclose((shocks.series**2).mean(), 1)
    parts = bu.decompose(shocks).contributions("c")
    assert_allclose(parts.sum(axis=1), systems.sample()["c"].iloc[2:], atol=1e-8)
    assert set(shocks.impact) < set(parts)
    found = shocks.responses(4, draws=40, relations=True, band="percentile")
    inside = (found.lower <= found.values + 1e-9) & (found.values <= found.upper + 1e-9)
    assert found.failed == 0 and inside.mean(axis=None) > 0.9
    restored = pickle.loads(pickle.dumps(shocks.scheme))
    assert_allclose(restored.impact(fit.record.estimates)[0], shocks.impact)


@every_scheme
def test_an_exogenous_variable_may_be_inside_a_relation(scheme):
    free = systems.model().fit(rank=2)
    shocks = free.identify(scheme=scheme)
    assert_allclose(shocks.responses(300).values.iloc[-1], shocks.long_run.T.stack(), atol=1e-8)


@pytest.mark.parametrize("rank", [0, 1, 4])
def test_recursive_zeros_and_generalized_agree_at_any_rank(rank):
    fit, order = systems.model().fit(rank=rank), ["c", "a", "d", "b"]
    recursive = fit.identify(scheme=bu.Recursive(order))
    assert_allclose(
        recursive.impact.loc[order], np.linalg.cholesky(fit.covariance.loc[order, order])
    )
    zeros = bu.Zeros(order, impact={name: order[:at] for at, name in enumerate(order)})
    assert_allclose(fit.identify(scheme=zeros).impact, recursive.impact, atol=1e-12)
    assert_allclose(fit.generalized_responses(5).values["c"], recursive.responses(5).values["c"])
    assert_allclose(fit.unit_responses(0).long_run["value"], fit.long_run_multiplier.T.stack())


def test_zeros_can_restate_the_common_trends(fit):
    trends = fit.identify(["p", "q"], order=["a", "d"], transitory=["s", "t"])
    zeros = fit.identify(scheme=replace(EXACT, impact={"t": ["a"]}))
    assert_allclose(zeros.impact.abs(), trends.impact.abs(), atol=1e-10)


def test_surplus_zeros_give_the_maximum_that_a_general_optimiser_finds(fit):
    free = np.array([[1, 0, 0, 0], [1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]], bool)
    zeros = {name: np.compress(~free[:, at], NAMES) for at, name in enumerate(NAMES)}
    shocks, covariance = fit.identify(scheme=bu.Zeros(NAMES, impact=zeros)), fit.covariance

    def statistic(entries):
        impact = np.zeros((4, 4))
        impact[free] = entries
        ratio = np.linalg.solve(impact @ impact.T, covariance)
        return fit.model.nobs * (np.trace(ratio) - np.linalg.slogdet(ratio)[1] - 4)

    best = minimize(statistic, np.eye(4)[free])
    assert (shocks.lr_test.statistic, shocks.lr_test.df) == (pytest.approx(best.fun, abs=1e-6), 2)
    assert_allclose(shocks.impact.to_numpy()[free], best.x, atol=1e-4)
    assert_allclose(shocks.series @ shocks.impact.T, fit.residuals, atol=1e-10)


def test_true_zeros_are_recovered_and_false_ones_rejected():
    fit = systems.model(systems.sample(size=5000)).fit(RELATIONS)
    true = {name: np.compress(systems.ROOT[:, at] == 0, NAMES) for at, name in enumerate(NAMES)}
    shocks = fit.identify(scheme=bu.Zeros(NAMES, impact=true))
    assert_allclose(shocks.impact, systems.ROOT, atol=0.05)
    assert shocks.lr_test.df == 2 and shocks.lr_test.pvalue > 0.01
    false = fit.identify(scheme=bu.Zeros(NAMES, impact=true | {"a": ["b", "c"]}))
    assert false.lr_test.pvalue < 1e-6


def test_with_impact_zeros_alone_the_bootstrap_test_is_chi_squared(fit):
    zeros = {"a": ["c"], "b": ["a"], "c": ["a", "b"], "d": ["a", "b", "c"]}
    test = fit.identify(scheme=bu.Zeros(NAMES, impact=zeros)).test(499)
    assert test.df == 1 and test.bootstrap_pvalue == pytest.approx(test.pvalue, abs=0.07)
    with pytest.raises(bu.InputError, match="nothing to test"):
        fit.identify(scheme=EXACT).test()


def test_zeros_in_a_circle_have_two_solutions_or_none():
    circle = bu.Zeros(list("abc"), impact={"a": ["b"], "b": ["c"], "c": ["a"]})
    errors = np.random.default_rng(0).standard_normal((500, 3))

    def walks(impact):
        data = pd.DataFrame((errors @ np.transpose(impact)).cumsum(axis=0), columns=list("abc"))
        return bu.VECM(data, 1).fit(rank=0)

    fit = walks([[1, 0.3, 0], [0, 1, 0.3], [0.3, 0, 1]])
    with pytest.warns(bu.InferenceWarning, match="several solutions"):
        impact = fit.identify(scheme=circle).impact
    assert_allclose(impact @ impact.T, fit.covariance, atol=1e-7)
    with pytest.raises(bu.InputError, match="No impacts with these zeros"):
        walks(np.eye(3) + 2).identify(scheme=circle)


@pytest.mark.parametrize("name", ["exact", "over"])
def test_a_sign_set_by_a_tiny_effect_does_not_flip_between_draws(fit, name):
    impact = fit.identify(scheme=SCHEMES[name]).impact["s"]
    tiny, large = (NAMES.index(pick) for pick in (impact.abs().idxmin(), impact.abs().idxmax()))
    shocks = fit.identify(scheme=replace(SCHEMES[name], raises={"s": NAMES[tiny]}))
    draws = bootstrap(fit.record, shocks.scheme.impact, 100, 0).values
    assert draws[:, tiny, 2].min() < 0 < shocks.impact["s"].iloc[tiny]
    assert len(set(np.sign(draws[:, large, 2]))) == 1
    assert not draws[:, 0, 3].any()


def test_every_model_and_every_draw_has_the_signs(fit):
    shocks = fit.identify(scheme=SCHEMES["two signs"])
    found = shocks.responses(2, draws=60, level=0.999, band="percentile")
    for least, most in ((found.set_lower, found.set_upper), (found.lower, found.upper)):
        assert (least.loc[0, [("q", "a"), ("q", "b"), ("p", "a")]] >= 0).all()
        assert (most.loc[[0, 2], ("p", "b")] <= 0).all()
    assert (found.long_run.loc["q", "d"] > 0).all() and not found.exact
    impacts = shocks.impacts.to_numpy().reshape(shocks.accepted, 2, 4)
    assert np.allclose(impacts @ np.linalg.solve(fit.covariance, impacts.mT), np.eye(2))


def test_rotations_are_uniform(fit):
    shocks = fit.identify(scheme=bu.Signs({"q": {"a": "+", "b": "+"}, "p": {"a": "+", "b": "-"}}))
    impacts = np.linalg.cholesky(fit.covariance) @ ortho_group.rvs(4, 10_000, random_state=0)
    impacts *= np.sign(impacts[:, :1])
    kept = impacts[(impacts[:, 1, 0] > 0) & (impacts[:, 1, 1] < 0)]
    assert shocks.accepted / shocks.rotations == pytest.approx(len(kept) / 10_000, abs=0.02)
    assert_allclose(shocks.impacts.mean(), kept.mean(axis=0).T[:2].ravel(), atol=0.04)


@pytest.mark.parametrize("horizons", [0, range(3)])
def test_exact_bounds_hold_every_rotation_and_little_more(fit, horizons):
    signs = {"p": dict(zip(NAMES, "++++", strict=True))}
    shocks = fit.identify(scheme=bu.Signs(signs, horizons=horizons, rotations=300_000))
    found = shocks.responses(6, relations=True)
    assert found.exact and (found.set_lower > 0.01).any(axis=None)
    for slack in (
        found.quantile(1e-12) - found.set_lower,
        found.set_upper - found.quantile(1 - 1e-12),
    ):
        assert slack.min(axis=None) > -1e-9
        assert (slack / (found.set_upper - found.set_lower)).max(axis=None) < 0.1


def test_more_data_narrow_the_band_but_not_the_set():
    widths = []
    for size in (200, 3200):
        fit = systems.model(systems.sample(size=size)).fit(RELATIONS)
        found = fit.identify(scheme=SCHEMES["one sign"]).responses(0, 60, band="percentile")
        ends = (found.upper - found.lower, found.set_upper - found.set_lower)
        widths.append([width.mean(axis=None) for width in ends])
    band, identified = np.divide(widths[1], widths[0])
    assert band < 0.4 and 0.8 < identified < 1.25


def test_a_scaled_set_and_its_picture(fit):
    shocks = fit.identify(scheme=SCHEMES["one sign"]).scaled("p", "a", 2, effect="impact")
    found = shocks.responses(3)
    assert_allclose([end.at[0, ("p", "a")] for end in (found.set_lower, found.set_upper)], 2)
    assert "Dashed: the range" in found.plot().get_supxlabel()
    assert f"{shocks.accepted:,} of 2,000 rotations" in repr(shocks)


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (replace(SCHEMES["one sign"], rotations=50), r"Only \d+ of 50 rotations"),
        (bu.Signs({"p": {"a": "+"}, "q": {"b": "+"}}), 'do not tell "p" from "q"'),
    ],
)
def test_weak_signs_are_pointed_out(fit, scheme, message):
    with pytest.warns(bu.InferenceWarning, match=message):
        fit.identify(scheme=scheme)


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ("cholesky", "scheme must be"),
        (bu.Recursive, "scheme must be"),
        (bu.Recursive([]), "order is empty"),
        (bu.Recursive(["a", "a"]), "more than once"),
        (bu.Recursive(["x"]), '"x" is exogenous'),
        (replace(EXACT, shocks=SHOCKS[1:]), "needs 4 names"),
        (replace(EXACT, impact=None), 'shocks "s", "t" can be mixed.*lack 1 restriction'),
        (replace(EXACT, long_run={"p": ["a"], "q": ["b"]}), '"p", "q", "s", "t" too few ways'),
        (replace(EXACT, long_run={"s": ["a"]}), 'shocks "p", "q" can be mixed'),
        (replace(EXACT, impact={"s": ["a"], "t": ["a"]}), '"s", "t" too few ways'),
        (replace(EXACT, impact={"t": ["a", "c"]}), 'shock "t" leave it no effect'),
        (replace(EXACT, transitory=SHOCKS[1:]), "at most 2 transitory shocks"),
        (replace(EXACT, impact={"z": ["a"]}), '"z" is not a shock'),
        (replace(EXACT, impact=np.eye(4)), "needs a dict"),
        (replace(EXACT, raises={"t": "a"}), "neither on impact nor"),
        (bu.Signs({}), "from 1 to 4 shocks"),
        (bu.Signs({"p": {}}), "has no sign"),
        (bu.Signs({"p": {"a": "up"}}), '"up" is not a sign'),
        (bu.Signs({"p": {"a": "+"}}, horizons=[-1]), "at least 0"),
        (bu.Signs({"p": {"a": "+"}}, horizons=[]), "must list periods"),
        (bu.Signs(long_run={"p": {"a": "+", "b": "-"}}), 'None of 20,000 .* signs of "p"'),
    ],
)
def test_a_bad_scheme_is_refused(fit, scheme, message):
    with pytest.raises(bu.InputError, match=message):
        fit.identify(scheme=scheme)


def test_a_scheme_stands_alone(fit):
    with pytest.raises(bu.InputError, match="drop permanent="):
        fit.identify(["p", "q"], scheme=bu.Recursive())
    with pytest.raises(bu.InputError, match="by name"):
        fit.identify(bu.Recursive())


def test_a_stationary_variable_has_no_lasting_sign():
    with pytest.raises(bu.InputError, match='make "a" stationary'):
        systems.model().fit(["a"]).identify(scheme=bu.Signs(long_run={"p": {"a": "+"}}))
