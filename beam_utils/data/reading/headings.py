"""What the headings of a table mean, in English and French."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from beam_utils.data.reading.cells import cell_at, folded
from beam_utils.data.reading.spellings import MONTHS, ORDINALS, spell

_ROLES = {
    "date": "date|dates|observation date|ref date|reference period|periode de reference|time period"
    "|datetime|timestamp|time|obs|sasdate|daten|datestr|mdate|qdate|yearmonth|year month|yyyymm",
    "period": "period|periode|per",
    "year": "year|yr|yyyy|annee|an",
    "quarter": "quarter|qtr|trimestre|trim",
    "month": "month|mon|mo|mois",
    "day": "day|jour",
    "vector": "vector|vecteur",
    "value": "value|values|valeur|valeurs|obs value|observation value",
    "series": "series|serie|series id|series name|variable|name|nom|id|indicator|indicateur",
    "remark": "status|statut|obs status|symbol|symbole|flag|flags|flag codes|note|notes|comment"
    "|comments|footnote|footnotes|footnote codes|terminated|termine|decimals|decimales",
}
ROLES = {name: role for role, names in _ROLES.items() for name in names.split("|")}
DATE_ROLES = ("date", "period", "year", "quarter", "month", "day")
_INITIALS = {"q": ("quarter", 4), "t": ("quarter", 4), "m": ("month", 12)}
# The sets of headings that can spell a date, from the most telling to the least.
_COMBINATIONS = (
    ("year", "month", "day"),
    ("year", "month"),
    ("year", "quarter"),
    ("year", "period"),
    ("period",),
    ("day",),
    ("month",),
    ("quarter",),
    ("year",),
)


def role(heading: str) -> str:
    plain = re.sub(r"\(.*\)", "", folded(heading[:60]))
    words = re.findall(r"[^\W_]+", plain)
    return "remark" if words[-1:] in (["flag"], ["flags"]) else ROLES.get(" ".join(words), "")


@dataclass(frozen=True)
class DateColumns:
    """The positions of the cells that spell a row's date, and the role of each."""

    positions: tuple[int, ...]
    roles: tuple[str, ...] = ("date",)

    def text(self, cells: Sequence[str], last_year: str = "") -> str:
        """Return the row's date. A year that stands on its first row only is `last_year`."""
        if len(self.positions) == 1:
            return cell_at(cells, self.positions[0])
        year, part, *day = (_whole(cell_at(cells, position)) for position in self.positions)
        if not part:
            return year
        year, name = year or last_year, folded(part).rstrip(".")
        number = str(MONTHS.get(name) or ORDINALS.get(name) or name)
        if day:
            return f"{year}-{number}-{day[0]}"
        if not name.isdecimal():
            return f"{year} {part}"
        return year + {"month": "M", "quarter": "Q", "period": ":"}[self.roles[1]] + number


def _whole(cell: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$|(?<=^\d)[, \xa0](?=\d{3}$)", "", cell)


def date_candidates(header: Sequence[str]) -> Iterator[DateColumns]:
    roles = [role(heading) for heading in header]
    yield from (DateColumns((position,)) for position, found in enumerate(roles) if found == "date")
    for combination in _COMBINATIONS:
        if set(combination) <= set(roles):
            yield DateColumns(tuple(map(roles.index, combination)), combination)


def parts_of_year(header: Sequence[str]) -> dict[int, str]:
    """Return the positions of twelve months or four quarters, each with its suffix: M1, Q1."""
    dates = {p: date for p, heading in enumerate(header) if (date := spell(f"2000 {heading}"))}
    for kind, count in (("M", 12), ("Q", 4)):
        parts = {p: int(date.parts[1]) for p, date in dates.items() if date.kind == kind}
        if sorted(parts.values()) == list(range(1, count + 1)):
            return {p: f"{kind}{part}" for p, part in parts.items()}
    return {}


def with_initial(dates: DateColumns, header: Sequence[str], body: list[list[str]]) -> DateColumns:
    """Join a column "Q" or "M" to years that repeat. Beside other years it is a series."""
    rows = [cells for cells in body if dates.text(cells).isdecimal()]
    if dates.roles != ("year",) or len({dates.text(cells) for cells in rows}) == len(rows):
        return dates
    for position, heading in enumerate(header):
        part, count = _INITIALS.get(folded(heading), ("", 0))
        allowed = {f"{n:0{width}}" for n in range(1, count + 1) for width in (1, 2)}
        if {_whole(cell_at(cells, position)).lstrip("QqTtMm") for cells in rows} <= allowed:
            return DateColumns((*dates.positions, position), ("year", part))
    return dates
