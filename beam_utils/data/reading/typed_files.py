"""Turn workbooks and Stata files, whose cells have types, into rows."""

import datetime as dt
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import IO

import pandas as pd

from beam_utils.data.reading.cells import Exact, Row, Sheet
from beam_utils.support.errors import InputError, suggestion


def workbook_sheets(stream: IO[bytes], origin: str, name: str, wanted: str) -> Iterator[Sheet]:
    """Yield the sheet named `wanted`, or else every visible one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(stream)
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if wanted:
            titles = [sheet.name for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
            if not titles:
                raise InputError(
                    f'{origin} has no sheet "{wanted}". {suggestion(wanted, book.sheet_names)}'
                )
        else:
            titles = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        for title in titles:
            if grid := book.get_sheet_by_name(title).to_python(skip_empty_area=False):
                several = len(titles) > 1
                yield Sheet(
                    f"{origin}, sheet {title}" if several else origin,
                    title if several else name,
                    _rows(grid),
                )
    except CalamineError as error:
        raise InputError(
            f"{origin} is a damaged, oversized or password-protected workbook ({error}). "
            "Copy the table to a new one."
        ) from None


def stata_sheet(stream: IO[bytes], origin: str, name: str) -> Sheet:
    try:
        table = pd.read_stata(stream, convert_categoricals=False)
    except Exception as error:  # pandas raises whatever a damaged file happens to cause
        raise InputError(f"{origin} is not a readable Stata file ({error}).") from None
    # Through numpy, a single-precision 101.1 prints as 101.1 and not as 101.0999985.
    columns = [
        column.to_numpy() if column.dtype.kind == "f" else column.tolist()
        for _, column in table.items()
    ]
    return Sheet(origin, name, _rows([table.columns, *zip(*columns, strict=True)]))


def _rows(grid: Iterable[Iterable[object]]) -> Iterator[Row]:
    for number, row in enumerate(grid, 1):
        cells = [_cell(value) for value in row]
        if any(cells):
            yield number, cells


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value.replace("\u200b", "").replace("\ufeff", "").strip()
    if pd.isna(value):
        return ""
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    return str(value)
