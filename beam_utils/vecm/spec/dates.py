"""What the engine needs from an index: regular steps, the season, and the dates that follow."""

import numpy as np
import pandas as pd

from beam_utils.support.errors import InputError

PERIODS_OF_MONTHS = {1: "M", 3: "Q", 12: "Y"}
SEASONS = {"M": 12, "Q": 4}


def as_periods(index: pd.Index) -> pd.Index:
    """Return monthly, quarterly or yearly timestamps as periods; any other index as it is."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return index
    smallest_step = int(np.abs(np.diff(12 * index.year + index.month)).min())
    if smallest_step in PERIODS_OF_MONTHS:
        return index.tz_localize(None).to_period(PERIODS_OF_MONTHS[smallest_step])
    return index


def require_regular(index: pd.Index) -> None:
    """Refuse dates that repeat, run backwards or skip a period: a lag would then be wrong."""
    dates = as_periods(index)
    if dates.has_duplicates:
        raise InputError(f"The date {dates[dates.duplicated()][0]} appears twice. Keep one row.")
    if not dates.is_monotonic_increasing:
        raise InputError("The dates are not in increasing order. Sort the rows with sort_index().")
    if isinstance(dates, pd.PeriodIndex):
        skips = np.diff(dates.asi8) > dates.freq.n
    elif pd.api.types.is_integer_dtype(dates) and len(dates) > 1:
        skips = np.diff(dates) > np.diff(dates).min()
    else:
        return
    if skips.any():
        row = int(skips.argmax())
        raise InputError(
            f"The dates jump from {dates[row]} to {dates[row + 1]}. "
            "Fill in the missing rows, or choose a window that avoids them."
        )


def seasons_in_year(index: pd.Index) -> int | None:
    dates = as_periods(index)
    return SEASONS.get(dates.freqstr[0]) if isinstance(dates, pd.PeriodIndex) else None


def first_season(index: pd.Index, seasons: int) -> int:
    """Return the season of the first row, from 0: by the calendar when the index has one."""
    if seasons != seasons_in_year(index):
        return 0
    first = as_periods(index)[0]
    return (first.month if seasons == 12 else first.quarter) - 1


def following(index: pd.Index, count: int) -> pd.Index:
    """Return the `count` dates after the last one."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=count, name=index.name)
    if isinstance(index, pd.DatetimeIndex):
        periods = as_periods(index)
        if isinstance(periods, pd.PeriodIndex):
            # Keep the reader's habit of stamping a period with its first day or its last.
            how = "end" if index[-1].is_month_end else "start"
            return following(periods, count).to_timestamp(how=how).normalize().tz_localize(index.tz)
        step = index.freq or index[-1] - index[-2]
        return pd.date_range(index[-1], periods=count + 1, freq=step, name=index.name)[1:]
    if pd.api.types.is_integer_dtype(index):
        step = int(index[-1] - index[-2])
        return pd.Index(index[-1] + step * np.arange(1, count + 1), name=index.name)
    return pd.RangeIndex(len(index), len(index) + count)


def period_name(index: pd.Index) -> str:
    return {12: "month", 4: "quarter"}.get(seasons_in_year(index) or 0, "period")


def row_of(index: pd.Index, date: object, name: str, *, last: bool = False) -> int:
    """Return the row of a date. A longer period means its first part, or with `last` its last."""
    dates, label = as_periods(index), date
    try:
        if isinstance(dates, pd.PeriodIndex):
            label = pd.Period(date if isinstance(date, pd.Period) else str(date))
            label = label.asfreq(dates.freq, "end" if last else "start")
        rows = np.atleast_1d(np.arange(len(dates))[dates.get_loc(label)])
        return int(rows[-1 if last else 0])
    except (LookupError, ValueError, TypeError, AttributeError, pd.errors.InvalidIndexError):
        raise InputError(
            f'{name} is "{date}", which is not a date of the sample. '
            f"Choose one from {dates[0]} to {dates[-1]}."
        ) from None
