"""Kasumovich's three models, on the official and the bundled series."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from beam_utils.papers import money_shocks
from beam_utils.papers.money_shocks import series as money_shocks_series
from beam_utils.papers.money_shocks import tables as paper
from beam_utils.papers.money_shocks.designs import DESIGNS


@pytest.fixture(params=["official", "bundled"])
def kind(request):
    if request.param == "official":
        request.getfixturevalue("official")
    return request.param


def test_the_income_elasticity_and_the_unit_price_elasticity(official):
    study = money_shocks.load()
    assert study.source.is_replication and study.model.nobs == 150
    assert -study.fit.beta.at["y", "gap"] == pytest.approx(0.70, rel=0.25)
    assert study.fit.lr_test.pvalue > 0.05


def test_a_separate_implementation_agrees(official):
    """Its ramp enters the relation a quarter ahead of the levels."""
    study = money_shocks.load(break_date="1979Q4")
    ranks = study.model.rank_test(draws=99).table
    beta, alpha = (matrix["gap"] for matrix in paper.in_paper_units(study.fit))
    ours = [*ranks.loc[0, ["lmax", "trace"]], *beta[["y", "R", "D81"]], alpha["m"]]
    ours += [study.fit.lr_test.pvalue, study.shocks.impact.at["m", "money"]]
    assert ours == pytest.approx([32.09, 84.25, -0.74, 0.05, 0.16, -0.12, 0.32, 0.17], abs=0.006)


@pytest.mark.parametrize("model", ["benchmark", "open_economy"])
def test_the_m_shock_is_neutral_and_exactly_one_per_cent(kind, model):
    study = money_shocks.load(model)
    expected = [float(name in ("m", "p", "pfx")) for name in study.design.variables]
    assert study.source.kind == kind
    assert study.shocks.long_run["money"].tolist() == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("model", DESIGNS)
def test_responses_reach_their_limits_or_the_chapter_warns(kind, model):
    study = money_shocks.load(model)
    last = study.shocks.responses(5000).values.iloc[-1].unstack("shock")
    settled = (last - study.shocks.long_run).abs().max(axis=None) < 1e-4
    assert settled == ("explosive" not in paper.speed_of_return(study.fit))
    assert settled or kind == "bundled"


@pytest.mark.parametrize("model", ["open_economy", "rate_shock"])
def test_canada_never_moves_the_united_states(kind, model):
    study = money_shocks.load(model)
    foreign = list(study.design.foreign)
    values = study.shocks.responses(60).values
    for shock in study.shocks.impact.columns[len(foreign) :]:
        assert not values[shock][foreign].any(axis=None)


def test_the_r_shock_dies_out(official):
    shocks = money_shocks.load("rate_shock").shocks
    assert shocks.impact.at["R", "policy"] > 0
    assert shocks.responses(5000).values["policy"].iloc[-1].abs().max() < 1e-6


def test_leading_vectors_are_the_unrestricted_fit():
    model = money_shocks.load("rate_shock").model
    vectors = paper.leading_vectors(model, {"gap": "mp", "parity": "R"})
    assert vectors.loglik == pytest.approx(model.fit(rank=2).loglik)
    assert vectors.beta.at["mp", "gap"] == vectors.beta.at["R", "parity"] == 1
    first = model.fit(rank=1).beta.iloc[:, 0]
    assert vectors.beta["gap"].tolist() == pytest.approx((first / first["mp"]).tolist())


def test_paper_units_are_those_of_plain_logarithms():
    study = money_shocks.load("rate_shock")
    plain = study.variables.assign(y=study.variables["y"] / 100, mp=study.variables["mp"] / 100)
    refit = study.variant(variables=plain).fit
    for ours, theirs in zip(
        paper.in_paper_units(study.fit), (refit.beta, refit.alpha), strict=True
    ):
        assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-5, abs=1e-9)


def test_the_ramp_climbs_through_1980_to_1982():
    ramp = money_shocks.ramp(pd.period_range("1979Q1", "1983Q4", freq="Q"))
    assert ramp.tolist() == pytest.approx([0] * 4 + list(np.arange(1, 13) / 12) + [1] * 4)


@pytest.mark.parametrize("model", DESIGNS)
def test_a_readers_file_gives_what_the_same_series_give(tmp_path, model):
    levels = money_shocks_series.bundled_levels(DESIGNS[model].columns).dropna()
    levels.rename(columns={"money": "M1"}).to_csv(tmp_path / "mine.csv", index_label="date")
    mine = money_shocks.load(model, tmp_path / "mine.csv", columns="money=M1")
    assert mine.source.kind == "user" and not mine.source.is_replication
    pd.testing.assert_frame_equal(mine.model.data, money_shocks.load(model).model.data)


def test_only_the_papers_settings_on_the_official_series_get_a_verdict(official, monkeypatch):
    for settings in ({"start": 1960}, {"end": "1990Q4"}, {"lags": 4}, {"break_date": ""}):
        study = money_shocks.load(**settings)
        assert len(study.source.departures) == 1 and study.fit.rank == 1
    _, *others = money_shocks.load().alternatives().values()
    assert len(others) == 3 and not any(other.source.is_replication for other in others)
    monkeypatch.setenv("BEAM_DATA", "no such folder")
    assert not money_shocks.load().source.is_replication


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": "closed"}, "one of the paper's models"),
        ({"start": 1940}, "outside the bundled series"),
        ({"end": 1975}, "The ramp is flat"),
        ({"start": 1981, "end": 1983}, "too short"),
        ({"lags": 0}, "at least 1"),
        ({"columns": "money=M1"}, "needs data as well"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(bu.InputError, match=message):
        money_shocks.load(**settings)
