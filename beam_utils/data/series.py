"""The series folder and the bundled series: one `name.csv` (`date,value`) a series."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from beam_utils import paths
from beam_utils.errors import InputError


def series_folder() -> Path:
    """Return the folder that BEAM_DATA names, or else the one in the user's cache."""
    named = os.environ.get("BEAM_DATA")
    return Path(named).expanduser().resolve() if named else user_cache_path("beam-book") / "series"


def missing_series(names: Iterable[str]) -> list[str]:
    return [name for name in names if not (series_folder() / f"{name}.csv").is_file()]


def read_series(name: str, folder: Path | None = None) -> pd.Series:
    path = (folder or series_folder()) / f"{name}.csv"
    try:
        table = pd.read_csv(path, dtype={"date": str, "value": float})
        frequency = "Q" if "Q" in table["date"].iloc[0] else "M"
        dates = pd.PeriodIndex(table["date"], freq=frequency, name="date")
        if dates.has_duplicates:
            raise ValueError(f"{dates[dates.duplicated()][0]} appears twice")
        return pd.Series(table["value"].to_numpy(), dates, name=name).dropna().sort_index()
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path} is not a series with the columns date and value ({error}). "
            "Run beam-book fetch to replace it."
        ) from None


def read_bundled(name: str) -> pd.Series:
    return read_series(name, paths.BUNDLED / "series")


def splice(older: pd.Series, newer: pd.Series, at: str | pd.Period) -> pd.Series:
    """Join two vintages at a shared date, scaling the older so that its growth rates survive."""
    date = pd.Period(at, newer.index.freq)
    for part in (older, newer):
        if date not in part.index:
            raise InputError(f"{part.name} has no value for {date}, where two series are linked.")
    scaled = older[older.index < date] * newer[date] / older[date]
    return pd.concat([scaled, newer[newer.index >= date]]).rename(newer.name)
