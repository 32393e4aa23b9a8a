"""How a column becomes a variable: in per cent wherever a logarithm is taken."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from beam_utils.data.periods import frequency_of
from beam_utils.support.errors import InputError

PERIODS_IN_YEAR = {"M": 12, "Q": 4, "Y": 1}


def has_calendar(table: pd.DataFrame | pd.Series) -> bool:
    """Tell months, quarters and years from days, weeks and rows that are only counted."""
    return isinstance(table.index, pd.PeriodIndex) and frequency_of(table) in PERIODS_IN_YEAR


def logarithm(levels: pd.DataFrame) -> pd.DataFrame:
    for name in levels.columns[(levels <= 0).any()]:
        raise InputError(
            f"{name} is not positive in {(levels[name] <= 0).idxmax()}, so it has no logarithm. "
            "Give untransformed levels, or choose another transformation or window."
        )
    return np.log(levels)


@dataclass(frozen=True)
class Transformation:
    """`description` holds {} for the column, and `unit` is that of a change in the result."""

    description: str
    unit: str
    logged: bool = False
    scale: float = 1
    change_over: str | None = None  # "period" or "year"

    @property
    def is_plain_log(self) -> bool:
        return self.logged and not self.change_over

    def lost_periods(self, frequency: str) -> int:
        return {None: 0, "period": 1, "year": PERIODS_IN_YEAR[frequency]}[self.change_over]

    def __call__(self, series: pd.Series) -> pd.Series:
        """Transform a series without holes. A change leaves its first periods missing."""
        values = self.scale * (logarithm(series.to_frame()).iloc[:, 0] if self.logged else series)
        lag, factor = self.difference(series)
        return values.diff(lag) * factor if lag else values

    def difference(self, series: pd.Series | pd.DataFrame) -> tuple[int, float]:
        """Return the periods over which a change is taken, and what makes it an annual rate."""
        if not (self.change_over and self.logged):
            return int(bool(self.change_over)), 1
        if not has_calendar(series):
            raise InputError("A growth rate needs months, quarters or years. Set the frequency.")
        frequency = frequency_of(series)
        lag = self.lost_periods(frequency)
        return lag, PERIODS_IN_YEAR[frequency] / lag


TRANSFORMATIONS = {
    "level": Transformation("{}", "its own units"),
    "log": Transformation("100 × log of {}", "per cent", True, 100),
    "percent": Transformation("100 × {}", "percentage points", False, 100),
    "change": Transformation("change in {}", "its own units", False, 1, "period"),
    "growth": Transformation(
        "growth of {}, at an annual rate", "percentage points", True, 100, "period"
    ),
    "yearly_growth": Transformation(
        "growth of {} over a year", "percentage points", True, 100, "year"
    ),
}
