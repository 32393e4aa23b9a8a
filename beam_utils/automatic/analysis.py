"""`analyse`: the steps that a careful econometrician takes, in one call."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from beam_utils.automatic import checks, findings
from beam_utils.automatic.choices import (
    AS_SET,
    RANK_LEVEL,
    Candidate,
    Choice,
    choose,
    choose_deterministic,
    diagnose,
)
from beam_utils.automatic.sample import FEWEST_OBSERVATIONS, Sample, prepare
from beam_utils.automatic.tables import Table, tables
from beam_utils.data.lists import parse_list, parse_relations
from beam_utils.data.periods import Date, is_set
from beam_utils.data.user import ReadOptions
from beam_utils.diagnostics.residual_table import ResidualDiagnostics
from beam_utils.display.results import Displayed
from beam_utils.support.batches import require_draws
from beam_utils.support.errors import (
    ConvergenceError,
    InferenceWarning,
    InputError,
    counted,
    require_count,
    require_share,
)
from beam_utils.vecm.estimation.restriction_test import RestrictionTest
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.forecast import Forecast
from beam_utils.vecm.model import VECM
from beam_utils.vecm.resampling.relation_test import MIN_DRAWS
from beam_utils.vecm.selection.rank import RankTest
from beam_utils.vecm.spec.dates import following, row_of, seasons_in_year
from beam_utils.vecm.spec.specification import MAX_HORIZON
from beam_utils.vecm.structural.responses import Responses
from beam_utils.vecm.structural.scheme import Scheme
from beam_utils.vecm.structural.shocks import Shocks

HORIZONS = {12: 24, 4: 12, None: 8}
DRAWS = 499
SHIFT = "shift"


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Displayed):
    """What `analyse` returns.

    `model` and `fit` are the library's own. `findings` and `cautions` are sentences, and `choices`
    holds each choice with its reason. `record` is None if the sample is too short to test forecasts.
    """

    sample: Sample
    settings: dict[str, Any]
    candidate: Candidate
    choices: dict[str, Choice]
    fit: VECMFit
    rank_test: RankTest
    rank_test_case: str
    rank_grid: pd.DataFrame
    restrictions: RestrictionTest | None
    integration: pd.DataFrame
    diagnostics: ResidualDiagnostics
    outliers: pd.DataFrame
    breaks: pd.DataFrame
    shocks: Shocks | None
    shock_test: RestrictionTest | None
    shock_cautions: list[str]
    forecast: Forecast
    record: pd.DataFrame | None

    @property
    def model(self) -> VECM:
        return self.fit.model

    @property
    def tested_rank(self) -> int:
        """The rank that the bootstrap trace test finds, which the user may have overruled."""
        return self.rank_test.rank(RANK_LEVEL)

    @cached_property
    def plausible_ranks(self) -> pd.DataFrame:
        """`rank_grid`, less the models with no drift if the series drift.

        Those take the drift for a further relation.
        """
        if self.rank_test_case == "restricted_constant":
            return self.rank_grid
        with quietly():
            drifts = choose_deterministic(self.candidate).value != "restricted_constant"
        return self.rank_grid.drop(columns=["restricted_constant"] * drifts)

    @property
    def findings(self) -> list[str]:
        """What was found. A rejection of the user's restrictions comes first."""
        return findings.found(self)

    @property
    def cautions(self) -> list[str]:
        """Each reason to doubt the findings, with what to try."""
        return findings.cautions(self)

    @cached_property
    def responses(self) -> Responses:
        """Responses to the named shocks; with none, generalized responses."""
        trace = self.shocks.responses if self.shocks else self.fit.generalized_responses
        horizon, draws, seed = (self.settings[name] for name in ("horizon", "draws", "seed"))
        with quietly():
            return trace(horizon, draws, seed, level=self.settings["level"], band="bias_corrected")

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The report's tables by name, each with a `frame` and a `caption`."""
        with quietly():
            return tables(self)

    def save(self, folder: str | Path) -> list[Path]:
        """Write the page, `results.json`, the tables and `model.py`: all of them, or none."""
        from beam_utils.automatic.output import save

        with quietly():
            return save(self, Path(folder).expanduser())

    def sections(self) -> list[tuple[str, pd.DataFrame]]:
        return [(" ".join([*self.findings, *self.cautions]), findings.choice_table(self))]


def analyse(
    data: pd.DataFrame | str | Path,
    *,
    read_options: ReadOptions = None,
    columns: str | Sequence[str] | Mapping[str, str] | None = None,
    divide_by: str | Mapping[str, str] | None = None,
    transformations: str | Mapping[str, str] | None = None,
    frequency: str | None = None,
    start: Date | None = None,
    end: Date | None = None,
    seasonal: bool | None = None,
    lags: int | None = None,
    deterministic: str | None = None,
    break_date: Date | None = None,
    outliers: str | Sequence[Date] | None = None,
    rank: int | None = None,
    relations: str | Sequence[str] | Mapping[str, str] | None = None,
    weakly_exogenous: str | Sequence[str] | None = None,
    permanent: str | Sequence[str] | None = None,
    order: str | Sequence[str] | None = None,
    scheme: Scheme | None = None,
    horizon: int | None = None,
    level: float = 0.9,
    draws: int = DRAWS,
    seed: int = 0,
) -> Analysis:
    """Choose, fit and check a model of a table, file or folder. A rule settles what is left as None.

    Args:
        read_options: The options of `read_table`.
        columns: The series to use, as a list or as new names for them. By default, all.
        divide_by: For a variable, the column to divide it by first.
        transformations: By variable, or one for all: "level", "log", "percent", "change", "growth"
            or "yearly_growth".
        break_date: The first date of a step dummy.
        outliers: Dates that each get a dummy of their own.
        relations: As in `VECM.fit`. Any further relations that the rank test finds are left free.
        permanent: With `order` and `scheme`, as in `VECMFit.identify`. Without any of the three, no
            shock is named.
        horizon: The periods to forecast, and to follow each response.
        level: The coverage of bands and intervals.
    """
    if horizon is not None:
        require_count(horizon, "horizon", 1, MAX_HORIZON)
    level, draws = require_share(level, "level"), require_draws(draws, MIN_DRAWS)
    seed, formulas = require_count(seed, "seed", 0), parse_relations(relations)
    exogenous = parse_list(weakly_exogenous, "weakly_exogenous")
    reading: dict[str, Any] = {
        "read_options": read_options,
        "columns": columns,
        "divide_by": divide_by,
        "transformations": transformations,
        "frequency": frequency,
        "start": start,
        "end": end,
    }
    # The rules need a longer sample than a model that is spelt out.
    sample = prepare(data, **reading, fewest=FEWEST_OBSERVATIONS if lags is None else 0)
    variables = sample.variables
    horizon = horizon or HORIZONS[seasons_in_year(variables.index)]
    dates = parse_list(outliers, "outliers")
    given = {"seasonal": seasonal, "lags": lags, "deterministic": deterministic, "rank": rank}
    naming: dict[str, Any] = {
        "permanent": parse_list(permanent, "permanent") or None,
        "order": parse_list(order, "order") or None,
        "scheme": scheme,
    }
    settings = reading | given | naming | {"break_date": break_date, "outliers": dates}
    settings |= {"relations": formulas, "weakly_exogenous": exogenous}
    settings |= {"horizon": horizon, "level": level, "draws": draws, "seed": seed}

    with quietly():
        dummies = _dummies(variables.index, break_date, dates)
        trial = choose(Candidate(variables, exog=dummies), given, formulas, draws, seed)
        candidate, choices, rank_test = trial.candidate, trial.choices, trial.rank_test
        model = candidate.model()
        for name in set(() if dummies is None else dummies) - set(model.dummies):
            raise InputError(
                f'The dummy "{name}" is constant after the first {counted(candidate.lags, "date")}, '
                "which the lags use up. Choose a later date, or drop it."
            )
        fit, choices["rank"] = _fit(model, choices["rank"], formulas, exogenous)
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", InferenceWarning)
            shocks = fit.identify(**naming) if any(naming.values()) else None
        restrictions = record = None
        if fit.lr_test.df:
            restrictions = model.test(
                formulas, fit.rank, weakly_exogenous=exogenous, draws=draws, seed=seed
            )
        with suppress(InputError, ConvergenceError):
            record = checks.forecast_record(fit, formulas, exogenous, horizon)
        future = None
        if dummies is not None:
            future = {name: float(name == SHIFT) for name in dummies}
            future = pd.DataFrame(future, following(variables.index, horizon))
        return Analysis(
            sample=sample,
            settings=settings,
            candidate=candidate,
            choices=choices,
            fit=fit,
            rank_test=rank_test,
            rank_grid=checks.rank_grid(trial.tested, rank_test, seed),
            rank_test_case=trial.tested.deterministic,
            restrictions=restrictions,
            integration=checks.integration(variables),
            diagnostics=diagnose(fit, seed) if formulas or exogenous else trial.diagnostics,
            outliers=checks.outliers(fit),
            breaks=checks.breaks(fit, seed),
            shocks=shocks,
            shock_test=shocks.test(draws, seed) if shocks and shocks.lr_test.df else None,
            shock_cautions=[str(w.message) for w in raised if w.category is InferenceWarning],
            forecast=fit.forecast(
                horizon, draws, seed, dummies=future, parameters="bias_corrected"
            ),
            record=record,
        )


@contextmanager
def quietly() -> Iterator[None]:
    """Hold back the library's warnings, most of which concern models that were only tried.

    The cautions say what applies to the chosen one.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InferenceWarning)
        yield


def _dummies(dates: pd.Index, break_date: Date | None, outliers: list[str]) -> pd.DataFrame | None:
    def date_of(text: object, name: str) -> object:
        is_count = not isinstance(dates, pd.PeriodIndex) and str(text).isdecimal()
        return dates[row_of(dates, int(str(text)) if is_count else text, name)]

    found = {SHIFT: dates >= date_of(break_date, "break_date")} if is_set(break_date) else {}
    for date in (date_of(text, "An outlier") for text in outliers):
        found[f"outlier {date}"] = dates == date
    return pd.DataFrame(found, dates, dtype=float) if found else None


def _fit(
    model: VECM, rank: Choice, relations: dict[str, str], exogenous: list[str]
) -> tuple[VECMFit, Choice]:
    """Fit at the rank that was set or found, unless the relations written call for another."""
    if relations and rank.reason != AS_SET and len(relations) != rank.value:
        if len(relations) < rank.value < len(model.spec.endog):
            # Beside free relations, those written may no longer be identified.
            with suppress(InputError):
                fit = model.fit(relations, rank.value, weakly_exogenous=exogenous)
                return fit, Choice(
                    rank.value, f"{rank.reason} The relations beyond yours are free."
                )
        rank = Choice(len(relations), "The number of relations that you wrote.")
    return model.fit(relations, rank.value, weakly_exogenous=exogenous), rank
