"""BEAM after 2002: the pandemic, a variant with stationary inflation, and the model as of a date."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from beam_utils.analyses.backtest import backtest
from beam_utils.analyses.track_record import Backtest
from beam_utils.data.periods import Date, frequency_of, parse_period
from beam_utils.papers.beam import specification as beam
from beam_utils.papers.beam.appendix import quantile_error
from beam_utils.support.errors import InputError, counted
from beam_utils.vecm.model import VECM
from beam_utils.vecm.spec.dates import following, row_of
from beam_utils.vecm.structural.shocks import Shocks

# Once inflation is a relation by itself, it is redundant in the money relation.
STATIONARY_INFLATION = beam.RELATIONS | {"money": "m + a*onr + b*y", "anchor": "inf"}
PULSE = "pulse "


@dataclass(frozen=True)
class Pandemic:
    """A stretch of dates to set aside. With no dates, there is none."""

    dates: tuple[pd.Period, ...] = ()

    @classmethod
    def of(cls, study: beam.Study, first: Date | None, last: Date | None) -> "Pandemic":
        """Return the dates from `first` to `last` that the model fits; none if `first` is empty."""
        if not first:
            return cls()
        frequency = frequency_of(study.variables)
        opens = parse_period(first, "pandemic_start", frequency)
        closes = parse_period(last, "pandemic_end", frequency, last=True)
        if opens > closes:
            raise InputError(f"pandemic_start ({opens}) comes after pandemic_end ({closes}).")
        fitted = study.model.dates[study.model.spec.lags :]
        return cls(tuple(fitted[(fitted >= opens) & (fitted <= closes)]))

    def add_pulses(self, model: VECM) -> VECM:
        """Return BEAM with a dummy for each date, which then has no say in the other estimates."""
        fitted = model.dates[model.spec.lags :]
        pulses = {f"{PULSE}{date}": model.dates == date for date in self.dates if date in fitted}
        dummies = model.dummies.join(pd.DataFrame(pulses, model.dates, dtype=float))
        levels, lags = model.data, model.spec.lags
        return VECM(levels[beam.ENDOGENOUS], lags, exog_i1=levels[["yus"]], exog=dummies)

    def phases(self, origins: pd.PeriodIndex, horizon: int) -> pd.Series:
        """Say whether each forecast ends "before" the dates, starts "after", or runs "across"."""
        phase = pd.Series("before", origins)
        if self.dates:
            phase[origins + horizon >= self.dates[0]] = "across"
            phase[origins > self.dates[-1]] = "after"
        return phase


def require_outcomes(study: beam.Study, first_origin: Date, horizon: int) -> None:
    """Refuse a sample that leaves too few forecasts to compare: two years' worth, or a horizon's."""
    dates = study.model.dates
    first = row_of(dates, first_origin, "first_origin", last=True)
    scored, needed = len(dates) - first - horizon, max(2 * study.periods_in_year, horizon)
    if scored < needed:
        raise InputError(
            f"From first_origin ({dates[first]}) to the end ({dates[-1]}), {max(scored, 0)} "
            f"forecasts {counted(horizon, 'period')} ahead can be scored, and the tests need {needed}. "
            "Choose an earlier first_origin, a later end or a shorter horizon."
        )


def pulses_off(model: VECM, horizon: int) -> pd.DataFrame:
    """Return the future of the pulses. Left alone, one on the last date would be held at 1."""
    pulses = [name for name in model.dummies if name.startswith(PULSE)]
    return pd.DataFrame(0.0, following(model.dates, horizon), pulses)


def as_of(study: beam.Study, date: Date, pandemic: Pandemic) -> Shocks:
    """Return BEAM, estimated and identified on the data up to `date` alone."""
    known = study.variables.iloc[: row_of(study.model.dates, date, "The date", last=True) + 1]
    model = beam.build_model(known, study.model.spec.lags, study.break_date)
    if pandemic.dates and pandemic.dates[0] <= known.index[-1]:
        model = pandemic.add_pulses(model)
    return model.fit(beam.RELATIONS).identify(beam.SHOCKS)


def advice_dates(study: beam.Study, dates: str) -> list[pd.Period]:
    """Return those of the dates, separated by spaces or commas, that lie in the sample."""
    frequency = frequency_of(study.variables)
    texts = str(dates or "").replace(",", " ").split()
    asked = [parse_period(text, "advice_dates", frequency, last=True) for text in texts]
    return [date for date in dict.fromkeys(asked) if date in study.model.dates]


def under_targeting(study: beam.Study, first: Date) -> VECM:
    """Return the model on the dates from `first` on, which needs no step dummy."""
    start = parse_period(first, "targeting_start", frequency_of(study.variables))
    if start >= study.model.dates[-1]:
        raise InputError(f"targeting_start ({start}) must come before the end of the sample.")
    return beam.build_model(study.variables.loc[start:], study.model.spec.lags, None)


def forecast_contest(
    study: beam.Study, targeting: VECM, first_origin: Date, horizon: int, draws: int, seed: int
) -> dict[str, Backtest]:
    """Return the track record of each model. None knows the future of US production."""
    entries = {
        "beam": (study.model, beam.RELATIONS, None, draws),
        "var": (study.model, None, len(beam.ENDOGENOUS), 0),
        "stationary": (study.model, STATIONARY_INFLATION, None, 0),
        "beam_targeting": (targeting, beam.RELATIONS, None, 0),
        "stationary_targeting": (targeting, STATIONARY_INFLATION, None, draws),
    }
    run = partial(backtest, first_origin=first_origin, horizon=horizon, exogenous="forecast")
    return {
        name: run(model, relations, rank, draws=paths, seed=seed)
        for name, (model, relations, rank, paths) in entries.items()
    }


def contest_errors(records: dict[str, Backtest], variable: str, target: float) -> pd.DataFrame:
    """Return the errors of the models and the naive rules, with columns (horizon, forecaster)."""
    errors = {name: record.errors(variable) for name, record in records.items()}
    errors["random_walk"] = records["beam"].random_walk(drift=variable != "inf").errors(variable)
    if variable == "inf":
        errors["target"] = records["beam"].outcomes(variable) - target
    return pd.concat(errors, axis=1).swaplevel(axis=1)


def coverage_error(record: Backtest, variable: str, level: float, draws: int) -> pd.Series:
    """Return the Monte Carlo standard error of `Backtest.coverage`, by horizon.

    An interval's end is off by s = √(tail (1 - tail) / draws) in probability, anew at each origin.
    Only outcomes that near an end can change sides; at density f they add f s / √π of variance.
    """
    tail, step = (1 - level) / 2, 0.05
    near_ends = record.coverage(variable, level + step) - record.coverage(variable, level - step)
    variance = near_ends / step * np.sqrt(tail * (1 - tail) / draws / np.pi)
    return (variance / record.outcomes(variable).count()) ** 0.5


def band_error(draws: pd.Series, level: float) -> float:
    """Return the larger Monte Carlo standard error of the two ends of a percentile band."""
    ends = (1 - level) / 2, (1 + level) / 2
    return float(max(quantile_error(draws.quantile, share, len(draws)) for share in ends))


def holds_from(condition: pd.Series) -> pd.Period | None:
    """Return the date from which a condition holds to the end, or None if it fails there."""
    unbroken = condition[::-1].cummin()[::-1]
    return unbroken.idxmax() if unbroken.any() else None
