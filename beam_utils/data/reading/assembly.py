"""Put series of any frequency into one table, and say what that took."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from beam_utils.data.aggregation import aggregate
from beam_utils.data.periods import FREQUENCIES, FREQUENCY_NAMES
from beam_utils.data.reading.cells import listed
from beam_utils.data.reading.frequency import Dated
from beam_utils.support.errors import InputError

# Series that share few dates make a table far larger than their file. This one takes 2 GB.
MAX_CELLS = 250_000_000
RULE_WORDS = {"mean": "the mean", "last": "the last", "sum": "the sum"}
PERIOD_WORDS = {"M": "month", "Q": "quarter", "Y": "year"}
MOST_HOLE_NOTES = 5
# Sparse series that are a smaller share than this of a large table do not lower its frequency.
FEW_SPARSE = 0.05


def assemble(
    series: Mapping[str, Dated], frequency: str | None, rule: str
) -> tuple[pd.DataFrame, list[str]]:
    """Return the table, at `frequency` or else the lowest among the series, and its notes."""
    sparse = [name for name, dated in series.items() if dated.as_written]
    if not frequency and len(sparse) < FEW_SPARSE * len(series):
        series = {name: dated.as_written or dated for name, dated in series.items()}
    groups: dict[str, dict[str, Dated]] = defaultdict(dict)
    for name, dated in series.items():
        groups[dated.frequency][name] = dated
    target = frequency or max(groups, key=FREQUENCIES.index)
    notes, parts = [], []
    if not frequency and len(groups) > 1:
        notes.append(
            f"The table is {FREQUENCY_NAMES[target]}, the lowest frequency among its series: that "
            f"of {listed(list(groups[target]))}."
        )
    for own, members in groups.items():
        part = _frame(members, own)
        if own != target:
            lowered = aggregate(part, target, rule)
            notes.append(
                f"{listed(list(members))}: each {PERIOD_WORDS[target]} is {RULE_WORDS[rule]} of its "
                f"{'daily or weekly' if own == 'D' else FREQUENCY_NAMES[own]} values."
            )
            notes += _incomplete_notes(part, lowered, target)
            part = lowered.dropna(how="all")
        parts.append(part)
    table = pd.concat(parts, axis=1).sort_index()[list(series)] if len(parts) > 1 else parts[0]
    if table.empty:
        raise InputError(f"No {PERIOD_WORDS[target]} of {listed(list(series))} is complete.")
    if target != "D":
        table = table.reindex(pd.period_range(table.index[0], table.index[-1], name="date"))
        notes += _hole_notes(table)
    return table, notes


def _frame(series: Mapping[str, Dated], frequency: str) -> pd.DataFrame:
    ordinals = np.unique(np.concatenate([dated.ordinals for dated in series.values()]))
    if len(ordinals) * len(series) > MAX_CELLS:
        raise InputError(
            f"{len(series):,} series on {len(ordinals):,} dates are above the limit of "
            f"{MAX_CELLS:,} cells. Choose the columns that you need."
        )
    values = np.full((len(ordinals), len(series)), np.nan)
    for position, dated in enumerate(series.values()):
        values[np.searchsorted(ordinals, dated.ordinals), position] = dated.values
    dates = pd.PeriodIndex.from_ordinals(ordinals, freq=frequency, name="date")
    return pd.DataFrame(values, dates, list(series), copy=False)


def _incomplete_notes(table: pd.DataFrame, lowered: pd.DataFrame, frequency: str) -> list[str]:
    present = table.notna().to_numpy()
    periods = lowered.index.get_indexer(table.index.asfreq(frequency))
    dropped = lowered.isna().to_numpy()
    ends = {"first": present.argmax(axis=0), "last": len(table) - 1 - present[::-1].argmax(axis=0)}
    names = defaultdict(list)
    for end, rows in ends.items():
        for position in np.flatnonzero(present.any(axis=0)):
            if dropped[periods[rows[position]], position]:
                names[end, periods[rows[position]]].append(table.columns[position])
    return [
        f"{listed(columns)}: the {end} {PERIOD_WORDS[frequency]}, {lowered.index[period]}, is "
        "incomplete and is left out."
        for (end, period), columns in names.items()
    ]


def _hole_notes(table: pd.DataFrame) -> list[str]:
    present = table.notna().to_numpy()
    inside = np.logical_or.accumulate(present) & np.logical_or.accumulate(present[::-1])[::-1]
    holes = inside & ~present
    names = defaultdict(list)
    for position in np.flatnonzero(holes.any(axis=0)):
        rows = np.flatnonzero(holes[:, position])
        names[rows[0], len(rows)].append(table.columns[position])
    notes = [
        f"{listed(columns)}: no value for {table.index[first]}"
        f"{f' and {count - 1:,} more' if count > 1 else ''}. A window must avoid the gap."
        for (first, count), columns in names.items()
    ]
    if others := sum(map(len, list(names.values())[MOST_HOLE_NOTES:])):
        return [*notes[:MOST_HOLE_NOTES], f"{others:,} more series have gaps."]
    return notes
