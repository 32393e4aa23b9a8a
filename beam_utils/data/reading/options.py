"""The settings that settle what a file leaves ambiguous. Light enough for `--help` to import."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass

from beam_utils.support.errors import InputError, require_known

CHOICES = {
    "dates": ("dmy", "mdy", "ymd", "excel"),
    "decimal": ("point", "comma"),
    "separator": ("comma", "semicolon", "tab", "bar", "space"),
    "layout": ("wide", "long", "across"),
    "aggregate": ("mean", "last", "sum"),
}
HELP = {
    "dates": "The order of day, month and year, or excel for its serial numbers.",
    "century": "The first of the hundred years in which two-digit years fall, such as 1950.",
    "date_column": "The column that holds the dates.",
    "first_date": "The date of the first row, if the file has no dates: 1958, 1958Q2 or 1958-04.",
    "decimal": "The decimal mark.",
    "missing": "Further marks for a missing value, with | between them.",
    "encoding": "The text encoding, such as cp1252 or mac_roman.",
    "separator": "What stands between the cells of a text file.",
    "sheet": "The sheet of a workbook, or the file inside a zip.",
    "layout": "A column a series (wide), a row a value (long), or a row a series (across).",
    "aggregate": "How the values of a period become one. The default is the mean.",
}
_SYMBOLS = {".": "point", "dot": "point", ",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}


@dataclass(frozen=True)
class Options:
    """An empty string leaves the matter to the file."""

    dates: str = ""
    century: str = ""
    date_column: str = ""
    first_date: str = ""
    decimal: str = ""
    missing: str = ""
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    layout: str = ""
    aggregate: str = "mean"


def parse_options(given: str | Mapping[str, object] | None) -> Options:
    """Read a mapping, or one string such as "dates=dmy;decimal=comma"."""
    if isinstance(given, str):
        pairs = [part.partition("=") for part in given.split(";") if part.strip()]
        for name, equals, _ in pairs:
            if not equals:
                raise InputError(
                    f'The reading option "{name}" has no value. Write "dates=dmy;decimal=comma".'
                )
        given = {name: value.strip() for name, _, value in pairs}
    if not isinstance(given, Mapping | None):
        raise InputError(f'Reading options are text such as "dates=dmy", not {given!r}.')
    settings = {}
    for key, value in (given or {}).items():
        name = str(key).strip().lower().replace("-", "_")
        require_known(name, HELP, "a reading option")
        if value is not None and value != "":
            settings[name] = _checked(name, str(value))
    return Options(**settings)


def _checked(name: str, value: str) -> str:
    if name in CHOICES:
        value = _SYMBOLS.get(value.lower(), value.lower())
        require_known(value, CHOICES[name], f"a choice for the reading option {name}")
    if name == "century" and not (value.isdecimal() and 1600 <= int(value) <= 2100):
        raise InputError(f'The reading option century is a year such as 1950, not "{value}".')
    if name == "encoding":
        try:
            "".encode(codecs.lookup(value).name)
        except LookupError:
            raise InputError(
                f'"{value}" is not a text encoding. Try utf-8, utf-16, cp1252 or mac_roman.'
            ) from None
    return value


def settle(name: str, *values: str) -> str:
    """Return the sentence that names an option, as a flag and as a chapter's parameter."""
    typed = (f'"{value}"' if " " in value or value.startswith("#") else value for value in values)
    flags = " or ".join(f"--{name.replace('_', '-')} {value}" for value in typed)
    settings = " or ".join(f'"{name}={value}"' for value in values)
    return f"Settle it with {flags} (in a chapter, read_options {settings})."
