"""What the gap and policy exercises of Gauthier and Li (2003) need beyond the general methods."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from beam_utils.data.periods import frequency_of, parse_period
from beam_utils.papers.beam.specification import Study, build_model
from beam_utils.support.errors import require_number

TARGET, HORIZON, REPLAY_YEARS = 2.0, 120, 10
PAPER = {
    "target": TARGET,
    "horizon": HORIZON,
    "drift": False,
    "us_change": 0,
    "years": REPLAY_YEARS,
}


def as_of(study: Study, date: pd.Period) -> Study:
    """Return BEAM estimated on the rows up to `date` alone."""
    model = build_model(study.variables.loc[:date], study.model.spec.lags, study.break_date)
    return replace(study, model=model)


def us_scenario(study: Study, change: float, horizon: int) -> pd.Series:
    """Return US production's forecast, moved for good by `change` per cent over the first year."""
    require_number(change, "us_change")
    expected = study.fit.forecast(horizon).mean["yus"]
    return expected + change * np.minimum(np.arange(1, horizon + 1) / study.periods_in_year, 1)


def following_year(study: Study, column: str) -> pd.Series:
    """Return an untransformed series in the year after the window; missing where it has ended."""
    assert study.all_levels is not None  # only a study from stored moments has no levels
    dates = pd.period_range(study.variables.index[-1] + 1, periods=study.periods_in_year)
    return study.all_levels[column].reindex(dates)


def over(rows: pd.Series, first: str, last: str, reading: Callable[[pd.Series], object]) -> object:
    """Return a reading of the rows from `first` to `last`, or None if the sample lacks any."""
    frequency = frequency_of(rows)
    start = parse_period(first, "first", frequency)
    end = parse_period(last, "last", frequency, last=True)
    if start < rows.index[0] or end > rows.index[-1]:
        return None
    return reading(rows.loc[start:end])
