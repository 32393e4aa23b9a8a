"""Strict exogeneity, long-run structures, scaled shocks and bands of one standard deviation."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from beam_utils.vecm.resampling.bootstrap import bootstrap
from tests import systems

# A small open economy with known shocks. The relations are m - p - 0.7 y and p - e - f.
NAMES = ["e", "y", "f", "m", "p"]
RELATIONS = {"demand": "m - p + b*y", "parity": "p - e - f"}
STRUCTURE = {
    "foreign": {"f": 1, "e": -1},
    "output": {"y": 1, "m": None},
    "money": {"e": 1, "m": 1, "p": 1},
}
BETA = np.array([[0, -0.7, 0, 1, -1], [-1, 0, -1, 0, 1]]).T
ALPHA = np.array([[0.0, 0.3], [0.1, 0.0], [0, 0], [-0.3, 0.0], [0.1, -0.1]])
GAMMA = np.diag([0.1, 0.2, 0.4, 0.1, 0.3]) + np.outer([0.1, 0.2, 0, 0, 0.1], [0, 0, 1, 1, 0])
A_TILDE = np.array([[-1, 0, 1], [0, 1, 0], [1, 0, 0], [0, 0.7, 1], [0, 0, 1]])
LONG_RUN = A_TILDE @ np.array([[1.5, 0, 0], [0.3, 1, 0], [0.5, -0.4, 0.8]])
# An error of (I - Γ) a ends at a, and one in the span of α ends at 0.
PERMANENT = (np.eye(5) - GAMMA) @ LONG_RUN + ALPHA @ [[0.5, 0, -1], [0, 1, 0.5]]
IMPACT = np.hstack([PERMANENT, ALPHA @ [[0.5, -3], [3, 0]]])
TRANSITORY = {"transitory": ["currency", "hoarding"], "transitory_order": ["e", "m"]}


def economy(size, seed=0):
    shocks = np.random.default_rng(seed).standard_normal((size, 5))
    x = np.zeros((size, 5))
    for t in range(2, size):
        change = ALPHA @ BETA.T @ x[t - 1] + GAMMA @ (x[t - 1] - x[t - 2]) + IMPACT @ shocks[t]
        x[t] = x[t - 1] + change
    return pd.DataFrame(x, columns=NAMES), shocks[2:]


@pytest.fixture(scope="module")
def fit():
    return bu.VECM(economy(300)[0], 3).fit(RELATIONS, strictly_exogenous=["f"])


@pytest.fixture(scope="module")
def shocks(fit):
    return fit.identify(structure=STRUCTURE, **TRANSITORY)


def test_known_shocks_are_recovered():
    data, truth = economy(20_000)
    fit = bu.VECM(data, 2).fit(RELATIONS, strictly_exogenous="f")
    found = fit.identify(structure=STRUCTURE, **TRANSITORY)
    assert found.impact.to_numpy() == pytest.approx(IMPACT, abs=0.05)
    assert found.long_run.to_numpy()[:, :3] == pytest.approx(LONG_RUN, abs=0.07)
    assert (
        found.series.corrwith(pd.DataFrame(truth, found.series.index, list(found.series))).min()
        > 0.995
    )


@pytest.mark.parametrize("strict", [["f"], ["f", "y"]])
def test_strict_exogeneity_is_iterated_generalised_least_squares(strict):
    model = bu.VECM(economy(200)[0], 3, seasonal=4)
    fit = model.fit(RELATIONS, strictly_exogenous=strict)
    design, terms = model.design, list(fit.short_run)
    gaps = design[[f"L1.{name}" for name in NAMES]].to_numpy() @ fit.beta.to_numpy()
    x, y = np.hstack([design[terms], gaps]), design[[f"D.{name}" for name in NAMES]].to_numpy()
    own = [".D." not in term or term[-1] in strict for term in terms] + [False, False]
    free = np.concatenate([own if name in strict else [True] * len(own) for name in NAMES])
    covariance, coefficients = np.eye(5), np.zeros(len(free))
    for _ in range(50):
        weight = np.linalg.inv(covariance)
        normal = np.kron(weight, x.T @ x)[free][:, free]
        coefficients[free] = np.linalg.solve(normal, (weight @ y.T @ x).ravel()[free])
        errors = y - x @ coefficients.reshape(5, -1).T
        covariance = errors.T @ errors / len(y)
    assert np.hstack([fit.short_run, fit.alpha]).ravel() == pytest.approx(coefficients, abs=1e-8)
    assert fit.covariance.to_numpy() == pytest.approx(covariance)
    assert fit.residuals.to_numpy() == pytest.approx(errors, abs=1e-7)
    weak = model.fit(RELATIONS, weakly_exogenous=strict)
    assert fit.lr_test.df - weak.lr_test.df == len(strict) * (5 - len(strict)) * 2
    assert fit.lr_test.statistic - weak.lr_test.statistic == pytest.approx(
        2 * (weak.loglik - fit.loglik)
    )


def test_the_test_of_strict_exogeneity_tells_true_from_false():
    model = bu.VECM(economy(2000)[0], 2)
    assert model.test(RELATIONS, strictly_exogenous=["f"]).pvalue > 0.01
    assert model.test(RELATIONS, strictly_exogenous=["y"]).pvalue < 1e-6


def test_with_one_lag_strict_is_weak():
    model = bu.VECM(economy(100)[0], 1)
    assert model.test(RELATIONS, strictly_exogenous=["f"]) == model.test(
        RELATIONS, weakly_exogenous=["f"]
    )


@pytest.mark.parametrize("settings", [{"structure": STRUCTURE}, {}])
def test_domestic_shocks_never_move_a_strictly_exogenous_variable(fit, settings):
    found = fit.identify(**settings, **TRANSITORY)
    responses = found.responses(40, draws=99)
    for part in (responses.values, responses.lower, responses.upper):
        foreign = part.xs("f", axis=1, level="variable")
        assert foreign.iloc[:, 0].all() and not foreign.iloc[:, 1:].any(axis=None)
    # Had those zeros been forced, the shocks would no longer add up to the errors.
    assert (found.impact @ found.impact.T).to_numpy() == pytest.approx(fit.covariance.to_numpy())


def test_transitory_shocks_and_relations_die_out(shocks):
    last = shocks.responses(400, relations=True).values.iloc[-1]
    assert last[["currency", "hoarding"]].abs().max() < 1e-8
    assert last.unstack()[list(RELATIONS)].abs().max(axis=None) < 1e-8
    assert shocks.impact.at["e", "hoarding"] == pytest.approx(0, abs=1e-12)


def test_a_scaled_shock_has_its_effect_in_every_draw(shocks):
    scaled = shocks.scaled("money", "m")
    ends = scaled.responses(2, draws=99, level=0.999).long_run.loc["money"]
    assert ends.to_numpy() == pytest.approx(np.outer([1, 0, 0, 1, 1], np.ones(3)), abs=1e-10)
    errors = scaled.series @ scaled.impact.T
    assert errors.to_numpy() == pytest.approx(shocks.fit.residuals.to_numpy())
    assert scaled.variance_decomposition(4).equals(shocks.variance_decomposition(4))
    assert scaled.impact["output"].equals(shocks.impact["output"])


def test_scaling_by_impact_and_scaling_again(shocks):
    scaled = shocks.scaled("currency", "e", 5, effect="impact").scaled("money", "m", 3)
    scaled = scaled.scaled("currency", "e", -0.25, effect="impact")
    assert scaled.impact.at["e", "currency"] == pytest.approx(-0.25)
    assert scaled.long_run.at["p", "money"] == pytest.approx(3)


def test_a_matrix_of_estimates_follows_beta_through_the_bootstrap(fit, shocks):
    matrix = pd.DataFrame(A_TILDE, NAMES, list(STRUCTURE))
    matrix.loc["m", "output"] = -fit.beta.at["y", "demand"]
    responses = fit.identify(structure=matrix.iloc[::-1], **TRANSITORY).responses(3, draws=99)
    pd.testing.assert_frame_equal(responses.long_run, shocks.responses(3, draws=99).long_run)
    ends = responses.long_run.loc["output", "f"], responses.long_run.loc["money", "y"]
    assert np.abs(ends).max() < 1e-10


@pytest.mark.parametrize("seed", range(3))
def test_any_structure_gives_its_columns_times_a_triangle(seed):
    fit = systems.model().fit(systems.RELATIONS)
    matrix = fit.long_run_multiplier @ np.random.default_rng(seed).standard_normal((4, 2))
    effects = fit.identify(structure=matrix).long_run
    triangle = np.linalg.lstsq(matrix, effects)[0]
    assert (matrix @ triangle).to_numpy() == pytest.approx(effects.to_numpy())
    assert triangle[0, 1] == pytest.approx(0, abs=1e-10) and (np.diag(triangle) > 0).all()


def test_a_band_of_one_standard_deviation(fit, shocks):
    responses = shocks.responses(0, draws=199, seed=3, band="sd")
    spread = bootstrap(fit.record, shocks.scheme.impact, 199, 3).values.std(axis=0).T.ravel()
    assert (responses.upper - responses.values).to_numpy()[0] == pytest.approx(spread)
    assert (responses.values - responses.lower).to_numpy()[0] == pytest.approx(spread)
    assert responses.band_description.startswith("one-standard-deviation band")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"structure": STRUCTURE | {"output": {"y": 1, "m": 0.7}}},
            '"m" by 0.7, but the relations',
        ),
        ({"structure": STRUCTURE | {"money": {"m": 1, "pp": 1}}}, 'Did you mean "p"'),
        ({"structure": STRUCTURE | {"money": {"m": "one"}}}, 'holds "one" for "m"'),
        ({"structure": STRUCTURE | {"money": STRUCTURE["foreign"]}}, "2 independent row"),
        ({"structure": dict(reversed(STRUCTURE.items()))}, 'would move "f"'),
        ({"structure": {"money": STRUCTURE["money"]}}, "structure needs 3"),
        ({"structure": {}}, "structure needs 3"),
        ({"structure": A_TILDE}, "must be a DataFrame"),
        ({"structure": STRUCTURE, "permanent": list("abc")}, "drop permanent"),
        ({"structure": STRUCTURE, "order": ["f", "y", "m"]}, "without a missing entry"),
        ({"order": ["y", "f", "p"]}, "strictly exogenous variables first"),
    ],
)
def test_a_bad_identification_is_refused(fit, settings, message):
    with pytest.raises(bu.InputError, match=message):
        fit.identify(**settings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("money", "y"), 'no long-run effect on "y"'),
        (("currency", "e"), "no long-run effect"),
        (("mony", "m"), 'Did you mean "money"'),
        (("money", "m", 0), "other than 0"),
        (("money", "m", float("nan")), "finite"),
    ],
)
def test_a_bad_scale_is_refused(shocks, arguments, message):
    with pytest.raises(bu.InputError, match=message):
        shocks.scaled(*arguments)
