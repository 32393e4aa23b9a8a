"""Find an impact matrix whose columns lie in given subspaces.

All is in units that make the errors' covariance the identity: the impacts are P W, with P P' = Ω.
`spaces` holds an orthonormal basis for each column of W, as (stack, variable, direction).
"""

from collections.abc import Sequence

import numpy as np

from beam_utils.support.arrays import Array, Mask, log_determinant

MAX_STEPS, MAX_HALVINGS = 200, 40
SMALLEST_GAIN = 1e-13


def null_space(rows: Array) -> Array:
    """Return an orthonormal basis of what these independent rows send to zero."""
    return np.linalg.qr(rows.mT, mode="complete")[0][..., rows.shape[-2] :]


def has_closed_form(spaces: Sequence[Array]) -> bool:
    """Rubio-Ramírez, Waggoner and Zha (2010, theorem 7): the shocks have n-1, n-2, ..., 0 zeros."""
    return sorted(space.shape[-1] for space in spaces) == list(range(1, len(spaces) + 1))


def one_by_one(spaces: Sequence[Array]) -> Array:
    """Take the most restricted shock first, and make each orthogonal to those before it.

    That is the solution if there is a closed form. Otherwise it is as near to one as it can be.
    """
    order = np.argsort([space.shape[-1] for space in spaces], kind="stable")
    columns = np.zeros((len(spaces[0]), len(spaces), len(spaces)))
    for done, shock in enumerate(order):
        overlap = columns[..., order[:done]].mT @ spaces[shock]
        exact = done < overlap.shape[-1]
        weights = null_space(overlap) if exact else np.linalg.svd(overlap)[2].mT
        columns[..., shock] = (spaces[shock] @ weights[..., -1:])[..., 0]
    return columns


def projected(columns: Array, spaces: Sequence[Array]) -> Array:
    """Return the nearest columns of length one that lie in the spaces."""
    inside = [space @ (space.mT @ columns[..., [shock]]) for shock, space in enumerate(spaces)]
    joined = np.concatenate(inside, axis=-1)
    return joined / np.linalg.norm(joined, axis=-2, keepdims=True)


def scattered(spaces: Sequence[Array], count: int) -> Array:
    """Return random matrices that keep one model's zeros, nudged away from being singular."""
    size = len(spaces)
    columns = projected(np.random.default_rng(0).standard_normal((count, size, size)), spaces)
    for _ in range(2):
        left, _, right = np.linalg.svd(columns)
        columns = projected(columns + left @ right, spaces)
    return columns


def loose_shocks(columns: Array, spaces: Sequence[Array]) -> tuple[int, list[int]]:
    """Return in how many directions W can move without changing W W', and which columns then do."""
    directions, owner = _directions(spaces)
    change = np.einsum("ik,jk->kij", directions[0], columns[:, owner])
    left, sizes, _ = np.linalg.svd((change + change.mT).reshape(len(owner), -1), False)
    free = left[:, sizes < 1e-8]
    return free.shape[1], sorted(set(owner[np.linalg.norm(free, axis=1) > 1e-6].tolist()))


def misfit(columns: Array) -> Array:
    """Return log|W W'| + tr (W W')⁻¹ - n: the likelihood ratio, per observation."""
    inverse = np.linalg.inv(columns)
    return 2 * log_determinant(columns) + (inverse**2).sum(axis=(-2, -1)) - columns.shape[-1]


def most_likely(start: Array, spaces: Sequence[Array]) -> tuple[Array, Mask]:
    """Minimise `misfit` by Newton's method, and say which members of the stack converged."""
    directions, owner = _directions(spaces)
    directions = np.broadcast_to(directions, (len(start), *directions.shape[1:]))
    to_columns = np.eye(len(spaces))[owner]
    # The best length of each column, given the directions, gives its shock a variance of one.
    columns = start * np.linalg.norm(np.linalg.inv(start), axis=-1)[:, None]
    converged, pending = np.zeros(len(start), bool), np.arange(len(start))
    for _ in range(MAX_STEPS):
        current = columns[pending]
        step, gain = _newton_step(np.linalg.inv(current), directions[pending], owner)
        move = (directions[pending] * step[:, None]) @ to_columns
        before, worse = misfit(current), np.arange(len(pending))
        for _ in range(MAX_HALVINGS):
            worse = worse[~(misfit(current[worse] + move[worse]) <= before[worse] + SMALLEST_GAIN)]
            if not worse.size:
                break
            move[worse] /= 2
        columns[pending] = current + move
        converged[pending] = gain < SMALLEST_GAIN
        pending = pending[gain >= SMALLEST_GAIN]
        if not pending.size:
            break
    return columns, converged


def _directions(spaces: Sequence[Array]) -> tuple[Array, np.ndarray]:
    """Return every basis vector, and the column of W that each one moves."""
    owner = np.repeat(np.arange(len(spaces)), [space.shape[-1] for space in spaces])
    return np.concatenate(list(spaces), axis=-1), owner


def _newton_step(inverse: Array, directions: Array, owner: np.ndarray) -> tuple[Array, Array]:
    """With W (I + E) in place of W, and S the shocks' covariance, the misfit changes by
    2 tr E (I - S) + tr E S E' + 2 tr E E S - tr E E, to the second order."""
    covariance, moves = inverse @ inverse.mT, inverse @ directions
    own, weighted = moves[:, owner], (covariance @ moves)[:, owner]
    slope = np.diagonal(own - weighted, axis1=1, axis2=2)
    cross = own * weighted.mT
    curvature = covariance[:, owner][..., owner] * (moves.mT @ moves) + cross + cross.mT
    values, vectors = np.linalg.eigh(curvature - own * own.mT)
    # Absolute values turn the step downhill where the surface is a saddle.
    along = np.einsum("skl,sk->sl", vectors, slope) / np.maximum(np.abs(values), 1e-8)
    step = -np.einsum("skl,sl->sk", vectors, along)
    return step, -(step * slope).sum(axis=1)
