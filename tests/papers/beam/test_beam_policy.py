import numpy as np
import pytest

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.papers.beam import policy as beam_policy


@pytest.mark.parametrize(("end", "published"), [("2001-12", 3.4), ("2002-12", 3.2)])
def test_the_neutral_rates_of_the_draft(official, end, published):
    advice = bu.policy_advice(beam.load(end=end).shocks, 2, "onr")
    assert advice.neutral == pytest.approx(published, rel=0.25)


@pytest.mark.parametrize(("start", "date"), [("1975-01", "2001-12"), ("1975Q1", "2001Q4")])
def test_earlier_advice_uses_no_later_data(start, date):
    study = beam.load(start=start)
    assert len(study.fit.residuals) == study.model.nobs  # fills the cache that as_of must not reuse
    earlier = beam_policy.as_of(study, study.variables.loc[:date].index[-1])
    ours, expected = (
        bu.policy_advice(known.shocks, 2, "onr")
        for known in (earlier, beam.load(None, start, date))
    )
    np.testing.assert_allclose(ours.adjusted, expected.adjusted)
    decided = beam_policy.following_year(earlier, "overnight_rate")
    np.testing.assert_allclose(decided, study.variables["onr"]["2002"])


def test_the_us_scenario_is_complete_after_a_year():
    study = beam.load(start="1975Q1")
    moved = beam_policy.us_scenario(study, -4, 6) - study.fit.forecast(6).mean["yus"]
    np.testing.assert_allclose(moved, [-1, -2, -3, -4, -4, -4])
    with pytest.raises(bu.InputError, match="us_change must be a number"):
        beam_policy.us_scenario(study, "a slump", 6)


def test_a_finding_needs_its_whole_window():
    output = beam.load(start="1981Q2").variables["y"]
    assert beam_policy.over(output, "1982", "1983", len) == 8
    assert beam_policy.over(output, "1981", "1983", len) is None
    assert beam_policy.over(output, "2002", "2003", len) is None
