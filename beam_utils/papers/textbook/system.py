"""Crowder and Wohar's models under several specifications."""

import pandas as pd
from scipy.special import chdtrc

from beam_utils.analyses.decomposition import Decomposition, decompose
from beam_utils.diagnostics.robust_inference import granger_test, newey_west
from beam_utils.papers.textbook.shifts import with_free_steps
from beam_utils.papers.textbook.specification import RELATIONS, Study, system_relations
from beam_utils.support.errors import InputError
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM

DRIVERS, NEWEY_WEST_LAGS = ["y", "inf"], 3
FINDINGS = {
    "root": "Largest root (above 1 is explosive)",
    "exogeneity": "Weak exogeneity of income and inflation, p-value",
    "y.t": "Income: its largest adjustment, t-ratio",
    "inf.fisher.t": "Inflation adjusts to the Fisher relation, t-ratio",
    "i.fisher.t": "The bill rate adjusts to it, t-ratio",
    "c.fisher.t": "Consumption adjusts to it, t-ratio",
    "m.fisher.t": "Real money adjusts to it, t-ratio",
    "y.predicted": "Lagged changes predict income, smallest p-value",
    "inf.own_lags": "Inflation's own lags predict it, p-value",
    "lasting": "Real shock: income in the long run",
    "real.inf": "Real shock: inflation in the first year",
    "real.i": "Real shock: the bill rate in the first year",
    "real.real_rate": "Real shock: the real rate in the first year",
    "real.m": "Real shock: real money in the first year",
    "nominal.m": "Nominal shock: real money in the first year",
}
BY_DEFLATOR = {
    "consumption.trace_pvalue": "Consumption-income with shifts: p-value of no cointegration",
    "consumption.lr_pvalue": "Consumption-income with shifts: p-value of one for one",
    "money.semi_elasticity": "Money demand: interest semi-elasticity",
    "money.lr_pvalue": "Money demand: p-value of the paper's coefficients",
    "note6.trace.r0": "Note 6: trace, rank 0",
    "note6.trace.r1": "Note 6: trace, rank 1",
    "note6.coefficient": "Note 6: coefficient of income",
}


def by_deflator(study: Study, lags: int | None, draws: int, seed: int) -> pd.Series:
    """Return those of `BY_DEFLATOR` that the data allow."""
    spending = study.relation_model("consumption", shifted=True, lags=lags)
    money = study.relation_model("money", shifted=False, lags=lags)
    found = [
        spending.rank_test(draws=draws, seed=seed).table["trace_pvalue"].iloc[0],
        spending.test(with_free_steps(RELATIONS["consumption"], spending)).pvalue,
        -money.fit("y - m - slope*i").beta.loc["i"].iloc[0] / 100,
        money.test(RELATIONS["money"]).pvalue,
    ]
    if narrow := study.with_non_durables():
        model = narrow.relation_model("consumption", shifted=True, lags=lags)
        traces = model.rank_test(draws=draws, seed=seed).table["trace"]
        found += [*traces, model.fit(rank=1).beta.loc["y"].iloc[0]]
    return pd.Series(found, list(BY_DEFLATOR)[: len(found)])


def components(fits: dict[str, VECMFit]) -> tuple[dict[str, Decomposition], list[str]]:
    """Decompose each fit that allows it, and say why any other does not."""
    parts, reasons = {}, []
    for name, fit in fits.items():
        try:
            parts[name] = decompose(fit)
        except InputError as error:
            reasons.append(f"{name}: {error}")
    if not parts:
        raise InputError(" ".join(reasons))
    return parts, reasons


def findings(model: VECM) -> pd.Series:
    """Return the `FINDINGS` of a system with the textbook's relations."""
    relations = system_relations(model)
    free, driven = model.fit(relations), model.fit(relations, weakly_exogenous=DRIVERS)
    tvalues = newey_west(free, NEWEY_WEST_LAGS).tvalues[list(relations)]
    granger = granger_test(free, newey_west_lags=NEWEY_WEST_LAGS).pvalues
    shocks = driven.identify(["real", "nominal"], order=DRIVERS)
    found = {
        "root": driven.roots.max(),
        "exogeneity": chdtrc(len(DRIVERS) * len(relations), 2 * (free.loglik - driven.loglik)),
        "lasting": shocks.long_run.at["y", "real"],
        "y.t": tvalues.loc["y"].abs().max(),
        "y.predicted": granger.reindex(columns=list(model.spec.endog)).loc["y"].min(),
        "inf.own_lags": granger.loc["inf"].get("inf"),
    }
    found |= {f"{name}.fisher.t": value for name, value in tvalues["fisher"].items()}
    first_year = shocks.responses(3).values.mean()
    found |= dict(zip(map(".".join, first_year.index), first_year, strict=True))
    found["real.real_rate"] = found["real.i"] - found["real.inf"]
    return pd.Series(found, dtype=float)[list(FINDINGS)]
