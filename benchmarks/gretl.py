"""gretl's bootstrap band for one response of a fitted model, and the processor time that it takes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from beam_utils.support.arrays import Array
from beam_utils.vecm.estimation.record import FitRecord
from benchmarks.timing import run_peer, timed

FIT = """
set workdir "{folder}"
open sample.csv --quiet
setobs 1 1 --special-time-series
list X = {outside}
list R = {inside}
vecm {lags} {rank} {endog} {extra} --silent
{restrictions}
mwrite($jbeta, "beta.mat")
set horizon {periods}
set boot_iters {draws}
set seed 1
"""
BANDS = 'mwrite(irf(2, 1, 0.1), "bands.mat")\n'


@dataclass(frozen=True)
class Answer:
    seconds: float
    beta: Array
    bands: Array  # of the second variable after the first Cholesky shock: estimate, lower, upper


def bands(fit: FitRecord, horizon: int, draws: int, folder: Path) -> Answer | None:
    """The model has an unrestricted constant. The time to start up and fit it is taken off."""
    spec, data = fit.spec, fit.sample.data
    names = [f"v{number}" for number in range(len(spec.variables))]
    endog, foreign = names[: len(spec.endog)], names[len(spec.endog) :]
    # Centring changes no result, and spares gretl a slower fallback for ill-conditioned data.
    levels = (data - data.mean()).set_axis(names, axis=1)
    changes = levels[foreign].diff().fillna(0).add_prefix("d")
    pd.concat([levels, changes, fit.sample.dummies], axis=1).to_csv(
        folder / "sample.csv", index=False
    )
    outside = [*fit.sample.dummies, *(f"{name}(0 to {1 - spec.lags})" for name in changes)]
    script = FIT.format(
        folder=folder,
        outside=" ".join(outside) or "null",
        inside=" ".join(f"{name}(-1)" for name in foreign) or "null",
        lags=spec.lags,
        rank=fit.restrictions.rank,
        endog=" ".join(endog),
        extra="; X ; R" if foreign else "; X" if outside else "",
        restrictions=_restrictions(fit),
        periods=horizon + 1,
        draws=draws,
    )
    start_up, installed = timed(lambda: run_peer(["gretlcli", "-b"], script, folder), 1)
    if not installed:
        return None
    whole, _ = timed(lambda: run_peer(["gretlcli", "-b"], script + BANDS, folder), 1)
    beta, ends = (np.loadtxt(folder / f"{name}.mat", skiprows=1) for name in ("beta", "bands"))
    return Answer(whole - start_up, beta, ends)


def _restrictions(fit: FitRecord) -> str:
    fixed, free = fit.restrictions.fixed, fit.restrictions.free
    if not fit.restrictions.written:
        return ""
    lines = [f"b[{i + 1},{j + 1}] = {fixed[i, j]:g}" for i, j in np.argwhere(~free.any(axis=0))]
    for coefficient in free:
        first, *others = (f"b[{i + 1},{j + 1}]" for i, j in np.argwhere(coefficient))
        lines += [f"{first} - {other} = 0" for other in others]
    return "\n".join(["restrict --full --silent", *lines, "end restrict"])
