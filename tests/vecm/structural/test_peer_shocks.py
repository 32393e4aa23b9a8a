"""Shocks as R's vars gives them for Pfaff's (2008) Canada, and as King and others (1991) print."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from tests.shared import quarterly, shared_file

VARIABLES = ["prod", "e", "U", "rw"]
SHOCKS = ["technology", "labour_demand", "labour_supply", "wage"]


def pfaff(*supply_leaves_alone):
    return bu.Zeros(
        shocks=SHOCKS,
        transitory=["wage"],
        long_run={"labour_demand": ["prod"], "labour_supply": ["prod", *supply_leaves_alone]},
        impact={"labour_demand": ["rw"]},
    )


def peer(name, index):
    return pd.read_csv(shared_file(f"peers/{name}.csv"), index_col=index).sort_index()


def assert_as_peer(ours, theirs, tolerance):
    assert_allclose(ours.loc[theirs.index, theirs.columns], theirs, rtol=0, atol=tolerance)


@pytest.fixture(scope="module")
def fit():
    data = quarterly("peers/pfaff2008_canada_data.csv")[VARIABLES]
    return bu.VECM(data, 3, "restricted_trend").fit(rank=1)


@pytest.mark.parametrize("matrix", ["impact", "long_run"])
def test_exactly_identified_zeros(fit, matrix):
    shocks = fit.identify(scheme=pfaff())
    theirs = peer("svec_canada_matrices", [0, 1, 2]).loc["exact", matrix]
    assert_as_peer(getattr(shocks, matrix), theirs, 1e-6)
    assert shocks.lr_test.df == 0


def test_over_identified_zeros(fit):
    shocks, theirs = fit.identify(scheme=pfaff("U")), peer("svec_canada_matrices", [0, 1, 2])
    signs = np.sign((shocks.impact * theirs.loc["over", "impact"]).sum())
    for matrix in ("impact", "long_run"):
        assert_as_peer(getattr(shocks, matrix) * signs, theirs.loc["over", matrix], 1e-4)
    with pytest.warns(bu.InferenceWarning, match="takes the long-run effects as known"):
        test = shocks.lr_test
    assert (test.statistic, test.df) == (pytest.approx(6.07452, abs=1e-4), 1)
    assert test.pvalue < 0.05 < shocks.test(199).bootstrap_pvalue


@pytest.mark.parametrize(
    ("scheme", "name"), [(pfaff(), "svec_canada_fevd"), (bu.Recursive(), "cholesky_fevd_canada")]
)
def test_variance_shares(fit, scheme, name):
    assert_as_peer(fit.identify(scheme=scheme).variance_decomposition(48), peer(name, [0, 1]), 1e-6)


def test_responses_of_every_kind(fit):
    theirs = peer("responses_canada", [0, 1, 2])
    traced = {
        "svec": fit.identify(scheme=pfaff()).responses,
        "cholesky": fit.identify(scheme=bu.Recursive(VARIABLES)).responses,
        "unit": fit.unit_responses,
        "generalized": fit.generalized_responses,
    }
    assert set(traced) == set(theirs.index.unique("kind"))
    for kind, responses in traced.items():
        values = responses(48).values
        ours = pd.concat({shock: values[shock] for shock in values.columns.unique("shock")})
        assert_as_peer(ours, theirs.loc[kind], 1e-6)


def test_the_set_that_signs_leave(fit):
    scheme = bu.Signs({"demand": {"e": "+", "U": "-", "rw": "+"}}, rotations=400_000)
    shocks, theirs = fit.identify(scheme=scheme), peer("sign_restrictions_canada", [0, 1])
    # We also try each rotation reversed, which doubles the share accepted.
    assert shocks.accepted / shocks.rotations == pytest.approx(2 * 0.1646, abs=0.003)
    found = shocks.responses(20)
    bounds = {"lower_bound": found.set_lower, "upper_bound": found.set_upper}
    shares = {"q16": 0.16, "median": 0.5, "q84": 0.84}
    quantiles = {name: found.quantile(share) for name, share in shares.items()}
    for tables, tolerance in ((bounds, 1e-5), (quantiles, 0.01)):
        ours = pd.DataFrame({name: table["demand"].stack() for name, table in tables.items()})
        assert_as_peer(ours, theirs[list(tables)], tolerance)


def test_king_plosser_stock_watson_table_5():
    variables = ["y", "c", "i", "mp", "R", "dp"]
    data = quarterly("peers/kpsw1991_data.csv").loc[pd.Period("1954Q1") - 9 : "1988Q4", variables]
    fit = bu.VECM(data.assign(R=data["R"] / 400), 9).fit(
        ["c - y - 1.336*R + 1.336*dp", "i - y + 1.12*R - 1.12*dp", "mp - 1.197*y + 5.372*R"]
    )
    structure = {
        "growth": [1, 1, 1, 1.197, 0, 0],
        "inflation": [0, 0, 0, -5.372, 1, 1],
        "real_rate": [0, 1.336, -1.12, -5.372, 1, 0],
    }
    shocks = fit.identify(structure=pd.DataFrame(structure, variables))
    shares, lasting = shocks.variance_decomposition(24), shocks.long_run**2
    for shock in structure:
        ours = shares[shock].unstack("variable")
        ours.loc[120] = lasting[shock] / lasting.sum(axis=1)  # their row for the long run
        assert_as_peer(100 * ours, peer("kpsw1991_table5", [0, 1, 2]).loc["estimate", shock], 0.75)
