"""Tables whose dates run down: wide, with a column a series, or long, with a row a value."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from beam_utils.data.reading.cells import (
    Column,
    Row,
    Sheet,
    Table,
    cell_at,
    clean_name,
    folded,
    listed,
    numbered_dates,
    shown,
)
from beam_utils.data.reading.headings import DATE_ROLES, DateColumns, parts_of_year, role
from beam_utils.data.reading.labels import (
    completed,
    ends_table,
    filled_forward,
    footnote_numbers,
    gives_property,
    is_summary,
    names_from,
    without_footnotes,
)
from beam_utils.data.reading.numbers import is_missing, is_number
from beam_utils.data.reading.options import Options, settle
from beam_utils.data.reading.spellings import is_date
from beam_utils.support.errors import InputError

DatedRow = tuple[int, str, list[str]]
HEADING_LEVELS = 5
_RUN_TOGETHER = re.compile(r"\d+[-/:.qm]\S*[,;\t| ]+-?\d", re.IGNORECASE)


def read_down(
    sheet: Sheet, top: list[Row], dates: DateColumns, rows: Iterator[Row], options: Options
) -> Table:
    """`top` ends with the row of headings."""
    header = top[-1][1]
    roles = [role(heading) for heading in header]
    others = [p for p in range(len(header)) if p not in dates.positions]
    under: list[Row] = []
    dated = _dated_rows(sheet, header, dates, rows, under)
    if {"vector", "value"} <= set(roles) and options.layout != "wide":
        # Statistics Canada's tables can be huge, so their rows are never all held at once.
        sheet.decimal = "point"
        return _vectors(sheet, dated, roles, others)

    body = list(dated)
    if under:
        skipped = [f"{number} ({shown(next(filter(None, cells)))})" for number, cells in under]
        sheet.notes.append(
            f"{sheet.origin}: read as part of the heading, not as data: row {listed(skipped)}."
        )
    if body and dates.roles == ("year",) and (parts := parts_of_year(header)):
        return _year_grid(sheet, body, parts)
    short = [str(number) for number, _, cells in body if any(header[len(cells) :])]
    if short:
        sheet.notes.append(
            f"{sheet.origin}: a row with fewer cells than headings (row {listed(short)}) is read "
            "as lacking its last values."
        )
    cells = {p: [cell_at(row, p) for _, _, row in body] for p in others}
    # A spare year or month beside a full date is no series. "per" or "an" alone may well be one.
    cells = {p: c for p, c in cells.items() if roles[p] not in DATE_ROLES or not _is_calendar(c)}
    texts = [p for p, column in cells.items() if _is_text(column, roles[p])]
    repeats = len({date for _, date, _ in body}) <= 0.7 * len(body)
    has_value = "value" in roles
    keys = [p for p in (cells if has_value else texts) if roles[p] not in ("value", "remark")]
    named = has_value and any(roles[p] == "series" for p in texts)
    if options.layout == "long" or (options.layout != "wide" and keys and (repeats or named)):
        if not keys:
            raise InputError(f"{sheet.origin} has no column of series names, so it is not long.")
        values = [roles.index("value")] if has_value else [p for p in cells if p not in texts]
        keys = _without_remarks(body, keys)
        if remarks := [header[p] for p in cells if p not in (*keys, *values) and any(cells[p])]:
            sheet.notes.append(f"{sheet.origin}: left out as notes on values: {listed(remarks)}.")
        return _long(sheet, header, body, keys, values)

    names = _names(top, under, list(cells), footnote_numbers(rows))
    if left_out := [names[p] for p in texts if names[p] and len(texts) < len(cells)]:
        sheet.notes.append(f"{sheet.origin}: left out for holding no numbers: {listed(left_out)}.")
        cells = {p: column for p, column in cells.items() if p not in texts}
    described = {row[0]: row[1:3] for _, row in top[:-1]}
    date_rows, numbers = numbered_dates((number, date) for number, date, _ in body)
    row_numbers = [number for number, _, _ in body]
    titles = [row for _, row in under if not gives_property(row)]
    columns = [
        Column(
            names[p] or f"column {p + 1}",
            column,
            numbers,
            row_numbers,
            [*described.get(names[p], ()), *(cell_at(row, p) for row in titles)],
        )
        for p, column in cells.items()
        if names[p] or (any(map(is_number, column)) and not _is_counter(column))
    ]
    return Table(sheet, date_rows, columns)


def _dated_rows(
    sheet: Sheet, header: list[str], dates: DateColumns, rows: Iterator[Row], under: list[Row]
) -> Iterator[DatedRow]:
    """Yield the rows of data. Text is passed over; a row with numbers but no date is an error.

    Rows of units or codes between the headings and the first date go to `under`.
    """
    known: set[str] = set()
    year = ""
    for number, cells in rows:
        date = dates.text(cells, year)
        if date in known or is_date(date):
            known.add(date)
            year = date[:4]
            if len(cells) > len(header) and any(cells[len(header) :]):
                raise InputError(
                    f"{sheet.origin}, row {number} has {len(cells)} cells under {len(header)} "
                    "headings. Add the missing heading, or quote any number with a comma in it."
                )
            yield number, date, cells
            continue
        if ends_table(cells):
            return
        if cells == header:
            continue
        where = f"{sheet.origin}, row {number}"
        if (
            known
            and role(cell_at(cells, dates.positions[0])) == "date"
            and sum(map(bool, cells)) == sum(map(bool, header))
        ):
            raise InputError(f"{where}: a second table starts here. Give it a file of its own.")
        if _RUN_TOGETHER.match(cells[0]) and not any(cells[1:]):
            raise InputError(
                f"{where}: {shown(cells[0])} is not split into cells as the others are."
            )
        # A number that opens a row may be that of a footnote.
        first = 0 if re.match(r"\d", date) else 1
        has_numbers = any(
            is_number(cells[p]) for p in range(first, len(cells)) if p not in dates.positions
        )
        # A label with a digit in it may be a misspelt date.
        if not known and (not has_numbers or re.fullmatch(r"\D+", clean_name(date))):
            under.append((number, cells))
            continue
        if not has_numbers:
            continue
        label = cell_at(cells, dates.positions[0]) or cells[0]
        if is_summary(label):
            sheet.notes.append(f"{where}: the row {shown(label)} is left out.")
            continue
        complaint = f"{shown(date)} is not a date" if date else "these values have no date"
        raise InputError(
            f"{where}: {complaint}. Write 1975-01-31, 1975-01 or 1975Q1, or delete the row."
        )


def _vectors(sheet: Sheet, body: Iterable[DatedRow], roles: list[str], others: list[int]) -> Table:
    vector, value = roles.index("vector"), roles.index("value")
    # The place, dimensions and units stand before the vector, and its coordinate after it.
    described = [p for p in others if p < value and p != vector]
    dates: dict[str, int] = {}
    date_numbers: dict[str, int] = {}
    series: dict[str, tuple[list[str], array[int], array[int], list[str]]] = {}
    for number, date, cells in body:
        if len(cells) <= max(vector, value) or len(cells) < min(len(roles), value + 2):
            raise InputError(f"{sheet.origin}, row {number} is cut off. Download the file again.")
        if date not in dates:
            dates[date], date_numbers[date] = number, len(dates)
        if cells[vector] not in series:
            series[cells[vector]] = [], array("i"), array("i"), [cells[p] for p in described]
        values, dated, numbers, _ = series[cells[vector]]
        values.append(cells[value])
        dated.append(date_numbers[date])
        numbers.append(number)
    return Table(sheet, dates, [Column(clean_name(name), *parts) for name, parts in series.items()])


def _without_remarks(body: list[DatedRow], keys: list[int]) -> list[int]:
    """Drop a label that only some rows carry, if the others tell all the values apart."""
    for key in list(keys):
        rest = [other for other in keys if other != key]
        filled = {bool(cell_at(cells, key)) for _, _, cells in body}
        if rest and len(filled) == 2:
            places = {(date, *(cell_at(cells, p) for p in rest)) for _, date, cells in body}
            keys = rest if len(places) == len(body) else keys
    return keys


def _long(
    sheet: Sheet, header: list[str], body: list[DatedRow], keys: list[int], values: list[int]
) -> Table:
    dates, numbers = numbered_dates((number, date) for number, date, _ in body)
    members: dict[tuple[str, ...], list[int]] = {}
    cleaned = cache(clean_name)
    for index, (_, _, cells) in enumerate(body):
        members.setdefault(tuple(cleaned(cell_at(cells, key)) for key in keys), []).append(index)
    if not values:
        raise InputError(f"{sheet.origin} has no column of numbers. {settle('layout', 'wide')}")
    labels = [(*label, header[value]) for label in members for value in values]
    fallback = next((i for i, key in enumerate(keys) if role(header[key]) == "series"), 0)
    names = iter(names_from(labels, fallback))
    columns = [
        Column(
            next(names),
            [cell_at(body[index][2], value) for index in indices],
            [numbers[index] for index in indices],
            [body[index][0] for index in indices],
            label,
        )
        for label, indices in members.items()
        for value in values
    ]
    return Table(sheet, dates, columns)


def _year_grid(sheet: Sheet, body: list[DatedRow], parts: dict[int, str]) -> Table:
    """One series, with a row a year and a column a month or quarter."""
    places = [
        (number, year + part, cell_at(cells, p))
        for number, year, cells in body
        for p, part in parts.items()
    ]
    dates, numbers = numbered_dates((number, date) for number, date, _ in places)
    rows, _, values = zip(*places, strict=True)
    sheet.notes.append(f"{sheet.origin}: the columns of months or quarters are read as one series.")
    return Table(sheet, dates, [Column("value", values, numbers, rows)])


def _names(
    top: list[Row], under: list[Row], positions: list[int], footnotes: set[str]
) -> dict[int, str]:
    number, header = top[-1]
    over = [row for row in top[-2:-1] if row[0] == number - 1 and not row[1][0].endswith(":")]
    upper, lower = (
        [
            [cell_at(cells, p) if p and not is_number(cell_at(cells, p)) else "" for p in positions]
            for _, cells in rows
            if not gives_property(cells)
        ]
        for rows in (over, under)
    )
    levels = [completed([*upper, [header[p] for p in positions], *lower], len(upper))]
    if folded(header[0]) in ("reference period", "periode de reference"):
        # Statistics Canada puts units on this row, and the names on the rows just above it.
        above = [
            cells
            for at, cells in top[-HEADING_LEVELS - 1 : -1]
            if any(cells[1:]) and at >= number - HEADING_LEVELS
        ]
        levels = [filled_forward(cell_at(cells, p) for p in positions) for cells in above] or levels
    labels = [
        [without_footnotes(part, footnotes) for part in parts]
        for parts in zip(*levels, strict=True)
    ]
    return dict(zip(positions, names_from(labels), strict=True))


def _is_text(cells: Sequence[str], heading: str) -> bool:
    """Tell labels from a series. Under "series", even x or F is a name and not a missing value."""
    return not any(map(is_number, cells)) and (
        heading in ("series", "remark") or not all(map(is_missing, cells))
    )


def _is_calendar(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() or not is_number(cell) for cell in cells)


def _is_counter(cells: Sequence[str]) -> bool:
    """Tell whether a column only numbers the rows, as R and pandas do."""
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)
