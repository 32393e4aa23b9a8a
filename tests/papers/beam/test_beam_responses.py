"""The pieces behind the chapters on BEAM's relations and responses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from beam_utils.papers import beam
from tests.chapters.in_process import run_cells


@pytest.fixture(scope="module")
def stored():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BEAM_DATA", "no such folder")
        return beam.load(moments_suffice=True)


def test_artificial_rows_have_the_stored_products(stored):
    rows = np.hstack(beam.relations.artificial_rows(stored.model))
    assert_allclose(rows.T @ rows / stored.model.nobs, stored.model.moments, atol=1e-8)


def test_the_terms_are_a_constant_and_a_step_if_there_is_one(stored):
    assert stored.terms.sum().to_dict() == {"const": 336, "shift": 120}
    assert list(beam.load(break_date=None).terms) == ["const"]


def test_a_simulated_history_comes_with_the_errors_that_made_it(stored):
    history, errors, origin = beam.responses.history_and_residuals(stored, seed=0)
    assert "simulated" in origin and len(history) == len(errors) + beam.LAGS
    standardised = np.linalg.solve(np.linalg.cholesky(stored.fit.covariance), errors.T)
    assert_allclose(standardised @ standardised.T / len(errors), np.eye(6), atol=0.25)


def test_a_gaussian_bootstrap_checks_no_claim_of_significance(stored):
    bands = {"draws": 19, "band": "percentile"}
    us, own = stored.fit.exogenous_responses(12, **bands), stored.shocks.responses(12, **bands)
    found = beam.responses.findings(stored, us, own, short_run=12)
    assert found["figure2.onr.lasting"] is None and found["figure3.inf.falls"]
    assert set(beam.responses.corrected_figures(own).values()) == {None}


def test_a_draw_that_fails_is_left_out_unless_all_do():
    outcomes = iter([1, None, 3, None])

    def draw():
        if (outcome := next(outcomes)) is None:
            raise bu.ConvergenceError("No maximum.")
        return outcome

    assert beam.responses.repeat(draw, 3) == [1, 3]
    with pytest.raises(bu.ConvergenceError, match="All 1"):
        beam.responses.repeat(draw, 1)


def test_rejected_and_unbounded_relations_are_named_and_give_no_lasting_effect(official):
    report = run_cells("beam/shocks", start="1991-01", end="2019-12", draws=0)["report"]
    rejected, unbounded = report.cautions
    assert "rejects" in rejected and "no bound" in unbounded
    assert report.outcome().answer.endswith("no lasting effect is given.")
