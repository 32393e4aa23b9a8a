"""Lower the frequency of a table."""

import numpy as np
import pandas as pd

from beam_utils.data.periods import FREQUENCY_NAMES, frequency_of
from beam_utils.errors import InputError

# Holidays close a market for a week at most. A longer silence is a hole.
LONGEST_CLOSURE = 7


def aggregate(table: pd.DataFrame, frequency: str, rule: str = "mean") -> pd.DataFrame:
    """Return the mean (or "last", or "sum") of each period. An incomplete period is missing.

    A period of months or quarters needs them all. For days and weeks, see `_covered_periods`.
    """
    own = frequency_of(table)
    if own == frequency:
        return table
    if list(FREQUENCY_NAMES).index(own) > list(FREQUENCY_NAMES).index(frequency):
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
    step = int(np.median(np.diff(days)))
    weekly = step >= 5
    covered = (ends >= days[0]) & (starts <= days[-1])
    for before in np.flatnonzero(np.diff(days) > (step + 3 if weekly else LONGEST_CLOSURE)):
        # What would have been observed in the silence, and so which periods lack something.
        margin = step if weekly else 1
        first, last = days[before] + margin, days[before + 1] - margin
        overlap = np.minimum(ends, last) - np.maximum(starts, first) + 1
        covered &= overlap <= (0 if weekly else 3)
    if weekly:
        return covered & (starts > days[0] - step) & (ends < days[-1] + step)

    # A last row that is marked as missing still shows that the file reaches that day.
    reach = series.index.asi8[-1] if series.index.asi8[-1] - days[-1] <= 3 else days[-1]
    week = "1111100" if np.is_busday(days.astype("datetime64[D]")).all() else "1111111"

    def open_days(first: np.ndarray, stop: np.ndarray) -> np.ndarray:
        return np.busday_count(first.astype("datetime64[D]"), stop.astype("datetime64[D]"), week)

    # The first working day may be a holiday, as New Year's Day is.
    spare = 1 if week == "1111100" else 0
    return (
        covered
        & (open_days(starts, days[:1]) <= spare)
        & (open_days(np.array([reach + 1]), ends + 1) <= 0)
    )
