"""Kasumovich's (1996) three models of a monetary-policy shock, and the call that loads each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from beam_utils.data.periods import Date, parse_period, window
from beam_utils.data.series import how_to_get, missing_series, official_source
from beam_utils.data.source import NO_DATA, Source
from beam_utils.data.user import Columns, ReadOptions, load_user, require_data_for
from beam_utils.papers.money_shocks import series
from beam_utils.papers.money_shocks.designs import DESIGNS, Design
from beam_utils.support.batches import require_draws
from beam_utils.support.errors import InputError, require_count, require_known
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM
from beam_utils.vecm.structural.shocks import Shocks

# The paper fits 1954Q3 to 1994Q4, which takes one more level with one lag.
TABLE_4_START, END = "1954Q2", "1994Q4"
TABLE_4_DRAWS, TABLE_4_FEWEST_QUARTERS = 12_000, 30
BREAK_DATE, RAMP_QUARTERS = "1980Q1", 12


@dataclass(frozen=True, eq=False)
class Study:
    """A sample and one of the three models on it. `variables` holds more than the model uses."""

    source: Source
    design: Design
    variables: pd.DataFrame
    model: VECM
    _overnight_rate: pd.Series | None = None

    @property
    def relations(self) -> dict[str, str]:
        """The paper's relations, less the constant or the ramp if it is not inside them."""
        absent = {"const", "D81"}.difference(self.model.spec.relation_terms)
        return {
            name: " + ".join(t for t in text.split(" + ") if t.split("*")[-1] not in absent)
            for name, text in self.design.relations.items()
        }

    @cached_property
    def fit(self) -> VECMFit:
        """The restricted model, with any foreign variable strictly exogenous."""
        return self.model.fit(self.relations, strictly_exogenous=self.design.foreign)

    @cached_property
    def shocks(self) -> Shocks:
        """With the M-shock, "money", at a lasting 1%; or with the R-shock, "policy"."""
        if self.design.structure:
            return self.fit.identify(structure=self.design.structure).scaled("money", "m")
        return self.fit.identify(
            ["foreign_rate", "foreign_inflation", "inflation", "output"],
            order=["Rf", "dpf", "dp", "y"],
            transitory=["policy", "money_demand"],
            transitory_order=["R", "mp"],
        )

    def variant(
        self,
        model: str | None = None,
        *,
        lags: int | None = None,
        deterministic: str | None = None,
        variables: pd.DataFrame | None = None,
    ) -> "Study":
        """Return this study with another of the models, or another setting. It gets no verdict."""
        require_known(model or "benchmark", DESIGNS, "one of the paper's models")
        design = DESIGNS[model] if model else self.design
        variables = self.variables if variables is None else variables
        for name in design.variables:
            require_known(name, variables.columns, "among this study's variables")
        if lags is None:
            lags = design.lags if model else self.model.spec.lags
        case = deterministic or self.model.spec.deterministic
        built = _model(variables[design.variables], lags, self.model.dummies, case)
        source = replace(self.source, departures=(*self.source.departures, "it is a variant"))
        return replace(self, source=source, design=design, variables=variables, model=built)

    def alternatives(self) -> dict[str, "Study"]:
        """Return this study, then with a free constant; and both with the overnight rate from its
        first date, if the series folder has it."""
        found = {"As specified": self, "Free constant": self.variant(deterministic="constant")}
        if self._overnight_rate is not None:
            rate = self._overnight_rate.reindex(self.variables.index).fillna(self.variables["R"])
            spliced = self.variant(variables=self.variables.assign(R=rate))
            found["Overnight rate"] = spliced
            found["Both changes"] = spliced.variant(deterministic="constant")
        return found


def load(
    model: str = "benchmark",
    data: str | Path | None = None,
    start: Date | None = None,
    end: Date | None = None,
    lags: int | None = None,
    break_date: Date | None = BREAK_DATE,
    *,
    columns: Columns = None,
    read_options: ReadOptions = None,
) -> Study:
    """Return "benchmark", "open_economy" or "rate_shock" on `data`, the series folder or bundled data.

    A `start` or `end` of None reaches as far as the data do, except that the official series stop
    where the paper does. `lags` of None is the paper's. `break_date` starts the ramp; None drops it.
    """
    require_known(model, DESIGNS, "one of the paper's models")
    design = DESIGNS[model]
    lags = require_count(design.lags if lags is None else lags, "lags", 1)
    levels, source = _best_levels(design.columns, data, columns, read_options)
    origin = str(data) if data else f"the {source.kind} series"
    differenced = int("dp" in design.variables)
    needed = levels
    if differenced:  # checking the levels lets an error name the reader's own column
        earlier = levels[["cpi", "us_prices"]].shift(1, freq=levels.index.freq)
        needed = levels.join(earlier.add_suffix(" a quarter earlier"))
    if source.kind == "official" and not end:
        end = min(pd.Period(END), needed.dropna().index[-1])
    dates = window(needed, start, end, origin).index
    variables = series.transform(levels.loc[dates[0] - differenced : dates[-1]]).loc[dates]

    dummies = pd.DataFrame(index=dates)
    if break_date:
        dummies["D81"] = ramp(dates, break_date)
        cure = 'Move break_date inside the window, or set it to "" to drop the ramp.'
        _require_movement(dummies["D81"].iloc[lags - 1 : -1], cure)
    built = _model(variables[design.variables], lags, dummies)
    fitted = f"The equations cover {dates[lags]} to {dates[-1]}; the paper's start in 1954."
    source = replace(source, description=f"{source.description} {fitted}")
    overnight = None
    if source.kind == "official":
        overnight = series.overnight_rate()
        source = source.against_paper(
            start=(str(dates[0]), str(needed.dropna().index[0])), end=(str(dates[-1]), END)
        )
    first_step = str(parse_period(break_date, "break_date", "Q")) if break_date else "none"
    source = source.against_paper(lags=(lags, design.lags), break_date=(first_step, BREAK_DATE))
    return Study(source, design, variables, built, overnight)


def load_experiment(
    start: Date = TABLE_4_START,
    end: Date = END,
    break_date: Date = BREAK_DATE,
    draws: int = TABLE_4_DRAWS,
) -> tuple[Source, pd.Series]:
    """Return the source of Table 4's simulation, and the ramp over its dates."""
    first, last = parse_period(start, "start", "Q"), parse_period(end, "end", "Q", last=True)
    if (last - first).n < TABLE_4_FEWEST_QUARTERS:
        raise InputError(
            f"From start ({first}) to end ({last}) there must be at least "
            f"{TABLE_4_FEWEST_QUARTERS} quarters, to test ten random walks."
        )
    path = ramp(pd.period_range(first, last, name="date"), break_date)
    _require_movement(path.iloc[:-1], "Move break_date inside the window.")
    source = NO_DATA.against_paper(
        start=(str(first), TABLE_4_START),
        end=(str(last), END),
        break_date=(str(parse_period(break_date, "break_date", "Q")), BREAK_DATE),
        draws=(require_draws(draws, 99), TABLE_4_DRAWS),
    )
    return source, path


def ramp(dates: pd.PeriodIndex, break_date: Date = BREAK_DATE) -> pd.Series:
    """Return D81: 0 before `break_date`, then rising in equal steps to 1 over three years."""
    steps = dates.asi8 - parse_period(break_date, "break_date", "Q").ordinal + 1
    return pd.Series(steps / RAMP_QUARTERS, dates, name="D81").clip(0, 1)


def _require_movement(path: pd.Series, cure: str) -> None:
    if len(path) > 1 and path.nunique() == 1:
        raise InputError(f"The ramp is flat from {path.index[0]} to {path.index[-1]}. {cure}")


def _model(
    variables: pd.DataFrame, lags: int, dummies: pd.DataFrame, case: str = "restricted_constant"
) -> VECM:
    return VECM(variables, lags, case, exog_coint=dummies, seasonal=True)


def _best_levels(
    names: Sequence[str], data: str | Path | None, columns: Columns, read_options: ReadOptions
) -> tuple[pd.DataFrame, Source]:
    require_data_for(data, columns=columns, read_options=read_options)
    if data:
        return load_user(
            data,
            names,
            columns=columns,
            read_options=read_options,
            frequency="Q",
            rates=[name for name in names if name in series.RATES],
            levels=[name for name in names if name not in (*series.RATES, "exchange_rate")],
            official=partial(series.official_levels, names),
        )
    required = series.required_series(names)
    if missing := missing_series(required):
        departures = ("the bundled series are shorter, and stand in for the paper's",)
        return series.bundled_levels(names), Source(
            "bundled", f"{series.STAND_INS['bundled']} {how_to_get(missing)}", departures
        )
    return series.official_levels(names), official_source(series.STAND_INS["official"], required)
