"""What the headings of a table mean, in English and French."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from beam_utils.data.reading.cells import cell_at, folded
from beam_utils.data.reading.spellings import MONTHS, ORDINALS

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
    return ROLES.get(" ".join(re.findall(r"[^\W_]+", plain)), "")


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
    names = [folded(heading).rstrip(".") for heading in header]
    months = {p: f"M{MONTHS[name]}" for p, name in enumerate(names) if name in MONTHS}
    quarters = {p: f"Q{name[1]}" for p, name in enumerate(names) if re.fullmatch("[qt][1-4]", name)}
    return months if len(months) == 12 else quarters if len(quarters) == 4 else {}
