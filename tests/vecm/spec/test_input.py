"""Formulas, identification, and input that must be refused with its cause."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from tests import systems
from tests.systems import NAMES, RELATIONS


@pytest.mark.parametrize(
    ("relations", "rank", "df"),
    [
        (RELATIONS, 2, 4),
        (["a - 0.5*b"], 2, 3),
        (["a + k*b + j*c + i*d", "a + l*b + m*c + n*d"], 2, 2),  # x is excluded from both
        (["k*a + j*b"], 1, 3),
        (["a + k*b", "c + k*d"], 2, 5),
        (["a + k*b + j*c + i*d"], 2, 0),
    ],
)
def test_degrees_of_freedom(relations, rank, df):
    assert systems.model().test(relations, rank=rank).df == df


def test_spellings_of_one_relation_agree():
    spellings = ["a - 0.5*b", "-.5 * b+a", " +1*a − 5e-1*`b` + 0*c ", "a + -0.5*b", "a - b*0.5"]
    assert (
        len({tuple(systems.model().fit([text]).beta.iloc[:, 0].round(12)) for text in spellings})
        == 1
    )


@pytest.mark.parametrize(
    ("relations", "message"),
    [
        (
            {"money": "a - bb"},
            'Relation "money" names "bb", which is not a variable. Did you mean "b"',
        ),
        (["a + __import__('os')"], 'unexpected "\\("'),
        (["a - b*c"], "multiplies b by c"),
        (["a + k*a"], 'names "a" twice'),
        (["a - 3"], "bare number"),
        (["a -"], "ends in an operator"),
        (["a b"], 'unexpected "b"'),
        (["a + k*const"], "restricted_constant"),
        (["a - b", "2*b - 2*a"], 'Relation "relation2" says nothing new'),
        (["x"], "says nothing new"),
        ({"loose": "k*a + j*b"}, 'Relation "loose" lacks a normalisation'),
        (
            {"wide": "a + k*b + j*c", "narrow": "b - c"},
            'Relation "wide" lacks 1 restriction.*"narrow"',
        ),
        (["a", "b", "c", "d", "a - b"], "4 endogenous variables"),
        (None, "rank="),
        (2, "rank="),
    ],
)
def test_bad_relations(relations, message):
    with pytest.raises(bu.InputError, match=message):
        systems.model().fit(relations)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda d: d.assign(b=d["b"].mask(d.index == "1960Q1")),
            '"b" has a missing value at 1960Q1',
        ),
        (
            lambda d: d.assign(x=d["x"].mask(d.index == "1960Q1", np.inf)),
            '"x" holds "inf" at 1960Q1',
        ),
        (lambda d: d.assign(c="high"), '"c" holds "high"'),
        (lambda d: d.assign(c=3.0), '"c" is constant'),
        (lambda d: d.assign(d=d["a"] - 2 * d["b"] + 7), '"d" is collinear with "a", "b"'),
        (lambda d: d.assign(d=0.1 * np.arange(300)), '"d" is collinear with the constant'),
        (lambda d: d.iloc[:15], '"a".* too short: it has 15 observations.*at least 19'),
        (lambda d: d.drop(pd.Period("1960Q1")), "jump from 1959Q4 to 1960Q2"),
        (lambda d: d.drop(pd.Period("1960Q1")).to_timestamp(), "jump from 1959Q4 to 1960Q2"),
        (lambda d: pd.concat([d, d.iloc[-1:]]), "2025Q1 appears twice"),
        (lambda d: d.iloc[::-1], "increasing order"),
    ],
)
def test_bad_data(spoil, message):
    with pytest.raises(bu.InputError, match=message):
        systems.model(spoil(systems.sample()))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lags": 0}, "lags must be at least 1"),
        ({"lags": 1.5}, "whole number"),
        ({"deterministic": "const"}, 'Did you mean "constant"'),
        ({"exog": systems.sample()[["a"]]}, '"a" is used twice'),
        ({"exog": systems.sample()["a"].rename("z").iloc[5:]}, "no row for 1950Q2"),
        ({"exog": 0 * systems.sample()["a"].rename("step")}, '"step" is constant'),
        ({"exog": np.ones(300)}, "pandas"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(bu.InputError, match=message):
        systems.model(**settings)


def test_limits():
    with pytest.raises(bu.InputError, match="limit of 30"):
        bu.VECM(pd.DataFrame(np.ones((500, 31))))
    with pytest.raises(bu.InputError, match="limit of 1,000,000"):
        systems.model().fit(RELATIONS).identify().responses(draws=1_000_001)


def test_identification_says_what_it_cannot_do():
    model = systems.model()
    with pytest.raises(bu.InputError, match=r'"x" is inside a relation.*Assumption 3\.1'):
        model.fit(rank=2).identify()
    with pytest.raises(bu.InputError, match="needs 2 name"):
        model.fit(RELATIONS).identify(["only"])
    with pytest.raises(bu.InputError, match='cannot move "a", "b" independently'):
        model.fit(RELATIONS).identify(order=["a", "b"])
    with pytest.raises(bu.InputError, match="too few variables are left"):
        model.fit(RELATIONS, weakly_exogenous=NAMES[:3])
