"""The exact range of c'q over unit vectors q in the cone A q ≥ 0 (Gafarov, Meier and Montiel Olea 2018).

Rotations seldom land in the corners of the cone, so their extremes understate it.
"""

import math

import numpy as np
from scipy.optimize import nnls
from scipy.spatial import ConvexHull, QhullError

from beam_utils.support.arrays import Array

MAX_EDGES = 200_000
TOLERANCE = 1e-9


def largest(effects: Array, cone: Array) -> Array:
    """Return the maximum for each row c of `effects`; missing where it is too costly to find."""
    cone, lengths = _unit(cone), np.linalg.norm(effects, axis=1)
    directions = _unit(effects)
    # The length of c's projection on the cone is the maximum, unless that projection is zero.
    reach = np.array([nnls(cone.T, -row, maxiter=100 * len(cone))[1] for row in directions])
    if (behind := reach < TOLERANCE).any():
        edges = _edges(cone)
        reach[behind] = [(edges @ row).max() for row in directions[behind]]
    return np.where(np.abs(reach) < TOLERANCE, 0, reach) * lengths


def _edges(cone: Array) -> Array:
    """Return unit vectors among which any c'q that is never positive has its maximum."""
    count, size = cone.shape
    left, sizes, right = np.linalg.svd(cone, full_matrices=False)
    if (sizes > TOLERANCE).sum() < size:  # the cone holds a whole line, on which c'q is zero
        return np.zeros((1, size))
    if size == 1:
        return cone[:1]
    unknown = np.full((1, size), np.nan)
    if 2 * math.comb(count - size // 2, (size - 1) // 2) > MAX_EDGES:  # McMullen's upper bound
        return unknown
    try:
        # An edge is normal to a face that the rows span. `left` holds them, better conditioned.
        faces = ConvexHull(np.vstack([_unit(left), np.zeros(size)])).equations
    except QhullError:
        return unknown
    return _unit(-faces[np.abs(faces[:, -1]) < TOLERANCE, :-1] / sizes @ right)


def _unit(rows: Array) -> Array:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)
