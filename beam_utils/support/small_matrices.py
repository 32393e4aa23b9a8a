"""Algebra on very many very small matrices, which here are stacked along the last axis.

LAPACK spends microseconds on each matrix, however small. A loop over the rows, with each
operation running along the whole stack, is several times quicker, and one failure stops no other.
"""

import numpy as np

from beam_utils.support.arrays import Array, Mask

# A pivot under this share of its diagonal entry is rounding error.
FLAT = 1e-11


def stack_last(matrices: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(matrices, 0, -1))


def with_identity(rows: Array) -> Array:
    """Append the identity's columns, which record what is then done to the rows."""
    size, columns, stack = rows.shape
    frame = np.empty((size, columns + size, stack))
    frame[:, :columns], frame[:, columns:] = rows, np.eye(size)[..., None]
    return frame


def orthogonalise(rows: Array, columns: int) -> Array:
    """Apply modified Gram-Schmidt in place, judging by the first `columns`.

    Return each row's squared distance from those before it. Their product is |rows rows'|.
    """
    squares = np.empty((len(rows), *rows.shape[2:]))
    for at, row in enumerate(rows):
        overlap = np.einsum("jt...,t...->j...", rows[at:, :columns], row[:columns])
        squares[at] = overlap[0]
        if len(overlap) > 1:
            later = rows[at + 1 :]
            later -= (overlap[1:] / overlap[0])[:, None] * row
    return squares


def orthonormalise(rows: Array, columns: int) -> Array:
    """As `orthogonalise`, and bring the rows to length one."""
    squares = orthogonalise(rows, columns)
    rows *= 1 / np.sqrt(squares[:, None])
    return squares


def orthonormal_basis(rows: Array) -> tuple[Array, Array]:
    """Return orthonormal rows, and the matrix that makes them from `rows`."""
    frame, size = with_identity(rows), rows.shape[1]
    for _ in range(2):  # the second pass mends what rounding leaves of nearly parallel rows
        orthonormalise(frame, size)
    return frame[:, :size], frame[:, size:]


def solve_definite(matrix: Array, vector: Array) -> tuple[Array, Mask]:
    """Solve symmetric systems by Cholesky's method, and say which were positive semidefinite."""
    size = len(vector)
    lower = np.concatenate([matrix, vector[None]])
    floor = FLAT * np.abs(np.einsum("ccs->cs", matrix))
    pivots = np.empty_like(vector)
    for at in range(size):
        column = lower[at:, at]
        if at:
            column -= np.einsum("ijs,js->is", lower[at:, :at], lower[at, :at])
        pivots[at] = column[0]
        np.maximum(column[0], floor[at], out=column[0])
        column /= np.sqrt(column[0])
    solution = lower[size]
    for at in reversed(range(size)):
        solution[at] /= lower[at, at]
        solution[:at] -= lower[at, :at] * solution[at]
    return solution, (pivots > -floor).all(axis=0)
