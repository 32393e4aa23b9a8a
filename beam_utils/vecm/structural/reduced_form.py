"""Responses to the equations' errors, which need no identification."""

from functools import partial

import numpy as np

from beam_utils.support.arrays import Array
from beam_utils.vecm.estimation.dynamics import impulse_responses, long_run_multipliers
from beam_utils.vecm.estimation.estimator import Estimates
from beam_utils.vecm.estimation.record import FitRecord
from beam_utils.vecm.structural.responses import Request, Responses, trace
from beam_utils.vecm.structural.scheme import deviations


def paths_and_limit(estimates: Estimates, impact: Array, horizon: int) -> Array:
    """Return (stack, horizons and then the limit, variable, column) after the errors `impact`."""
    paths = impulse_responses(estimates, impact, horizon + 1)  # a horizon more spares a copy
    paths[:, -1] = long_run_multipliers(estimates)[0] @ impact
    return paths


def to_errors(fit: FitRecord, request: Request, *, generalized: bool) -> Responses:
    paths = partial(_generalized if generalized else _unit, request.horizon)
    return trace(fit, fit.spec.endog, paths, request)


def _unit(horizon: int, estimates: Estimates) -> Array:
    return paths_and_limit(estimates, np.eye(len(estimates.spec.endog)), horizon)


def _generalized(horizon: int, estimates: Estimates) -> Array:
    """E[u | u_j = σ_j] is column j of Ω over σ_j (Pesaran and Shin 1998)."""
    return paths_and_limit(estimates, estimates.covariance / deviations(estimates).mT, horizon)
