"""Read a table of dated series from a file."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from beam_utils.data.aggregation import aggregate
from beam_utils.data.periods import parse_period
from beam_utils.data.plausibility import notes_by_name
from beam_utils.data.reading.options import parse_options
from beam_utils.errors import InputError, suggestion


def read_table(
    path: str | Path,
    options: str | Mapping[str, object] | None = None,
    *,
    frequency: str | None = None,
    columns: Iterable[str] | None = None,
) -> pd.DataFrame:
    """Return the series of a file. Those in `columns` come in that order, spelled as asked."""
    parse_options(options)
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}.")
    table = pd.read_csv(path, index_col=0, converters={0: str})
    table.index = pd.PeriodIndex([parse_period(date, "date") for date in table.index], name="date")
    if columns is not None:
        known = {name.casefold(): name for name in table}
        wanted = list(columns)
        for name in wanted:
            if name.casefold() not in known:
                raise InputError(f'{path} has no column "{name}". {suggestion(name, table)}')
        table = pd.DataFrame({name: table[known[name.casefold()]] for name in wanted})
    table = table.astype(float).sort_index()
    table = aggregate(table, frequency) if frequency else table
    table.attrs["notes"] = tuple(note for name in table for note in notes_by_name(table[name]))
    return table
