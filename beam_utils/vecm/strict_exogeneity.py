"""Strictly exogenous variables: they adjust to no relation and ignore the others' past.

The likelihood is that of their own equations times that of the rest given their changes, and the
two share no parameter. So the fit under weak exogeneity already has the second part right, and
only their own equations need estimating again, by least squares on fewer regressors.
"""

import numpy as np

from beam_utils.arrays import Array, Mask, divide_right
from beam_utils.vecm.specification import Specification


def excluded_terms(spec: Specification, strict: tuple[int, ...]) -> Mask:
    """Say which short-run terms the equations in `strict` lack: the others' lagged changes."""
    others = np.delete(spec.endog, strict)
    lacking = [f"L{lag}.D.{name}" for lag in range(1, spec.lags) for name in others]
    return np.isin(spec.short_run_terms, lacking)


def impose(
    spec: Specification, root: Array, strict: tuple[int, ...], short_run: Array, errors: Array
) -> tuple[Array, Array]:
    """Return the short-run coefficients and a root of the error covariance, given those under
    weak exogeneity."""
    rows, kept = list(strict), ~excluded_terms(spec, strict)
    block, _, changes = spec.blocks
    regressors = root[:, block, block]
    space, triangle = np.linalg.qr(regressors[:, kept].mT)
    own = np.zeros_like(short_run[:, rows])
    own[..., kept] = divide_right(root[:, changes, block][:, rows] @ space, triangle.mT)

    # The other equations move with theirs, by the regression of their errors on these errors.
    covariance = errors @ errors[:, rows].mT
    shift = divide_right(covariance, covariance[:, rows]) @ (own - short_run[:, rows])
    short_run = short_run + shift
    short_run[:, rows] = own
    return short_run, np.concatenate([shift @ regressors, errors], axis=-1)
