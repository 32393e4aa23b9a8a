import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from beam_utils.data.aggregation import aggregate


def on(days):
    return pd.DataFrame({"a": np.arange(len(days), dtype=float)}, days.to_period("D"))


def complete_months(table):
    return aggregate(table, "M").dropna().index.month.tolist()


@pytest.mark.parametrize("rule", ["mean", "last", "sum"])
@pytest.mark.parametrize("step", ["D", "B", "W-WED"])
def test_whole_periods_agree_with_pandas(rule, step):
    table = on(pd.date_range("2001-01-01", "2002-12-31", freq=step))
    expected = table.to_timestamp().resample("QS").agg(rule)
    assert_allclose(aggregate(table, "Q", rule), expected)


@pytest.mark.parametrize(
    ("start", "end", "step", "months"),
    [
        ("2021-01-04", "2021-03-31", "B", [1, 2, 3]),  # New Year's Day was a Friday
        ("2021-01-06", "2021-03-30", "B", [2]),
        ("2021-05-03", "2021-07-30", "B", [5, 6, 7]),  # both ends are weekends
        ("2021-05-02", "2021-07-30", "D", [6]),
        ("2021-01-06", "2021-03-31", "W-WED", [1, 2, 3]),
        ("2021-01-13", "2021-03-24", "W-WED", [2]),
    ],
)
def test_a_period_that_the_data_cover_in_part_is_missing(start, end, step, months):
    assert complete_months(on(pd.date_range(start, end, freq=step))) == months


@pytest.mark.parametrize(
    ("step", "first", "last", "months"),
    [
        ("B", "2001-09-11", "2001-09-14", [8, 9, 10]),
        ("B", "2001-09-10", "2001-09-21", [8, 10]),
        ("B", "2001-09-01", "2001-09-30", [8, 10]),
        ("B", "2001-08-29", "2001-09-20", [10]),
        ("W-WED", "2001-09-12", "2001-09-12", [8, 10]),
    ],
)
def test_a_closure_is_no_hole_but_a_longer_silence_is(step, first, last, months):
    table = on(pd.date_range("2001-08-01", "2001-10-31", freq=step))
    table.loc[first:last] = np.nan
    assert complete_months(table) == months


def test_a_quarter_needs_all_three_months():
    table = pd.DataFrame({"a": np.arange(10.0)}, pd.period_range("1975-02", periods=10, freq="M"))
    table.loc["1975-08"] = np.nan
    assert_allclose(aggregate(table, "Q", "sum")["a"], [np.nan, 9, np.nan, np.nan])
