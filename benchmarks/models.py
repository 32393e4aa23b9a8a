"""Over-identified models: on statsmodels' US series, on the euro area's, on BEAM's, and simulated."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.support.paths import PROJECT
from beam_utils.vecm.fit import VECMFit

SHARED = Path(os.environ.get("BEAM_SHARED", PROJECT.parent / "shared"))
ABSENT = "its data are not among the reference files"


def us_series() -> pd.DataFrame:
    table = macrodata.load_pandas().data
    logs = np.log(table[["realgdp", "realcons", "realinv", "m1", "cpi"]])
    return logs.join(table[["tbilrate", "unemp"]])


def known_process(variables: int, rank: int, dates: int = 300) -> tuple[bu.VECM, list[str]]:
    """Return a model of simulated series, and their true relations with two free coefficients each."""
    own = np.arange(rank)
    first, second = (rank + (own + shift) % (variables - rank) for shift in (0, 1))
    beta = np.eye(rank, variables)
    beta[own, first], beta[own, second] = -1, 0.5
    levels = np.random.default_rng(0).standard_normal((dates, variables))
    for date in range(2, dates):
        levels[date] += levels[date - 1] + 0.2 * (levels[date - 1] - levels[date - 2])
        levels[date, :rank] -= 0.15 * beta @ levels[date - 1]
    relations = [
        f"x{i} + a{i}*x{j} + b{i}*x{k}" for i, j, k in zip(own, first, second, strict=True)
    ]
    return bu.VECM(pd.DataFrame(levels).add_prefix("x"), 2), relations


def euro_area(trend: bool = False) -> VECMFit | None:
    """Brand and Cassola's (2004) money demand, Fisher relation and spread, with free slopes."""
    path = SHARED / "faults" / "files" / "brand_cassola.csv"
    if not path.is_file():
        return None
    series = bu.read_table(path)[["m_p", "infl", "rl", "rs", "y"]]
    relations = ["m_p + b*y + c*rl", "infl + a*rl", "rs + e*rl" + " + g*trend" * trend]
    return bu.VECM(series, 2, "restricted_trend" if trend else "constant").fit(relations)


def five_us_series() -> VECMFit:
    series = us_series()[["realgdp", "realcons", "realinv", "tbilrate", "unemp"]]
    relations = ["realcons + a*realgdp", "realinv + b*realgdp + c*tbilrate", "unemp + d*tbilrate"]
    return bu.VECM(series, 2).fit(relations)


def seven_us_series() -> VECMFit:
    """Relations that the data barely tell apart."""
    relations = [
        "realgdp + a*realcons + b*unemp",
        "tbilrate + c*realgdp + d*realinv + e*unemp",
        "realinv + f*realcons + g*m1 + h*tbilrate - unemp",
        "unemp + i*realcons - m1 + j*cpi",
    ]
    return bu.VECM(us_series(), 3).fit(relations, weakly_exogenous=["tbilrate"])


def shared_coefficient() -> VECMFit:
    series = us_series()[["realgdp", "realcons", "realinv", "tbilrate"]]
    relations = ["realcons + a*realgdp + b*trend", "realinv + a*realgdp + c*tbilrate"]
    return bu.VECM(series, 2, "restricted_trend").fit(relations)


def looser_beam() -> VECMFit:
    return beam.load().model.fit(["m + a*inf + a*onr + b*y", "onr + c*lr", "sm + d*y"])


def five_simulated_series() -> VECMFit:
    """Two free coefficients would only normalise a relation, so one is held at its true value."""
    model, relations = known_process(5, 3)
    return model.fit([re.sub(r"b\d", "0.5", relation) for relation in relations])


def ten_simulated_series() -> VECMFit:
    model, relations = known_process(10, 4)
    return model.fit(relations)
