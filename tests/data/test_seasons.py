import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from beam_utils.data.seasons import seasonally_adjusted
from beam_utils.data.series import continued, quarterly, read_bundled, read_series, splice
from beam_utils.support.errors import InputError
from tests.shared import shared_file

PATTERN = np.array([-0.03, 0.0, 0.01, 0.02])


def official(name):
    return read_series(name, shared_file("series_2026"))


def walk(seed, name="plain"):
    dates = pd.period_range("1970Q1", periods=120, freq="Q")
    steps = np.random.default_rng(seed).normal(0.01, 0.01, len(dates))
    return pd.Series(np.exp(steps.cumsum()), dates, name=name)


def with_seasons(series):
    return (series * np.exp(PATTERN[series.index.quarter - 1])).rename("seasonal")


def test_a_known_pattern_is_removed_and_missing_ends_stay():
    trend = pd.Series(np.exp(0.01 * np.arange(120)), walk(0).index)
    trend.iloc[:2] = np.nan
    assert_allclose(seasonally_adjusted(with_seasons(trend)), trend, rtol=1e-6)


def test_our_adjusted_cpi_is_near_the_official_one():
    raw, theirs = official("ca_cpi"), official("ca_cpi_sa_1992")
    gaps = [np.log(cpi / theirs).diff().std() for cpi in (seasonally_adjusted(raw), raw)]
    assert gaps[0] < 0.6 * gaps[1]


@pytest.mark.parametrize(
    ("series", "cause"),
    [(walk(0)[:8], "3 years"), (walk(0).drop("1980Q2"), "1980Q2"), (-walk(0), "not positive")],
)
def test_what_cannot_be_adjusted_is_refused(series, cause):
    with pytest.raises(InputError, match=cause):
        seasonally_adjusted(series)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("last", ["1985Q1", "1995Q1"])
def test_links_need_the_same_seasons_with_or_without_an_overlap(seed, last):
    older, newer = walk(seed)[:last], walk(seed + 100)["1985Q1":]
    assert len(splice(older, newer, "1985Q1")) == 120
    assert len(splice(with_seasons(older), with_seasons(newer), "1985Q1")) == 120
    with pytest.raises(InputError, match="seasonal has the stronger"):
        splice(with_seasons(older), newer, "1985Q1")
    for is_rate in (False, True):
        with pytest.raises(InputError, match="seasonal has the stronger"):
            continued(older, with_seasons(older.combine_first(newer)), is_rate=is_rate)


def test_unadjusted_official_series_are_not_linked_to_adjusted_ones():
    older, money = read_bundled("otto_m1"), quarterly(official("ca_m1"))
    for date in ("1976Q1", "1988Q4"):
        with pytest.raises(InputError, match="ca_m1 has the stronger"):
            splice(older, money, date)
        splice(older, seasonally_adjusted(money), date)
    with pytest.raises(InputError, match="ca_cpi has the stronger"):
        splice(official("ca_cpi"), official("ca_cpi_sa_1992"), "1992-01")
