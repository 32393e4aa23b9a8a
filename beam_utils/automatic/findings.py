"""An analysis in words: what was found, how sure that is, and what to try next."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from beam_utils.automatic.choices import CASE_WORDS, LEVEL, SERIAL_TESTS, choose_seasonal, p
from beam_utils.data.periods import frequency_of
from beam_utils.support.errors import counted, quoted
from beam_utils.vecm.estimation.explosive import EXPLOSIVE
from beam_utils.vecm.fit import VECMFit

if TYPE_CHECKING:
    from beam_utils.automatic.analysis import Analysis

# A rank is firm if this share of the nearby specifications find it, and these levels agree.
FIRM_SHARE, NEARBY_LEVELS = 0.7, (0.025, 0.1)
SLOW_ROOT, FEW_PER_COEFFICIENT, MOST_NAMED = 0.98, 5, 4
# A ratio of forecast errors this close to 1 is a tie.
TIE = 0.05
PERIODS = {"M": "month", "Q": "quarter", "Y": "year"}


def found(analysis: "Analysis") -> list[str]:
    sentences = [*rejection(analysis), f"{_rank(analysis)} {_confidence(analysis)}"]
    test = analysis.restrictions
    if not rejection(analysis):
        sentences += [
            f'Your relation "{name}" is estimated as {in_words(analysis.fit.beta[name])}.'
            for name in analysis.settings["relations"]
        ]
        if test and test.bootstrap_pvalue is not None:
            sentences.append(
                f"Your restrictions are not rejected (bootstrap {p(test.bootstrap_pvalue)})."
            )
        elif analysis.settings["relations"]:
            sentences.append("As written they restrict nothing, so the data cannot test them.")
    return [*sentences, _record(analysis)]


def rejection(analysis: "Analysis") -> list[str]:
    tests = {"restrictions": analysis.restrictions, "zeros on the shocks": analysis.shock_test}
    return [
        f"Your {what} are rejected by the data (bootstrap {p(test.bootstrap_pvalue)}). What follows "
        "imposes them all the same, so do not rely on it."
        for what, test in tests.items()
        if test and test.bootstrap_pvalue is not None and test.bootstrap_pvalue <= LEVEL
    ]


def cautions(analysis: "Analysis") -> list[str]:
    """The gravest first."""
    parts = (rejection, _dynamics, _rank_cautions, _series, _errors, _events)
    sentences = [sentence for part in parts for sentence in part(analysis)]
    return sentences + [text for text in analysis.shock_cautions if "explosive" not in text]


def choice_table(analysis: "Analysis") -> pd.DataFrame:
    sample, choices = analysis.sample, analysis.choices
    logged = [name for name, made in sample.definitions.items() if made.transformation.logged]
    size = len(sample.definitions)
    scale = {0: "None in logs", size: "All in logs"}.get(
        len(logged), f"{len(logged)} of {size} in logs"
    )
    groups: dict[tuple[str, str], list[str]] = {}
    for name, made in sample.definitions.items():
        kind = "Logs" if made.transformation.logged else "No logs"
        groups.setdefault((kind, sample.reasons[name]), []).append(name)
    why = " ".join(
        f"{kind}{f' for {quoted(names)}' * (len(groups) > 1)}: {reason}."
        for (kind, reason), names in groups.items()
    )
    words = {"seasonal": {True: "Yes", False: "No"}, "deterministic": CASE_WORDS}
    titles = {
        "seasonal": "Seasonal dummies",
        "lags": "Lags in levels",
        "deterministic": "Deterministic terms",
        "rank": "Rank",
    }
    rows = {"Logs or levels": (scale, why, "--transformations")}
    for name, (value, reason) in choices.items():
        shown = words.get(name, {}).get(value, str(value))  # type: ignore[attr-defined]
        rows[titles[name]] = shown, reason, f"--{name}"
    if dummies := list(analysis.model.dummies):
        step = f"shift from {analysis.settings['break_date']}"
        named = ", ".join(step if name == "shift" else name for name in dummies)
        rows["Dummies"] = named, "As you set them.", "--break-date, --outliers"
    return pd.DataFrame.from_dict(rows, orient="index", columns=["Choice", "Why", "To change it"])


def in_words(weights: pd.Series) -> str:
    """Write a fitted relation as a sum, starting with the terms whose coefficient is 1."""
    terms = []
    for name, weight in sorted(weights.round(9).items(), key=lambda term: term[1] != 1):
        if weight:
            size = "" if abs(weight) == 1 else f"{abs(weight):.3g} × "
            terms.append(f"{'+' if weight > 0 else '−'} {size}{name}")
    return " ".join(terms).removeprefix("+ ")


def largest_root(fit: VECMFit) -> float:
    """Return the largest root but for the unit roots that the rank imposes."""
    roots = fit.roots.to_numpy()
    imposed = np.argsort(abs(roots - 1))[: len(fit.model.spec.endog) - fit.rank]
    return float(np.delete(roots, imposed).max(initial=0))


def period(analysis: "Analysis") -> str:
    data = analysis.sample.variables
    is_dated = isinstance(data.index, pd.PeriodIndex)
    return PERIODS.get(frequency_of(data) if is_dated else "", "period")


def _rank(analysis: "Analysis") -> str:
    rank, size = analysis.fit.rank, len(analysis.model.spec.endog)
    if rank != analysis.rank_test.rank():
        return (
            f"The model has {counted(rank, 'long-run relation')} among {size} series (rank {rank})."
        )
    if rank == 0:
        return (
            "No long-run relation is found (rank 0): each series wanders on its own, so the model "
            "is a VAR in changes."
        )
    if rank == size:
        centre = "trend" if "trend" in analysis.model.spec.deterministic else "mean"
        return (
            f"Every series returns to its {centre} (full rank, {rank}): there is no stochastic "
            "trend to share, so the model is a VAR in levels."
        )
    return (
        f"The {size} series appear tied by {counted(rank, 'long-run relation')} (rank {rank}), which "
        f"leaves {counted(size - rank, 'common trend')}."
    )


def _agreement(analysis: "Analysis") -> tuple[int, int, list[int]]:
    ranks = analysis.rank_grid.stack().dropna().astype(int)
    others = sorted(set(ranks) - {analysis.rank_test.rank()})
    return int((ranks == analysis.rank_test.rank()).sum()), len(ranks), others


def _doubts(analysis: "Analysis") -> list[str]:
    test, (same, tried, others) = analysis.rank_test, _agreement(analysis)
    doubts = []
    if same < FIRM_SHARE * tried:
        doubts.append(f"other lags or deterministic terms give {' or '.join(map(str, others))}")
    if (by_lmax := test.rank(statistic="lmax")) != test.rank():
        doubts.append(f"the L-max test gives {by_lmax}")
    for level in NEARBY_LEVELS:
        if test.rank(level) != test.rank():
            doubts.append(f"the trace test at {100 * level:g}% gives {test.rank(level)}")
    return doubts


def _confidence(analysis: "Analysis") -> str:
    same, tried, _ = _agreement(analysis)
    if analysis.fit.rank != analysis.rank_test.rank():
        return f"That is your choice: the test finds {analysis.rank_test.rank()}."
    count = f"{same} of {tried} nearby specifications find the same rank"
    if _doubts(analysis):
        return f"This is uncertain: {count}{', but the tests disagree' * (same >= FIRM_SHARE * tried)}."
    weak = " A short sample can miss a relation that closes slowly." * (analysis.fit.rank == 0)
    return f"The tests agree, and {count}.{weak}"


def _record(analysis: "Analysis") -> str:
    if analysis.record is None:
        return "The forecasts have no record: the model could not be estimated on shorter samples."
    parts = []
    for step, ratios in analysis.record["ratio"].groupby("horizon"):
        better, worse = (ratios < 1 - TIE).sum(), (ratios > 1 + TIE).sum()
        ahead = counted(step, period(analysis))
        parts.append(
            f"{ahead} ahead it did better for {better or 'none'} and worse for {worse or 'none'}"
        )
    size, first = len(analysis.model.spec.endog), analysis.record.attrs["first"]
    return (
        f"The model's forecasts of {'the' if size == 1 else f'the {size}'} series since {first} were "
        f"set against a random walk's: {'; '.join(parts)}."
    )


def _dynamics(analysis: "Analysis") -> list[str]:
    root, model = largest_root(analysis.fit), analysis.model
    sentences = []
    if root > EXPLOSIVE:
        sentences.append(
            f"The fitted model is explosive (a root of {root:.3f}), so its responses and forecasts "
            "have no limit. Try a lower --rank, fewer --lags or growth rates."
        )
    elif root > SLOW_ROOT ** (1 / 3 if period(analysis) == "month" else 1):
        sentences.append(
            f"The model has a root of {root:.3f} beyond its unit roots, so something in it barely "
            "settles. The rank may be too high, or a series I(2)."
        )
    terms = len(model.spec.short_run_terms) + analysis.fit.rank
    if model.nobs < max(FEW_PER_COEFFICIENT * terms, 50):
        sentences.append(
            f"The sample is short: {model.nobs} observations for {counted(terms, 'coefficient')} an "
            "equation. The tests have little power, and bands may be too narrow."
        )
    return sentences


def _rank_cautions(analysis: "Analysis") -> list[str]:
    tested, used = analysis.rank_test.rank(), analysis.fit.rank
    sentences = []
    if used != tested:
        sentences.append(f"The model has rank {used}, but the bootstrap trace test finds {tested}.")
    if doubts := _doubts(analysis):
        sentences.append(
            f"The rank of {tested} is uncertain: {'; '.join(doubts)}. Check that your conclusion "
            "survives another --rank."
        )
    return sentences


def _series(analysis: "Analysis") -> list[str]:
    reading, sentences = analysis.integration["reading"], []
    if names := list(reading.index[reading == "perhaps I(2)"]):
        sentences.append(
            f"{quoted(names)} may be I(2): even the change wanders, which the rank test does not "
            "allow for. Enter a growth rate or change with --transformations."
        )
    names = list(reading.index[reading == "stationary"])
    if names and analysis.fit.rank < len(reading):
        look = "looks" if len(names) == 1 else "look"
        consequence = (
            "Such a series counts as one relation by itself, and is no evidence of a link to others."
            if analysis.fit.rank >= len(names)
            else "Each such series should add one to the rank, so the rank may be too low."
        )
        about = " about a trend" * (set(analysis.integration.loc[names, "against"]) == {"trend"})
        sentences.append(f"{quoted(names)} {look} stationary{about}. {consequence}")
    if analysis.fit.rank == len(reading) and (
        names := list(reading.index[reading != "stationary"])
    ):
        sentences.append(
            f"Full rank says that every series is stationary, but a unit root in {quoted(names)} "
            "is not rejected. Try a lower --rank."
        )
    return sentences


def _errors(analysis: "Analysis") -> list[str]:
    table, sentences = analysis.diagnostics.table, []
    serial = table.loc[SERIAL_TESTS]
    if serial["rejected"].any():
        cure = "A variable or a break may be missing."
        if analysis.settings["lags"] is not None:
            cure = "Try more lags, or leave them to the rule."
        sentences.append(
            f"The errors are serially correlated ({p(serial['bootstrap_pvalue'].min())}), which "
            f"makes every test and band less reliable. {cure}"
        )
    if analysis.settings["seasonal"] is False and choose_seasonal(analysis.candidate).value:
        sentences.append(
            "The series have a seasonal pattern, but the model has no seasonal dummies."
        )
    if table.at["ARCH", "rejected"]:
        sentences.append(
            "Large errors come in clusters. The rank test allows for that, but bands and intervals "
            "assume an average level of turbulence."
        )
    return sentences


def _events(analysis: "Analysis") -> list[str]:
    sentences, worst = [], analysis.outliers.iloc[:MOST_NAMED]
    if len(worst):
        named = "; ".join(
            f'{date} in "{variable}" ({size:+.1f})' for date, variable, size in worst.itertuples()
        )
        more = len(analysis.outliers) - len(worst)
        dates = ",".join([*analysis.settings["outliers"], *map(str, sorted(worst.index))])
        sentences.append(
            f"Outliers, in standard deviations: {named}{f'; and {more} more' * bool(more)}. Check "
            f"the data there. --outliers {dates} gives each a dummy."
        )
    for kind, date, pvalue in analysis.breaks.itertuples():
        if pvalue <= LEVEL and kind == "shift":
            sentences.append(
                f"There seems to be a break near {date}, where growth or the mean of a relation "
                f"shifts ({p(pvalue)}). Try --break-date {date}, or --start {date}."
            )
        elif pvalue <= LEVEL:
            sentences.append(
                f"The relations are not stable: the sample up to {date} rejects those of the whole "
                f"({p(pvalue)}). Try a later --start."
            )
    return sentences
