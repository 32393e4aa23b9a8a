"""What every format is turned into: numbered rows of text, and then columns of text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from beam_utils.data.csv_output import without_guard
from beam_utils.support.errors import InputError

Row = tuple[int, list[str]]


class NoTableError(InputError):
    """A file or sheet holds no dated series at all, so it may be skipped beside one that does."""


class Exact(str):
    """A number that its file stores as one, so that its decimal mark is beyond doubt."""


@dataclass
class Sheet:
    """`decimal` is the mark to assume where no cell shows it; empty if none may be assumed."""

    origin: str
    name: str
    rows: Iterator[Row]
    decimal: str = "point"
    notes: list[str] = field(default_factory=list)


@dataclass
class Column:
    """One series. Its cell `i` stands in row `rows[i]`, under the table's date number `dates[i]`."""

    name: str
    cells: Sequence[str]
    dates: Sequence[int]
    rows: Sequence[int]
    aliases: Sequence[str] = ()


@dataclass
class Table:
    """`dates` gives each distinct date as written, with the row where it first stands.

    `says_quarters` is set if the heading of the dates does.
    """

    sheet: Sheet
    dates: dict[str, int]
    columns: list[Column]
    says_quarters: bool = False


def numbered_dates(dated: Iterable[tuple[int, str]]) -> tuple[dict[str, int], list[int]]:
    """Return the distinct dates with their first rows, and the position of each among them."""
    rows: dict[str, int] = {}
    positions: dict[str, int] = {}
    numbers = []
    for row, text in dated:
        rows.setdefault(text, row)
        numbers.append(positions.setdefault(text, len(positions)))
    return rows, numbers


def cell_at(cells: Sequence[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def clean_name(text: str) -> str:
    """Return a name on one line, without control characters that a terminal would obey."""
    printable = re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]", " ", without_guard(text))
    return " ".join(unicodedata.normalize("NFC", printable).split())


def folded(text: str) -> str:
    """Return text in lower case, without accents or odd spaces."""
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return " ".join(text.lower().split())


def shown(text: str) -> str:
    """Quote a cell for a message of one line."""
    printable = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{printable}{"..." if len(text) > 60 else ""}"'


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
