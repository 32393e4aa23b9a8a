"""Array helpers. Leading axes are always a stack of independent problems."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from beam_utils.support.errors import require_share

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def log_determinant(matrix: Array) -> Array:
    return np.linalg.slogdet(matrix)[1]


def divide_right(numerator: Array, matrix: Array) -> Array:
    """Return `numerator` times the inverse of `matrix`, without forming the inverse."""
    return np.linalg.solve(matrix.mT, numerator.mT).mT


def solve_lower(triangle: Array, right: Array) -> Array:
    """Solve a stack of lower triangular systems, which numpy's `solve` would factorise again."""
    solution = np.empty(right.shape)
    for row in range(triangle.shape[-1]):
        known = triangle[..., row : row + 1, :row] @ solution[..., :row, :]
        solution[..., row, :] = (right[..., row, :] - known[..., 0, :]) / triangle[
            ..., row, row, None
        ]
    return solution


def divide_by_lower(numerator: Array, triangle: Array) -> Array:
    """As `divide_right`, for a stack of lower triangular matrices."""
    flipped = np.ascontiguousarray(triangle.mT[:, ::-1, ::-1])
    return np.ascontiguousarray(solve_lower(flipped, numerator.mT[:, ::-1])[:, ::-1].mT)


def triangular_factor(matrix: Array) -> Array:
    """Return the R of a QR decomposition."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def least_squares(rows: Array, terms: Array) -> Array:
    """Regress each of `rows` on the rows of `terms`. Unlike `lstsq`, it is blind to their units."""
    space, triangle = np.linalg.qr(terms.mT)
    return divide_right(rows @ space, triangle.mT)


def sorted_quantiles(draws: Array, shares: ArrayLike) -> Array:
    """Return `np.quantile` over the first axis, as a last axis. One sort is far quicker."""
    ordered = np.moveaxis(draws, 0, -1).copy()
    ordered.sort()
    place = np.asarray(shares) * (len(draws) - 1)
    below, above = (ordered[..., end(place).astype(int)] for end in (np.floor, np.ceil))
    return below + place % 1 * (above - below)


def central_interval(paths: pd.DataFrame, level: float) -> pd.DataFrame:
    """Return, for each row, the `lower` and `upper` ends of the central share of its columns."""
    tail = (1 - require_share(level, "level")) / 2
    return pd.DataFrame(
        np.quantile(paths, [tail, 1 - tail], axis=1).T, paths.index, ["lower", "upper"]
    )


def independent_rows(matrix: Array, candidates: list[int], tolerance: float = 1e-8) -> list[int]:
    """Return the candidates, in order, that each add a direction to those before them."""
    chosen: list[int] = []
    for row in candidates:
        if np.linalg.matrix_rank(matrix[[*chosen, row]], tol=tolerance) > len(chosen):
            chosen.append(row)
    return chosen


def monte_carlo_pvalue(observed: Array | float, simulated: Array) -> Array:
    """Return the observed statistic's rank among the draws, which are on the first axis."""
    return (1 + (simulated >= observed).sum(axis=0)) / (1 + len(simulated))


def first_dependent(columns: Array, tolerance: float) -> tuple[int, Array] | None:
    """Return the first column that those before it explain exactly, with their weights in it."""
    lengths = np.linalg.norm(columns, axis=0)
    triangle = triangular_factor(columns / np.where(lengths > 0, lengths, 1))
    for at in np.flatnonzero(np.abs(np.diag(triangle)) < tolerance):
        return int(at), np.linalg.solve(triangle[:at, :at], triangle[:at, at])
    return None
