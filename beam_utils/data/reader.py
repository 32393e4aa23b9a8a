"""Read a table of dated series from a file or a folder."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from beam_utils.data.periods import FREQUENCY_NAMES
from beam_utils.data.plausibility import notes_by_name
from beam_utils.data.reading.assembly import assemble
from beam_utils.data.reading.frequency import SeriesReader
from beam_utils.data.reading.options import parse_options
from beam_utils.data.reading.selection import find_series
from beam_utils.support.errors import InputError, require_known


def read_table(
    path: str | Path,
    options: str | Mapping[str, object] | None = None,
    *,
    frequency: str | None = None,
    columns: Iterable[str] | None = None,
) -> pd.DataFrame:
    """Return the series of a file or folder, as floats on a PeriodIndex named "date".

    The file may be delimited text, a workbook, JSON, a Stata file or a zip. What it leaves
    ambiguous raises an `InputError` that names the setting for `options`, which is a mapping or
    one string such as "dates=dmy;decimal=comma".

    `frequency` ("M", "Q" or "Y") takes the mean of each complete period. By default the table has
    the lowest frequency among its series. `columns` keeps only those series, matched without
    regard to case and returned under the names as given; a fault in another series does no harm.

    A gap stays missing. `table.attrs["notes"]` holds a sentence for everything that was assumed,
    left out or looks suspect.
    """
    settings = parse_options(options)
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(columns)
    if wanted == []:
        raise InputError("columns is empty. Name a series, or pass None for all of them.")
    target = frequency_code(frequency) if frequency else None
    found, notes = find_series(Path(path).expanduser(), settings, wanted)
    tables = {id(table): table for table, _ in found.values()}
    readers = {key: SeriesReader(table, settings, target) for key, table in tables.items()}
    series = {name: readers[id(table)].read(column) for name, (table, column) in found.items()}
    result, assembly_notes = assemble(series, target, settings.aggregate)
    notes += [note for table in tables.values() for note in table.sheet.notes]
    result.attrs["notes"] = (*dict.fromkeys(notes), *assembly_notes, *notes_by_name(result))
    return result


def frequency_code(given: str) -> str:
    letters = {name: letter for letter, name in FREQUENCY_NAMES.items()}
    letter = letters.get(str(given).lower(), str(given).upper())
    require_known(letter, FREQUENCY_NAMES, "a frequency")
    return letter
