"""Find the table in a sheet: where its headings are, and which way its dates run."""

from itertools import chain, islice

from beam_utils.data.reading.across import read_across
from beam_utils.data.reading.cells import NoTableError, Row, Sheet, Table, cell_at, shown
from beam_utils.data.reading.dates import in_order
from beam_utils.data.reading.down import read_down
from beam_utils.data.reading.headings import DateColumns, date_candidates, role, with_initial
from beam_utils.data.reading.labels import gives_property
from beam_utils.data.reading.numbers import is_missing, is_number
from beam_utils.data.reading.options import Options, settle
from beam_utils.data.reading.spellings import is_date, names_a_date
from beam_utils.data.reading.undated import tagged_date, with_dates
from beam_utils.support.errors import InputError, suggestion

# The table must start within this many rows, and its data within so many of its headings.
HEAD_ROWS, HEADING_ROWS = 1000, 6
# A heading with no empty row in it may be this tall.
TALL_HEADING_ROWS = 30


def find_table(sheet: Sheet, options: Options) -> Table:
    head = list(islice(sheet.rows, HEAD_ROWS))
    _name_row_names(head, sheet)
    if first_date := options.first_date or tagged_date(head):
        header, dated = with_dates(sheet, head, sheet.rows, first_date)
        return read_down(sheet, [header], DateColumns((0,)), dated, options)
    named = None if options.layout == "across" else _named_dates(head, sheet, options.date_column)
    if not named and options.layout in ("", "across"):
        for index in range(len(head)):
            if first := _dates_across(head, index):
                rows = chain(head[index + 1 :], sheet.rows)
                return read_across(sheet, head[: index + 1], first, rows)
    found = named or (options.layout != "across" and _unnamed_dates(head, sheet))
    if not found:
        raise _no_dates(head, sheet)
    index, dates = found
    top, body = head[: index + 1], head[index + 1 :]
    dates = with_initial(dates, top[-1][1], [cells for _, cells in body])
    table = read_down(sheet, top, dates, chain(body, sheet.rows), options)
    table.says_quarters = dates.roles == ("quarter",)
    return table


def _name_row_names(head: list[Row], sheet: Sheet) -> None:
    """Add the heading that R leaves out over its row names, which are dates or a count."""
    if len(head) < 3 or not any(cells[-1] for _, cells in head[1:]):
        return
    (number, header), body = head[0], [cells for _, cells in head[1:]]
    if any(len(cells) != len(header) + 1 for cells in body):
        return
    counts = all(cells[0] == str(count) for count, cells in enumerate(body, 1))
    if counts or (all(is_date(cells[0]) for cells in body) and not any(date_candidates(header))):
        head[0] = number, ["", *header]
        sheet.notes.append(
            f"{sheet.origin}: there is one heading too few, so the first column is read as row "
            "names, as R writes them."
        )


def _named_dates(head: list[Row], sheet: Sheet, asked: str) -> tuple[int, DateColumns] | None:
    """Find the row with a heading such as "date" and dates under it."""
    for index, (_, cells) in enumerate(head):
        if asked:
            names = [cell.casefold() for cell in cells]
            if asked.casefold() in names:
                return index, DateColumns((names.index(asked.casefold()),))
            continue
        if sum(map(bool, cells)) < 2:
            continue
        for dates in date_candidates(cells[:50]):
            if names_a_date(cells[:50]):
                break
            for at, (_, below) in enumerate(head[index + 1 : index + 1 + HEADING_ROWS], index + 1):
                if is_date(dates.text(below)) and not (
                    dates.positions[0] and _in_heading(head, at)
                ):
                    return index, dates
                are_headings = any(date_candidates(below[:50])) and sum(map(bool, below)) > 1
                if are_headings and below != cells:
                    break
    if asked:
        texts = [cell for _, cells in head[:20] for cell in cells if cell and not is_number(cell)]
        raise InputError(f'{sheet.origin} has no column "{asked}". {suggestion(asked, texts[:30])}')
    return None


def _dates_across(head: list[Row], index: int) -> int:
    """Return the position of the first date if this row dates the columns, else 0."""
    cells = head[index][1]
    first = next((position for position, cell in enumerate(cells[:20]) if is_date(cell)), 0)
    if not first:
        return 0
    filled = [cell for cell in cells[first : first + 60] if cell]
    dates = [cell for cell in filled if is_date(cell)]
    if len(dates) < max(2, 0.6 * len(filled)):
        return 0
    if is_number(dates[0]) and not in_order([date for date in dates[:4] if is_number(date)]):
        return 0
    if _in_heading(head, index):
        return 0
    for _, below in head[index + 1 : index + 1 + HEADING_ROWS]:
        if any(map(is_number, below[first:])):
            return 0 if names_a_date(below) or is_date(below[0]) else first
    return 0


def _unnamed_dates(head: list[Row], sheet: Sheet) -> tuple[int, DateColumns] | None:
    """Find two rows of dates and numbers. Only the first column may hold dates such as 1975."""
    for index, (number, cells) in enumerate(head):
        for position, cell in enumerate(cells[:50]):
            if not is_date(cell) or (position and (is_number(cell) or _in_heading(head, index))):
                continue
            pair = [row for _, row in head[index : index + 2]]
            if all(_is_dated_data(row, position) for row in pair):
                header = _header_above(head, index, position)
                if header is None:
                    raise InputError(
                        f"{sheet.origin}, row {number}: the data start with no row of names above "
                        "them. Add one, such as date,cpi,gdp."
                    )
                return header, DateColumns((position,))
    return None


def _in_heading(head: list[Row], index: int) -> bool:
    """Tell whether a row's dates only describe the series, whose own dates run down below it."""
    below = head[index + 1 : index + TALL_HEADING_ROWS]
    return gives_property(head[index][1]) and any(names_a_date(cells[:1]) for _, cells in below)


def _is_dated_data(cells: list[str], position: int) -> bool:
    others = cells[:position] + cells[position + 1 :]
    return is_date(cell_at(cells, position)) and any(is_number(c) or is_missing(c) for c in others)


def _header_above(head: list[Row], index: int, position: int) -> int | None:
    """Return the fullest row of text just above the data. Of equals, names come before units."""
    best, most, described = None, 0, None
    for above in range(index - 1, max(index - 1 - TALL_HEADING_ROWS, -1), -1):
        number, row = head[above]
        if index - above > HEADING_ROWS and head[above + 1][0] > number + 1:
            break
        if position == 0 and gives_property(row):
            described = above if best is None else described
            continue
        cells = [cell for at, cell in enumerate(row) if cell and at != position]
        count = len({cell for cell in cells if not is_number(cell) and not is_date(cell)})
        adjacent = best is not None and head[best][0] - number == best - above
        is_label = row[0].endswith(":") or row[0].startswith("#")
        if count > most or (count == most > (described is None) and adjacent and not is_label):
            best, most = above, count
    return described if best is None else best


def _no_dates(head: list[Row], sheet: Sheet) -> InputError:
    for index, (_, cells) in enumerate(head):
        for position, cell in enumerate(cells[:50]):
            if role(cell) != "date" or sum(map(bool, cells)) < 2:
                continue
            if index + 1 == HEAD_ROWS:
                break
            if index + 1 == len(head):
                return NoTableError(f"{sheet.origin} has headings but no rows of data.")
            number, below = head[index + 1]
            if any(map(is_number, below)):
                return InputError(
                    f"{sheet.origin}, row {number}: {shown(cell_at(below, position))} is not a "
                    "date. Write 1975-01-31, 1975-01 or 1975Q1. Does the file only count its rows? "
                    + settle("first_date", "1958Q2")
                )
    limit = f" in its first {HEAD_ROWS:,} rows, the limit within which a table must start"
    return NoTableError(
        f"{sheet.origin} has no column or row of dates with numbers beside it"
        f"{limit * (len(head) == HEAD_ROWS)}. Has it no dates? {settle('first_date', '1958Q2')} "
        f"Are they in a column with an unusual heading? {settle('date_column', 'NAME')}"
    )
