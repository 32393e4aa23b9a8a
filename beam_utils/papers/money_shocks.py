"""Kasumovich's (1996) three models of a monetary-policy shock, and the call that loads each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from beam_utils.data.periods import Date, parse_period, window
from beam_utils.data.series import missing_series
from beam_utils.data.source import Source
from beam_utils.data.user import Columns, ReadOptions, load_user, require_data_for
from beam_utils.errors import InputError, require_count, require_known
from beam_utils.papers import money_shocks_series as series
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM
from beam_utils.vecm.shocks import Shocks

# The paper fits 1954Q3 to 1994Q4, which takes one more level with one lag.
TABLE_4_START, END = "1954Q2", "1994Q4"
BREAK_DATE, RAMP_QUARTERS = "1980Q1", 12
LABELS = {
    "R": "Interest rate",
    "y": "Output",
    "m": "Money",
    "p": "Prices",
    "mp": "Real money",
    "dp": "Inflation",
    "pfx": "Exchange rate",
    "pf": "US prices",
    "dpf": "US inflation",
    "Rf": "US interest rate",
    "const": "Constant",
    "gap": "Money gap",
    "ppp": "Deviation from PPP",
    "parity": "Real-rate differential",
    "foreign_prices": "Foreign price shock",
    "real_rate": "Real-rate shock",
    "output": "Output shock",
    "money": "M-shock",
    "money_demand": "Money-demand shock",
    "policy": "R-shock",
    "transitory": "Transitory shocks",
}
# The units of a change in each variable and relation.
UNITS = dict.fromkeys(["y", "m", "p", "mp", "pfx", "pf", "gap", "ppp"], "per cent") | dict.fromkeys(
    ["R", "Rf", "dp", "dpf", "parity"], "percentage points"
)


@dataclass(frozen=True)
class Design:
    """One model: the columns it needs, its variables, and the restrictions on them."""

    columns: tuple[str, ...]
    variables: list[str]
    lags: int
    relations: dict[str, str]
    foreign: tuple[str, ...] = ()
    structure: Mapping[str, Mapping[str, float | None]] | None = None


_REAL_SHOCKS: dict[str, dict[str, float | None]] = {
    "real_rate": {"R": 1, "m": None},
    "output": {"y": 1, "m": None},
}
_MONEY_DEMAND = "m - p + b*y + a*R + c*const + g*D81"
DESIGNS = {
    "benchmark": Design(
        columns=series.DOMESTIC,
        variables=["R", "y", "m", "p"],
        lags=6,
        relations={"gap": _MONEY_DEMAND},
        structure=_REAL_SHOCKS | {"money": {"m": 1, "p": 1}},  # equation 3.10
    ),
    "open_economy": Design(
        columns=(*series.DOMESTIC, "exchange_rate", "us_prices"),
        variables=["pf", "pfx", "R", "y", "m", "p"],
        lags=4,
        relations={"gap": _MONEY_DEMAND, "ppp": "p - pfx - pf + k*const"},
        foreign=("pf",),
        structure={  # equation 3.11
            "foreign_prices": {"pf": 1, "pfx": -1},
            **_REAL_SHOCKS,
            "money": {"pfx": 1, "m": 1, "p": 1},
        },
    ),
    "rate_shock": Design(
        columns=(*series.DOMESTIC, "us_prices", "us_rate"),
        variables=["Rf", "dpf", "R", "dp", "y", "mp"],
        lags=4,  # the paper gives none; this is that of its other open economy
        relations={
            "gap": "mp + b*y + a*R + c*const + g*D81",
            "parity": "R - dp - Rf + dpf + k*const",
        },
        foreign=("Rf", "dpf"),
    ),
}


@dataclass(frozen=True, eq=False)
class Study:
    """A sample and one of the three models on it. `variables` holds more than the model uses."""

    source: Source
    design: Design
    variables: pd.DataFrame
    model: VECM

    @property
    def relations(self) -> dict[str, str]:
        """The paper's relations, less the ramp if the model has none."""
        dropped = "" if self.model.spec.exog_coint else " + g*D81"
        return {name: text.replace(dropped, "") for name, text in self.design.relations.items()}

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

    def with_lags(self, lags: int) -> "Study":
        """Return the same model on the same levels with another lag order."""
        model = _model(self.model.data, lags, self.model.dummies)
        return replace(
            self, source=self.source.against_paper(lags=(lags, self.design.lags)), model=model
        )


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
    if "dp" in design.variables:
        earlier = levels[["cpi", "us_prices"]].shift(1, freq=levels.index.freq)
        needed = levels.join(earlier.add_suffix(" a quarter earlier"))
    else:
        needed = levels
    if source.kind == "official" and not end:
        end = min(pd.Period(END), needed.dropna().index[-1])
    dates = window(needed, start, end, origin).index
    reach = dates[0] - int("dp" in design.variables)
    variables = series.transform(levels.loc[reach : dates[-1]]).loc[dates]

    dummies = pd.DataFrame(index=dates)
    if break_date:
        dummies["D81"] = ramp(dates, break_date)
        if dummies["D81"].iloc[lags - 1 : -1].nunique() == 1:
            raise InputError(
                f"The ramp that starts in {break_date} is flat from {dates[0]} to {dates[-1]}. "
                'Move break_date inside the window, or set it to "" to drop the ramp.'
            )
    built = _model(variables[design.variables], lags, dummies)
    fitted = f"The equations cover {dates[lags]} to {dates[-1]}; the paper's start in 1954."
    source = replace(source, description=f"{source.description} {fitted}")
    if source.kind == "official":
        source = source.against_paper(
            start=(str(dates[0]), str(needed.dropna().index[0])), end=(str(dates[-1]), END)
        )
    first_step = str(parse_period(break_date, "break_date", "Q")) if break_date else "none"
    source = source.against_paper(lags=(lags, design.lags), break_date=(first_step, BREAK_DATE))
    return Study(source, design, variables, built)


def ramp(dates: pd.PeriodIndex, break_date: Date = BREAK_DATE) -> pd.Series:
    """Return D81: 0 before `break_date`, then rising in equal steps to 1 over three years."""
    steps = dates.asi8 - parse_period(break_date, "break_date", "Q").ordinal + 1
    return pd.Series(steps / RAMP_QUARTERS, dates, name="D81").clip(0, 1)


def in_paper_units(fit: VECMFit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return β and α for plain logarithms, as the paper prints them, in place of 100 times."""
    terms = pd.Series(
        {name: 100 if UNITS.get(name) == "per cent" else 1 for name in fit.beta.index}
    )
    relations = pd.Series({name: 1 if name == "parity" else 100 for name in fit.beta})
    beta = fit.beta.mul(terms, axis=0) / relations
    return beta, fit.alpha.div(terms[fit.alpha.index], axis=0) * relations


def _model(variables: pd.DataFrame, lags: int, dummies: pd.DataFrame) -> VECM:
    return VECM(variables, lags, "restricted_constant", exog_coint=dummies, seasonal=True)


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
    if missing_series(series.required_series(names)):
        departures = ("the bundled series are shorter, and stand in for the paper's",)
        return series.bundled_levels(names), Source(
            "bundled", series.STAND_INS["bundled"], departures
        )
    return series.official_levels(names), Source("official", series.STAND_INS["official"])
