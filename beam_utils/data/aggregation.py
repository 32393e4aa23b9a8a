"""Lower the frequency of a table."""

import numpy as np
import pandas as pd

from beam_utils.data.periods import FREQUENCIES, FREQUENCY_NAMES, frequency_of
from beam_utils.support.errors import InputError

# Holidays close a market for a week at most. A longer silence is a hole.
LONGEST_CLOSURE = 7


def aggregate(table: pd.DataFrame, frequency: str, rule: str = "mean") -> pd.DataFrame:
    """Return the mean (or "last", or "sum") of each period. An incomplete period is missing.

    A period of months or quarters needs them all. For days and weeks, see `_covered_periods`.
    """
    own = frequency_of(table)
    if own == frequency:
        return table
    if FREQUENCIES.index(own) > FREQUENCIES.index(frequency):
        raise InputError(
            f"{table.columns[0]} is {FREQUENCY_NAMES[own]}, so it cannot be made "
            f"{FREQUENCY_NAMES[frequency]}: that would mean inventing values."
        )
    table = table.sort_index()
    groups = table.index.asfreq(frequency)
    periods = pd.period_range(groups.min(), groups.max(), name="date")
    grouped = table.groupby(groups)
    if own == "D":
        complete = np.column_stack(
            [_covered_periods(column, periods) for _, column in table.items()]
        )
    else:
        parts = periods[0].asfreq(own, "end").ordinal - periods[0].asfreq(own, "start").ordinal + 1
        complete = grouped.count().reindex(periods).to_numpy() == parts
    return grouped.agg(rule).reindex(periods).where(complete)


def _covered_periods(series: pd.Series, periods: pd.PeriodIndex) -> np.ndarray:
    """Tell which periods a daily or weekly series covers from end to end, holidays apart."""
    days = series.dropna().index.asi8
    if len(days) < 2:
        return np.zeros(len(periods), bool)
    starts, ends = periods.asfreq("D", "start").asi8, periods.asfreq("D", "end").asi8
    gaps = np.diff(days)
    step = int(np.median(gaps))
    weekly = step >= 5
    weekdays_only = not weekly and np.is_busday(days.astype("datetime64[D]")).all()
    week = "1111100" if weekdays_only else "1111111"
    step, longest = (step, step + 3) if weekly else (1, LONGEST_CLOSURE)

    def days_due(first: int, last: int) -> np.ndarray:
        """Count, for each period, its days from `first` to `last` that should have a value."""
        span = np.array([np.maximum(starts, first), np.minimum(ends, last) + 1], "datetime64[D]")
        return np.asarray(np.busday_count(span[0], span[1], week))

    # A last row that is marked as missing, for a holiday, still shows that the file reaches it.
    last_row = series.index.asi8[-1]
    reach = last_row if not weekly and last_row - days[-1] <= 3 else days[-1]
    # The first working day may be a holiday, as New Year's Day is.
    covered = days_due(starts[0], days[0] - step) <= int(weekdays_only)
    covered &= days_due(reach + step, ends[-1]) <= 0
    for before in np.flatnonzero(gaps > longest):
        covered &= days_due(days[before] + step, days[before + 1] - step) <= 0
    return covered
