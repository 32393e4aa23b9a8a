"""Read a table of dated series from a file."""

from pathlib import Path

import pandas as pd

from beam_utils.data.periods import parse_period
from beam_utils.errors import InputError


def read_table(path: str | Path) -> pd.DataFrame:
    """Return the series of a CSV file whose first column holds the dates."""
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}.")
    table = pd.read_csv(path, index_col=0, converters={0: str})
    table.index = pd.PeriodIndex([parse_period(date, "date") for date in table.index], name="date")
    return table.astype(float).sort_index()
