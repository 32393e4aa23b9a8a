"""Gauthier and Li's (2006) BEAM: its specification, and the one call that loads its sample."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from beam_utils.data.aggregation import aggregate
from beam_utils.data.periods import (
    Date,
    break_dummy,
    frequency_of,
    is_set,
    parse_period,
    step_dummy,
    window,
    window_frequency,
)
from beam_utils.data.series import how_to_get, missing_series, official_source
from beam_utils.data.source import Source
from beam_utils.data.transformations import PERIODS_IN_YEAR
from beam_utils.data.user import Columns, ReadOptions, require_data_for
from beam_utils.papers.beam import series as beam_series
from beam_utils.support import paths
from beam_utils.support.errors import InputError
from beam_utils.support.files import write_atomically
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM
from beam_utils.vecm.structural.shocks import Shocks

START, END, LAGS, BREAK_DATE = "1975-01", "2002-12", 2, "1993-01"
ENDOGENOUS = ["inf", "y", "onr", "m", "sm", "lr"]
RELATIONS = {"money": "m + a*inf + a*onr + b*y", "spread": "onr - lr", "equity": "sm - y"}
SHOCKS = ["inflation", "supply", "demand"]
LABELS = {
    "inf": "Inflation",
    "y": "Output",
    "onr": "Overnight rate",
    "m": "Real money",
    "sm": "Real stock prices",
    "lr": "Long rate",
    "yus": "US production",
    "money": "Money relation",
    "spread": "Spread relation",
    "equity": "Equity relation",
    "inflation": "Inflation shock",
    "supply": "Supply shock",
    "demand": "Demand shock",
    "transitory": "Transitory shocks",
}
# The units of a change in each variable.
UNITS = dict.fromkeys(["y", "m", "sm", "yus"], "per cent") | dict.fromkeys(
    ["inf", "onr", "lr"], "percentage points"
)

MOMENTS = paths.BUNDLED / "beam_moments.csv"
SIMULATED_END, SIMULATION_SEED = "2023-09", 0


@dataclass(frozen=True, eq=False)
class Study:
    """A sample and the model on it. From stored moments there is a model but no `levels`."""

    source: Source
    model: VECM
    break_date: pd.Period | None
    all_levels: pd.DataFrame | None

    @property
    def levels(self) -> pd.DataFrame:
        """The untransformed series, from a year before the window, which inflation needs."""
        dates = self.variables.index
        assert self.all_levels is not None  # `variables` has refused a model without data
        return self.all_levels.loc[dates[0] - self.periods_in_year : dates[-1]]

    @property
    def variables(self) -> pd.DataFrame:
        return self.model.data

    @property
    def terms(self) -> pd.DataFrame:
        """The constant and any step dummy, at every date."""
        return pd.DataFrame({"const": 1.0}, self.model.dates).join(self.model.sample.dummies)

    @property
    def periods_in_year(self) -> int:
        return PERIODS_IN_YEAR[self.model.dates.freqstr[0]]

    def forecast_window(self, first_origin: Date | None, horizon: int) -> tuple[pd.Period, int]:
        """Return the first origin, by default five years from the end, and a horizon that fits."""
        last, count = self.model.dates[-1], len(self.model.dates)
        usual = last - min(5 * self.periods_in_year, count // 3)
        origin = parse_period(first_origin or usual, "first_origin", last.freqstr, last=True)
        return origin, min(horizon, max(2 * (last - origin).n // 5, 1))

    @cached_property
    def fit(self) -> VECMFit:
        """The model with the three relations of Table 2."""
        return self.model.fit(RELATIONS)

    @cached_property
    def shocks(self) -> Shocks:
        return self.fit.identify(permanent=SHOCKS)


def load(
    data: str | Path | None = None,
    start: Date | None = START,
    end: Date | None = END,
    lags: int = LAGS,
    break_date: Date | None = BREAK_DATE,
    *,
    columns: Columns = None,
    read_options: ReadOptions = None,
    moments_suffice: bool = False,
) -> Study:
    """Return BEAM on the best data at hand: `data`, the series folder, moments, or a simulation.

    A `start` or `end` of None reaches as far as the data do; written as a quarter, it averages
    monthly data into quarters. A `break_date` of None drops the dummy. With `moments_suffice`,
    the stored moments stand in for missing series when the settings are the paper's.
    """
    require_data_for(data, columns=columns, read_options=read_options)
    frequency = window_frequency(start, end)
    if data:
        levels, source = beam_series.user_levels(data, columns, read_options, frequency)
    else:
        levels, source = _best_levels()
        levels = aggregate(levels, frequency) if frequency else levels
    if source.kind == "official" and start == START and missing_series(["ca_gdp_1961"]):
        start = beam_series.GDP_LINKS["ca_gdp_1961"]
        note = f"GDP before {start} is missing. {how_to_get(['ca_gdp_1961'])}"
        source = replace(source, description=f"{source.description} {note}")
    variables = _variables(levels, start, end, str(data) if data else f"the {source.kind} series")
    if source.kind == "official":
        window = f"This run's sample is {variables.index[0]} to {variables.index[-1]}."
        source = replace(source, description=f"{window} {source.description}")
    first_break = (
        parse_period(break_date, "break_date", frequency_of(variables))
        if is_set(break_date)
        else None
    )
    source = source.against_paper(
        start=(str(variables.index[0]), START),
        end=(str(variables.index[-1]), END),
        lags=(lags, LAGS),
        break_date=(str(first_break), BREAK_DATE),
    )
    if source.kind == "simulated" and moments_suffice and not source.departures:
        description = (
            f"Stored product moments of the official series, {START} to {END}. Estimates and tests "
            f"are those of the series; any band comes from a Gaussian bootstrap. {_advice()}"
        )
        return Study(Source("moments", description), stored_model(), first_break, None)
    return Study(source, build_model(variables, lags, first_break), first_break, levels)


def build_model(
    variables: pd.DataFrame, lags: int = LAGS, break_date: Date | None = BREAK_DATE
) -> VECM:
    """Return equation A3 on these rows, with the constant and the step dummy unrestricted."""
    model = partial(VECM, variables[ENDOGENOUS], lags, "constant", exog_i1=variables[["yus"]])
    without_dummy = model()  # a window that is too short is reported as that, not as a bad dummy
    dummy = break_dummy(variables.index, break_date, lags)
    return without_dummy if dummy is None else model(exog=dummy)


def stored_model() -> VECM:
    """Return the paper's model from the moments that ship with the book."""
    dates = pd.period_range(START, END, freq="M", name="date")
    moments = pd.read_csv(MOMENTS, index_col=0)
    dummy = step_dummy(dates, BREAK_DATE, "shift")
    return VECM.from_moments(moments, dates, ENDOGENOUS, LAGS, exog_i1=["yus"], exog=dummy)


def rebuild_moments() -> None:
    study = load()
    if not study.source.is_replication:
        raise InputError(f"The moments come from the official series from {START} on. {_advice()}")
    write_atomically(MOMENTS, study.model.moments.to_csv(lineterminator="\n"))


def _advice() -> str:
    return how_to_get(missing_series([*beam_series.REQUIRED, *beam_series.GDP_LINKS]))


def _best_levels() -> tuple[pd.DataFrame, Source]:
    missing = missing_series(beam_series.REQUIRED)
    if not missing:
        levels = beam_series.official_levels()
        reach = f"The official series reach {levels.dropna().index.max()}."
        return levels, official_source(
            " ".join([reach, *levels.attrs.pop("notes")]), beam_series.REQUIRED
        )
    months = len(pd.period_range(START, SIMULATED_END, freq="M"))
    drawn = stored_model().fit(RELATIONS).simulate(SIMULATION_SEED, periods=months)
    lacking = (
        "is no series folder"
        if len(missing) == len(beam_series.REQUIRED)
        else f"is no {missing[0]}"
    )
    description = (
        f"There {lacking}, so the numbers and figures below come from one artificial history, drawn "
        f"from BEAM as estimated on the official series. They are not Canada's. {_advice()}"
    )
    return beam_series.untransform(drawn), Source("simulated", description)


def _variables(
    levels: pd.DataFrame, start: Date | None, end: Date | None, origin: str
) -> pd.DataFrame:
    year = PERIODS_IN_YEAR[frequency_of(levels)]
    # Checking the levels, not the variables, lets an error name the series at fault.
    year_ago = levels["cpi"].shift(year, freq=levels.index.freq)
    reach = levels.join(year_ago.rename("inflation, which needs cpi a year earlier,"))
    dates = window(reach.interpolate(limit_area="inside"), start, end, origin).index
    window(levels[["cpi"]], dates[0] - year, dates[-1], origin)
    window(levels, dates[0], dates[-1], origin)
    return beam_series.transform(levels.loc[dates[0] - year : dates[-1]]).loc[dates]
