"""Find how often a series is observed, and put its values on periods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beam_utils.data.periods import FREQUENCIES, FREQUENCY_NAMES
from beam_utils.data.reading.cells import Column, Table, shown
from beam_utils.data.reading.dates import DateReader
from beam_utils.data.reading.numbers import Numbers
from beam_utils.data.reading.options import Options
from beam_utils.support.errors import InputError

MONTHS_IN = {"M": 1, "Q": 3, "Y": 12}
# Fewer values than this do not show that a series is sparser than its table by design.
FEWEST_FOR_OWN_FREQUENCY = 4


@dataclass(frozen=True)
class Dated:
    """A series' values, on pandas' ordinals for periods of its frequency."""

    frequency: str
    ordinals: NDArray[np.int64]
    values: NDArray[np.float64]


class SeriesReader:
    """Reads the columns of one table, whose dates are worked out once."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.days, self.precision = DateReader(table, options).read()
        self.numbers = Numbers(table, options)
        self.spacing = _spacing(self.days)

    def read(self, column: Column) -> Dated:
        values = self.numbers.read(column)
        positions = np.asarray(column.dates)
        days = self.days[positions]
        frequency = max(self._spelled(column, positions), self.spacing, key=FREQUENCIES.index)
        ordinals = _ordinals(days, frequency)
        order = np.argsort(ordinals, kind="stable")
        for repeat in np.flatnonzero(np.diff(ordinals[order]) == 0):
            one, other = order[repeat : repeat + 2]
            rows = column.rows[one], column.rows[other]
            where = f"row {rows[0]}" if rows[0] == rows[1] else f"rows {rows[0]} and {rows[1]}"
            raise InputError(
                f"{self.table.sheet.origin}, {where}: the date "
                f"{pd.Period(ordinal=int(ordinals[one]), freq=frequency)} appears twice for "
                f"{column.name}. Delete or correct the duplicate."
            )
        present = ~np.isnan(values)
        if present.sum() >= FEWEST_FOR_OWN_FREQUENCY:
            own = _spacing(days[present])
            sparse = _ordinals(days[present], own)
            is_lower = FREQUENCIES.index(own) > FREQUENCIES.index(frequency)
            if is_lower and len(set(sparse)) == len(sparse):
                return Dated(own, sparse, values[present])
        return Dated(frequency, ordinals, values)

    def _spelled(self, column: Column, positions: NDArray[np.int64]) -> str:
        """Return the period that the dates name. Only days and months may be mixed."""
        precision = self.precision[positions]
        kinds, counts = np.unique(precision, return_counts=True)
        if len(kinds) > 1 and set(kinds) != {"D", "M"}:
            usual = kinds[counts.argmax()]
            odd = int((precision != usual).argmax())
            raise InputError(
                f"{self.table.sheet.origin}, row {column.rows[odd]}: "
                f"{shown(list(self.table.dates)[positions[odd]])} is a "
                f"{FREQUENCY_NAMES[precision[odd]]} date among {FREQUENCY_NAMES[usual]} ones. "
                "Correct or delete it."
            )
        return str(kinds[-1])


def _ordinals(days: NDArray[np.datetime64], frequency: str) -> NDArray[np.int64]:
    if frequency == "D":
        return days.astype(np.int64)
    return days.astype("datetime64[M]").astype(np.int64) // MONTHS_IN[frequency]


def _spacing(days: NDArray[np.datetime64]) -> str:
    """Return the frequency that the gaps between dates show. Weekly data count as daily."""
    distinct = np.unique(days)
    gaps = np.diff(distinct).astype(np.int64)
    if not len(gaps) or np.median(gaps) < 26:
        return "D"
    steps = np.diff(np.unique(_ordinals(distinct, "M")))
    for frequency in "YQ":
        if len(steps) and np.gcd.reduce(steps) % MONTHS_IN[frequency] == 0:
            return frequency
    return "M"
