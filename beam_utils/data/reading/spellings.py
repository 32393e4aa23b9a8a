"""The ways in which one date is written. What only a whole column can settle is left open."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from beam_utils.data.reading.cells import folded
from beam_utils.data.reading.numbers import is_number

_MONTH_NAMES = (
    "january janvier",
    "february fevrier febr",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december decembre",
)
# Any start of a name will do, except "jui", which June and July share in French.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
ORDINALS = {
    word: str(number)
    for number, words in enumerate(
        ["i first premier", "ii second deuxieme", "iii third troisieme", "iv fourth quatrieme"], 1
    )
    for word in words.split()
}
_TIME = re.compile(
    r"(?<=\d),?[ t]\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(
    r"^((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|(lun|mercre|jeu|vendre|same)(di)?"
    r"|mardi|dimanche)\b[.,]* "
)
_DECORATION = re.compile(
    r"\[yr\d+\]$|^['=\"]+|['\"*]+$|(?<=\d)(st|nd|rd|th|er|re|e|eme)\b|\b(of|de|le)\b"
)
_QUARTER_WORD = re.compile(r"quarter|qtr|trimestre|trim|q|t")
_YEAR = r"(1[6-9]\d\d|2[01]\d\d)"
_ISO_DAY = re.compile(rf"{_YEAR}-(\d\d)-(\d\d)")
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")


class Spelled(NamedTuple):
    """A date's `kind`, and its digits as written.

    "Y", "Q", "M" and "D" hold the year and then the smaller parts. "triple" holds three numbers in
    an unknown order. "part" holds a year and a number that is a month, a quarter or, after a point,
    perhaps a fraction. "serial" holds five digits.
    """

    kind: str
    parts: tuple[str, ...]
    mark: str = ""


@lru_cache(maxsize=4096)
def spell(text: str) -> Spelled | None:
    """Return what `text` says as a date, or None if it cannot be one."""
    if len(text) > 48:
        return None
    if iso := _ISO_DAY.fullmatch(text):
        return Spelled("D", iso.groups())
    plain = _TIME.sub("", _WEEKDAY.sub("", folded(text))).translate(_DASHES)
    plain = _DECORATION.sub("", plain).strip()
    if re.search(r"[^a-z0-9 ./:,()_'-]", plain) or plain.startswith(("-", "(")):
        return None
    return _with_words(plain) if re.search("[a-z]", plain) else _digits_only(plain)


def is_date(text: str) -> bool:
    return spell(text) is not None


def names_a_date(cells: Iterable[str]) -> bool:
    """Tell whether some cell is a date that cannot also be a number."""
    return any(is_date(cell) and not is_number(cell) for cell in cells)


def _digits_only(text: str) -> Spelled | None:
    if match := re.fullmatch(rf"{_YEAR}(?:(0[1-9]|1[0-2])([0-3]\d)?)?", text):
        parts = tuple(part for part in match.groups() if part)
        return Spelled(("Y", "part", "D")[len(parts) - 1], parts, ":")
    if re.fullmatch(r"\d{5}", text.removesuffix(".0")):
        return Spelled("serial", (text[:5],))
    if match := re.fullmatch(rf"{_YEAR}[.,](\d+)", text):
        return Spelled("part", match.groups(), ".")
    if match := re.fullmatch(rf"{_YEAR} ?([-/:_ (]) ?(\d\d?)\)?", text):
        return Spelled("part", (match[1], match[3]), match[2])
    if match := re.fullmatch(rf"(\d\d?)([-/. ]){_YEAR}", text):
        return Spelled("part", (match[3], match[1]), "/")
    if match := re.fullmatch(rf"{_YEAR}[-/.:_ ] ?(\d\d?)[-/.:_ ] ?(\d\d?)\.?", text):
        return Spelled("D", match.groups())
    if match := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(1[6-9]\d\d|2[01]\d\d|\d\d)", text):
        return Spelled("triple", match.groups())
    return None


def _with_words(text: str) -> Spelled | None:
    tokens = re.findall(r"[a-z]+|\d+", text)
    numbers = [ORDINALS.get(t, t) for t in tokens if t.isdigit() or t in ORDINALS]
    words = [t for t in tokens if t.isalpha() and t not in ORDINALS]
    years = [number for number in numbers if re.fullmatch(_YEAR, number)]
    rest = [number for number in numbers if number not in years]
    if len(words) > 1 or len(years) > 1 or not numbers or any(len(number) > 2 for number in rest):
        return None
    if not words or _QUARTER_WORD.fullmatch(words[0]):
        if not years and words:
            years = [number for number in rest if len(number) == 2]
            rest = [number for number in rest if len(number) == 1]
        return Spelled("Q", (years[0], rest[0])) if len(years) == len(rest) == 1 else None
    if words == ["m"]:
        return Spelled("M", (years[0], rest[0])) if len(years) == len(rest) == 1 else None
    if words[0] not in MONTHS:
        return None
    month = str(MONTHS[words[0]])
    if not years:
        if len(rest[-1]) != 2 and len(rest) > 1:
            return None
        *rest, year = rest
        if len(year) != 2:
            return None
        years = [year]
    if len(rest) > 1:
        return None
    return Spelled("D" if rest else "M", (years[0], month, *rest))
