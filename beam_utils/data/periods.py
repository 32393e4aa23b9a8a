"""Dates as parameters, windows of a table, and dummies."""

import re
from numbers import Integral
from typing import TypeAlias

import pandas as pd

from beam_utils.errors import InputError

PERIOD = re.compile(r"(\d{4})(?:[-/m](\d{1,2})(?:-(\d{1,2}))?|[- ]?q([1-4]))?", re.IGNORECASE)
FREQUENCY_NAMES = {"D": "daily", "M": "monthly", "Q": "quarterly", "Y": "yearly"}

Date: TypeAlias = str | int | pd.Period


def parse_period(
    value: object, name: str, frequency: str | None = None, *, last: bool = False
) -> pd.Period:
    """Read a date parameter. A longer period means its first part, or with `last` its last."""
    if isinstance(value, float):
        raise InputError(
            f"{name} arrived as the number {value}, which is ambiguous: 1975.10 and 1975.1 are the "
            "same number. Write a month as 1975-10 and a quarter as 1975Q1."
        )
    period = value if isinstance(value, pd.Period) else _from_text(value, name)
    return period.asfreq(frequency, "end" if last else "start") if frequency else period


def _from_text(value: object, name: str) -> pd.Period:
    match = PERIOD.fullmatch(str(value).strip()) if isinstance(value, str | Integral) else None
    if not match or not 1 <= int(match[2] or 1) <= 12:
        raise InputError(
            f'{name} is "{value}", which is not a date. Write 1975-01, 1975Q1 or 1975.'
        )
    year, month, _, quarter = match.groups()
    if quarter:
        return pd.Period(year=int(year), quarter=int(quarter), freq="Q")
    return pd.Period(year=int(year), month=int(month or 1), freq="M" if month else "Y")


def frequency_of(table: pd.DataFrame | pd.Series) -> str:
    """Return "D", "M", "Q" or "Y"."""
    return table.index.freqstr[0]


def window_frequency(start: Date | None, end: Date | None) -> str | None:
    """Return "Q" if a bound is written as a quarter, which asks for quarterly data."""
    bounds = [parse_period(date, name) for name, date in (("start", start), ("end", end)) if date]
    return "Q" if any(bound.freqstr[0] == "Q" for bound in bounds) else None


def window(
    table: pd.DataFrame, start: Date | None, end: Date | None, origin: str = "the data"
) -> pd.DataFrame:
    """Return the rows from `start` to `end`, complete. None means as far as all columns reach."""
    for name in table.columns[table.isna().all()]:
        raise InputError(f"{name} has no values in {origin}.")
    frequency = frequency_of(table)
    firsts = {name: table[name].first_valid_index() for name in table}
    lasts = {name: table[name].last_valid_index() for name in table}
    latest, earliest = max(firsts, key=firsts.__getitem__), min(lasts, key=lasts.__getitem__)
    first = parse_period(start, "start", frequency) if start else firsts[latest]
    last = parse_period(end, "end", frequency, last=True) if end else lasts[earliest]
    if first > last:
        raise InputError(f"The window is reversed: start ({first}) comes after end ({last}).")
    if first < firsts[latest] or last > lasts[earliest]:
        name = latest if first < firsts[latest] else earliest
        raise InputError(
            f"The window {first} to {last} is outside {origin}: {name} runs from {firsts[name]} to "
            f"{lasts[name]}. Choose start and end within {firsts[latest]} to {lasts[earliest]}."
        )
    rows = table.reindex(pd.period_range(first, last, name="date"))
    for name in rows.columns[rows.isna().any()]:
        raise InputError(
            f"{name} has no value for {rows[name].isna().idxmax()} in {origin}. "
            "Fill it in, or choose a window that avoids it."
        )
    return rows


def step_dummy(
    dates: pd.PeriodIndex, date: Date, name: str, parameter: str = "break_date"
) -> pd.Series:
    """Return a dummy that is 0 before `date` and 1 from it on."""
    return pd.Series(dates >= parse_period(date, parameter, dates.freqstr), dates, float, name)
