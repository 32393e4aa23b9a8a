"""Where Khalaf and Kichian (2006, section 3.3) search for breaks, and in which samples."""

import re
from dataclasses import dataclass

import pandas as pd

from beam_utils.data.periods import parse_period
from beam_utils.support.errors import InputError


@dataclass(frozen=True)
class Search:
    """The first and last candidate dates, and the ends of the sample: None reaches all the way."""

    window: tuple[pd.Period, pd.Period]
    sample: tuple[pd.Period | None, pd.Period | None]

    @property
    def name(self) -> str:
        return f"{self.window[0]} to {self.window[1]}"


def searches(
    first_window: object = "1982Q1:1984Q4",
    second_window: object = "1990Q1:1991Q4",
    quiet_before: object = "1980Q1:1982Q2",
    quiet_after: object = "1991Q2:1992Q4",
) -> dict[str, Search]:
    """Return the searches of Tables 2 and 3, and the quiet ones that are not empty.

    The test allows for one break, so each sample stops short of the other break's window.
    """
    first, second = _window(first_window, "first_window"), _window(second_window, "second_window")
    if second[0] <= first[1]:
        raise InputError(
            f"second_window starts in {second[0]}, but must come after first_window, "
            f"which ends in {first[1]}."
        )
    early, late = (None, second[0] - 1), (first[1] + 1, None)
    found = {"table2": Search(first, early), "table3": Search(second, late)}
    if quiet_before:
        found["quiet_before"] = Search(_window(quiet_before, "quiet_before"), early)
    if quiet_after:
        found["quiet_after"] = Search(_window(quiet_after, "quiet_after"), late)
    return found


def against_paper(ours: dict[str, Search]) -> dict[str, tuple[object, object]]:
    """Return each window as (this run's, the paper's), under the name of its parameter."""
    parameters = {"table2": "first_window", "table3": "second_window"}
    return {
        parameters.get(key, key): (ours[key].name if key in ours else "empty", papers.name)
        for key, papers in searches().items()
    }


def _window(value: object, name: str) -> tuple[pd.Period, pd.Period]:
    """Read a parameter such as "1982Q1:1984Q4", or a pair of dates."""
    parts = re.split(r"\s*(?::|,|\bto\b)\s*", value.strip()) if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f'{name} is "{value}". Write its first and last quarter: 1982Q1:1984Q4.')
    first, last = parse_period(parts[0], name, "Q"), parse_period(parts[1], name, "Q", last=True)
    if first > last:
        raise InputError(f"{name} is reversed: {first} comes after {last}.")
    return first, last
