"""The series folder and the bundled series: one `name.csv` (`date,value`) a series."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from platformdirs import user_cache_path

from beam_utils.data.aggregation import aggregate
from beam_utils.data.catalogue import CATALOGUE
from beam_utils.data.seasons import require_same_seasons
from beam_utils.data.source import Source
from beam_utils.support import paths
from beam_utils.support.errors import InputError, require_known

# Why a fetch could not get a series, where trying again would not help.
UNAVAILABLE = "sources.unavailable.json"


def series_folder() -> Path:
    """Return the folder that BEAM_DATA names, or else the one in the user's cache."""
    named = os.environ.get("BEAM_DATA")
    return Path(named).expanduser().resolve() if named else user_cache_path("beam-book") / "series"


def missing_series(names: Iterable[str], folder: Path | None = None) -> list[str]:
    return [name for name in names if not ((folder or series_folder()) / f"{name}.csv").is_file()]


def read_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def how_to_get(missing: Iterable[str]) -> str:
    """Advise a fetch of what the series folder lacks, unless one has shown that it cannot help."""
    reasons = read_record(series_folder() / UNAVAILABLE)
    for name in missing:
        if name in reasons:
            return f"No source gave {name} when it was last asked for ({reasons[name]})"
    return "Run beam-book fetch to download the official series."


def official_source(description: str, names: Iterable[str]) -> Source:
    """Return the source of a run on these series, dated by the last month that any reaches."""
    vintage = max(read_series(name).index[-1].asfreq("M", "end") for name in names)
    note = f"Vintage: the newest series used ends in {vintage}."
    return Source("official", f"{description} {note}", vintage=str(vintage))


def read_series(name: str, folder: Path | None = None) -> pd.Series:
    """Return a series by its name in the catalogue, from `folder` or else the series folder."""
    path = (folder or series_folder()) / f"{name}.csv"
    # A fetch writes only to the series folder, so it cannot mend any other.
    is_fetched = path.parent.resolve() == series_folder().resolve()
    if not path.is_file():
        require_known(name, CATALOGUE, "an official series")
        advice = f" {how_to_get([name])}" if is_fetched else ""
        raise InputError(f"The series folder {path.parent} has no {path.name}.{advice}")
    try:
        table = pd.read_csv(path, dtype={"date": str, "value": float})
        frequency = "Q" if "Q" in table["date"].iloc[0] else "M"
        dates = pd.PeriodIndex(table["date"], freq=frequency, name="date")
        if dates.has_duplicates:
            raise ValueError(f"{dates[dates.duplicated()][0]} appears twice")
        return pd.Series(table["value"].to_numpy(), dates, name=name).dropna().sort_index()
    except (OSError, ValueError, LookupError, TypeError) as error:
        advice = f" Run beam-book fetch {name} to replace it." if is_fetched else ""
        raise InputError(
            f"{path} is not a series with the columns date and value ({error}).{advice}"
        ) from None


def read_bundled(name: str) -> pd.Series:
    return read_series(name, paths.BUNDLED / "series")


def quarterly(series: pd.Series) -> pd.Series:
    """Return the mean of each complete quarter."""
    return aggregate(series.to_frame(), "Q").iloc[:, 0].dropna()


def splice(older: pd.Series, newer: pd.Series, at: str | pd.Period) -> pd.Series:
    """Join two vintages at a shared date, scaling the older so that its growth rates survive."""
    date = pd.Period(at, newer.index.freq)
    for part in (older, newer):
        if date not in part.index:
            raise InputError(f"{part.name} has no value for {date}, where two series are linked.")
    require_same_seasons(older, newer, date)
    scaled = older[older.index < date] * newer[date] / older[date]
    return pd.concat([scaled, newer[newer.index >= date]]).rename(newer.name)


def continued(series: pd.Series, successor: pd.Series, *, is_rate: bool) -> pd.Series:
    """Carry on a series that stops with the later values of one that overlaps it.

    A rate is shifted by the mean gap of their last twelve shared dates, since spreads drift. An
    index is scaled by the median ratio of all: in any one month a close is far from a mean.
    """
    shared = series.index.intersection(successor.index)
    later = successor[successor.index > series.index[-1]]
    if shared.empty or later.empty:
        return series
    require_same_seasons(series, successor, shared[-1], is_rate=is_rate)
    if is_rate:
        later = later + (series - successor)[shared[-12:]].mean()
    else:
        later = later * (series / successor)[shared].median()
    return pd.concat([series, later]).rename(series.name)
