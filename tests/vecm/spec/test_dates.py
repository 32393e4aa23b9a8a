"""A gap is refused in any kind of index, and business days are not gaps."""

import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from tests import systems

DATA = systems.sample(size=60)[["a", "b"]]
QUARTERS = pd.period_range("1990Q1", periods=60, freq="Q")
WEEKDAYS = pd.bdate_range(end="2020-03-30", periods=61)
TRADING = WEEKDAYS.drop(pd.Timestamp("2020-02-17"))
INDEXES = {
    "days": pd.date_range("2020-01-01", periods=60),
    "daily periods": pd.period_range("2020-01-01", periods=60),
    "days across a change of clocks": pd.date_range("2020-03-01", periods=60, tz="Canada/Eastern"),
    "hours": pd.date_range("2020-01-01", periods=60, freq="h"),
    "weeks": pd.date_range("2020-01-03", periods=60, freq="W-FRI"),
    "half-years": pd.date_range("1990-01-01", periods=60, freq="6MS"),
    "elapsed time": pd.to_timedelta(np.arange(60), "D"),
    "decimal years": pd.Index((1990 + np.arange(60) / 12).round(3)),
    "quarters as text": QUARTERS.astype(str),
    "calendar dates": pd.Index(QUARTERS.to_timestamp().date),
    "year and quarter": pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.quarter]),
    "years": pd.Index(np.arange(1950, 2010)),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_one_missing_row_is_refused(kind):
    data = DATA.set_axis(INDEXES[kind])
    assert bu.VECM(data).nobs == 58
    for use in (bu.VECM, bu.unit_root_table, bu.portmanteau_test, bu.arch_test):
        with pytest.raises(bu.InputError, match="The dates jump"):
            use(data.iloc[np.arange(60) != 30])


@pytest.mark.parametrize("index", [WEEKDAYS[1:], TRADING, TRADING.to_period("D")])
def test_business_days_run_on_over_the_weekend(index):
    days = ["2020-03-31", "2020-04-01", "2020-04-02", "2020-04-03", "2020-04-06"]
    data = DATA.set_axis(index)
    fit = bu.VECM(data[["a"]], exog_i1=data[["b"]]).fit(rank=0)
    mean = fit.forecast(5, exog_i1=pd.DataFrame({"b": 7.0}, pd.to_datetime(days))).mean
    assert list(mean.index.astype(str)) == days and type(mean.index) is type(index)
    assert (mean["b"] == 7).all()
    with pytest.raises(bu.InputError, match="jump from 2020-01-17 to 2020-01-27"):
        bu.VECM(data.drop(data.loc["2020-01-20":"2020-01-24"].index))


def test_business_days_work_from_a_file(tmp_path):
    DATA.set_axis(TRADING).to_csv(tmp_path / "prices.csv", index_label="date")
    mean = bu.VECM(bu.read_table(tmp_path / "prices.csv")).fit(rank=1).forecast(5).mean
    assert str(mean.index[-1]) == "2020-04-06"


def test_half_years_run_on_by_the_calendar():
    dates = pd.DatetimeIndex(list(INDEXES["half-years"]))
    mean = bu.VECM(DATA.set_axis(dates)).fit(rank=1).forecast(2).mean
    assert list(mean.index.astype(str)) == ["2020-01-01", "2020-07-01"]
