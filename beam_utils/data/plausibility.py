"""Notes on series that read well but seem to be in the wrong units."""

import re

import pandas as pd

RATE_NAME = re.compile(r"(?<![a-z])(rate|yield|taux|rendement|interest|inflation)(?![a-z])")
LEVEL_NAME = re.compile(r"(?<![a-z])(cpi|ipc|gdp|pib|money|monnaie|m[123]|index|indice|output)\b")
NOT_PLAIN_NAME = re.compile(r"(?<![a-z])(log|ln|exchange|change|growth|gap|share|ratio)(?![a-z])|%")

# A rate in per cent that stays under this is rare; a fraction above it is rarer.
LARGEST_FRACTION = 0.25
# The logarithm of an index or of millions of dollars lies here and moves little.
LOG_RANGE, LOG_SPREAD = (1.7, 20.0), 3.0


def rate_notes(series: pd.Series) -> list[str]:
    """Return a warning if a series that should be in per cent looks like a fraction."""
    largest = series.abs().max()
    if not 0 < largest < LARGEST_FRACTION:
        return []
    return [
        f"{series.name} never exceeds {largest:.4g}, so it looks like a fraction. "
        "Rates belong in per cent: 5 for 5%, not 0.05."
    ]


def level_notes(series: pd.Series) -> list[str]:
    """Return a warning if a series that should be an untransformed level looks logged."""
    low, high = series.min(), series.max()
    if not (LOG_RANGE[0] < low < high < LOG_RANGE[1] and high < LOG_SPREAD * low):
        return []
    return [
        f"{series.name} stays between {low:.3g} and {high:.3g}, so it looks already logged. "
        "Where a chapter takes the logarithm, give it the level."
    ]


def notes_by_name(table: pd.DataFrame) -> list[str]:
    """Check each series as a rate or as a level, if its name says which it is."""
    notes = []
    for name in table.columns:
        words = str(name).lower().replace("_", " ")
        if NOT_PLAIN_NAME.search(words):
            continue
        if RATE_NAME.search(words):
            notes += rate_notes(table[name])
        elif LEVEL_NAME.search(words):
            notes += level_notes(table[name])
    return notes
