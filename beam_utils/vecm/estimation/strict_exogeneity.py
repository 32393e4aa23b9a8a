"""Strictly exogenous variables: they adjust to no relation and ignore the others' past.

The likelihood is that of their own equations times that of the rest given their changes, and the
two share no parameter. So the fit under weak exogeneity already has the second part right, and
only their own equations need estimating again, by least squares on fewer regressors.
"""

import numpy as np

from beam_utils.support.arrays import Array, divide_right
from beam_utils.vecm.spec.specification import Specification


def impose(
    spec: Specification, root: Array, strict: tuple[int, ...], short_run: Array, errors: Array
) -> tuple[Array, Array]:
    """Return the short-run coefficients and a root of the error covariance, given those under
    weak exogeneity."""
    rows, kept = list(strict), ~np.array(spec.excluded_terms(strict), bool)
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
