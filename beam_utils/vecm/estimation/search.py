"""Maximise the likelihood over restricted relations, for a stack of samples at once.

In coordinates b = β' S11^½ the task is to minimise log|b A b'| - log|b b'| with A = (I + P'P)⁻¹.
This ignores the scale of each relation, so the search does too: a coefficient can pass through
infinity, where a search over normalised coefficients would run away on a flat likelihood.

Given the others, the best choice of one relation is an eigenvector (Johansen 1995, section 7.2).
When only one relation has free coefficients, that is the exact global optimum. Otherwise these
steps alternate with Newton's method, from several starts.
"""

from dataclasses import dataclass

import numpy as np

from beam_utils.support.arrays import Array, Mask, divide_right, log_determinant
from beam_utils.vecm.estimation.moments import Concentrated
from beam_utils.vecm.spec.restrictions import Restrictions

ROUNDS = 20
NEWTON_STEPS_PER_ROUND = 15
HALVINGS = 25
# A search has converged when Newton's step promises less than this fall in the objective.
PROMISED_GAIN = 1e-14
ROUNDING_SLACK = 1e-11
SAME_OPTIMUM = 1e-8


@dataclass(frozen=True)
class Block:
    """Relations tied by shared coefficients, and the directions that span them up to scale."""

    rows: list[int]
    directions: Array  # (direction, relation, term); the fixed part comes first if there is one
    has_fixed_part: bool
    place: slice  # of its coordinates among those of all blocks


def maximise(
    moments: Concentrated, restrictions: Restrictions, starts: int, near: Array | None = None
) -> tuple[Array, Mask]:
    """Return β' (stack, relation, term) and which searches converged.

    Written relations come back normalised as their formulas say, the others at any scale.
    """
    signal = moments.signal()
    if not restrictions.written:
        beta = divide_right(_best_space(signal, restrictions.rank), moments.levels)
        return beta, np.ones(len(signal), dtype=bool)

    blocks = _blocks(restrictions)
    bases, triangles = zip(*(_orthonormal(block, moments.levels) for block in blocks), strict=True)
    identity = np.eye(signal.shape[-1])
    problem = _Problem(
        blocks,
        np.concatenate(bases, axis=1),
        np.linalg.solve(identity + signal.mT @ signal, identity),
    )
    movable = [block for block in blocks if len(block.directions) > 1]
    if len(movable) <= 1 and all(len(block.rows) == 1 for block in movable):
        coordinates = problem.switch(np.ones(problem.basis.shape[:2]))
        converged = np.ones(len(signal), dtype=bool)
    else:
        first = problem.nearest_to(_best_space(signal, restrictions.rank))
        coordinates, converged = _best_of_starts(problem, first, starts)

    beta = np.zeros((len(signal), *restrictions.fixed.shape))
    for block, triangle in zip(blocks, triangles, strict=True):
        weights = np.linalg.solve(triangle, coordinates[:, block.place, None])[..., 0]
        if block.has_fixed_part:
            weights = weights / weights[:, :1]
        beta += np.tensordot(weights, block.directions, axes=1)
    return beta, converged


def _best_space(signal: Array, rank: int) -> Array:
    """Return orthonormal rows that span the unrestricted estimate."""
    return np.linalg.eigh(signal.mT @ signal)[1].mT[:, ::-1][:, :rank]


def _blocks(restrictions: Restrictions) -> list[Block]:
    touches = np.count_nonzero(restrictions.all_free, axis=2) > 0
    group = np.arange(restrictions.rank)
    for rows in touches:
        group[np.isin(group, group[rows])] = group[rows].min()
    blocks, start = [], 0
    for label in np.unique(group):
        rows = group == label
        fixed = restrictions.fixed * rows[:, None]
        directions = restrictions.all_free[touches[:, rows].any(axis=1)]
        if fixed.any():
            directions = np.concatenate([fixed[None], directions])
        place = slice(start, start + len(directions))
        blocks.append(Block(np.flatnonzero(rows).tolist(), directions, bool(fixed.any()), place))
        start = place.stop
    return blocks


def _orthonormal(block: Block, levels: Array) -> tuple[Array, Array]:
    whitened = block.directions.reshape(-1, levels.shape[-1]) @ levels
    basis, triangle = np.linalg.qr(whitened.reshape(len(levels), len(block.directions), -1).mT)
    return basis.mT.reshape(len(levels), *block.directions.shape), triangle


@dataclass(frozen=True)
class _Problem:
    blocks: list[Block]
    basis: Array  # (stack, coordinate, relation, term), orthonormal
    metric: Array  # A

    def __getitem__(self, members: np.ndarray) -> "_Problem":
        return _Problem(self.blocks, self.basis[members], self.metric[members])

    def relations(self, coordinates: Array) -> Array:
        return np.einsum("sc,scrt->srt", coordinates, self.basis)

    def objective(self, coordinates: Array) -> Array:
        b = self.relations(coordinates)
        space = np.linalg.qr(b.mT)[0]  # stays accurate when two relations are nearly parallel
        return log_determinant(space.mT @ self.metric @ space)

    def rescaled(self, coordinates: Array) -> Array:
        parts = [coordinates[:, block.place] for block in self.blocks]
        return np.hstack([part / np.linalg.norm(part, axis=1, keepdims=True) for part in parts])

    def nearest_to(self, space: Array) -> Array:
        """Return the coordinates that bring each block closest to `space`."""
        inside = (self.basis @ space.mT[:, None]).reshape(*self.basis.shape[:2], -1)
        parts = [inside[:, block.place] for block in self.blocks]
        return np.hstack([np.linalg.eigh(part @ part.mT)[1][..., -1] for part in parts])

    def switch(self, coordinates: Array) -> Array:
        """Replace each lone relation in turn by the best one, given the others."""
        coordinates = coordinates.copy()
        identity = np.eye(self.metric.shape[-1])
        for block in self.blocks:
            if len(block.rows) > 1 or len(block.directions) == 1:
                continue
            others = np.delete(self.relations(coordinates), block.rows, axis=1)
            others = np.linalg.qr(others.mT)[0].mT
            own = self.basis[:, block.place, block.rows[0]]
            total = own @ _residual_metric(identity, others)[1] @ own.mT
            unexplained = own @ _residual_metric(self.metric, others)[1] @ own.mT
            lengths, axes = np.linalg.eigh(total)
            # Directions that the other relations already span are no candidates.
            axes = axes * ((lengths > 1e-12) / np.sqrt(lengths.clip(min=1e-12)))[:, None]
            best = np.linalg.eigh(axes.mT @ (total - unexplained) @ axes)[1][..., -1:]
            coordinates[:, block.place] = (axes @ best)[..., 0]
            coordinates = self.rescaled(coordinates)
        return coordinates

    def newton(self, coordinates: Array) -> tuple[Array, Mask]:
        """Take one damped Newton step downhill, and say where none was left to take."""
        b = self.relations(coordinates)
        gradient, hessian = self._derivatives(b, self.metric)
        plain_gradient, plain_hessian = self._derivatives(b, np.eye(b.shape[-1]))
        gradient, hessian = gradient - plain_gradient, hessian - plain_hessian
        curvature, axes = np.linalg.eigh(hessian)
        slope = (gradient[:, None] @ axes)[:, 0]
        # Damping by the gradient keeps the step out of directions that change nothing.
        damping = np.linalg.norm(gradient, axis=1, keepdims=True) + 1e-9
        lengths = slope / (np.abs(curvature) + damping)
        step = -(axes @ lengths[..., None])[..., 0]

        ceiling = self.objective(coordinates) + ROUNDING_SLACK
        uphill = np.arange(len(step))
        for _ in range(HALVINGS):
            trial = self[uphill].objective(coordinates[uphill] + step[uphill])
            uphill = uphill[~(trial <= ceiling[uphill])]
            if not uphill.size:
                break
            step[uphill] /= 2
        at_minimum = curvature[:, 0] > -1e-6 * np.maximum(1, curvature[:, -1])
        converged = ((slope * lengths).sum(axis=1) < PROMISED_GAIN) & at_minimum
        return self.rescaled(coordinates + step), converged

    def _derivatives(self, b: Array, metric: Array) -> tuple[Array, Array]:
        """Return the gradient and Hessian of log|b metric b'| in the coordinates."""
        shape = (*self.basis.shape[:2], -1)
        flat = self.basis.reshape(shape)
        loading, residual = _residual_metric(metric, b)
        weight = np.linalg.solve(b @ metric @ b.mT, np.eye(b.shape[1]))
        curved = (weight[:, None] @ self.basis @ residual[:, None]).reshape(shape)
        turned = self.basis @ loading.mT[:, None]
        hessian = curved @ flat.mT - turned.reshape(shape) @ turned.mT.reshape(shape).mT
        return 2 * (flat @ loading.reshape(len(b), -1, 1))[..., 0], 2 * hessian


def _residual_metric(metric: Array, b: Array) -> tuple[Array, Array]:
    """Return (b M b')⁻¹ b M, and M with the span of b partialled out."""
    weighted = b @ metric
    loading = np.linalg.solve(weighted @ b.mT, weighted)
    return loading, metric - weighted.mT @ loading


def _best_of_starts(problem: _Problem, first: Array, starts: int) -> tuple[Array, Mask]:
    stack, size = first.shape
    # The starts are part of the algorithm, not of a simulation: fixed, so a fit never varies.
    scatter = np.random.default_rng(0).standard_normal((starts, size))
    coordinates: Array = np.tile(scatter, (stack, 1, 1))
    coordinates[:, 0] = first + 1e-3 * scatter[0]
    repeated = problem[np.repeat(np.arange(stack), starts)]
    coordinates, converged = _descend(repeated, repeated.rescaled(coordinates.reshape(-1, size)))

    values = repeated.objective(coordinates).reshape(stack, starts)
    settled = np.where(converged.reshape(stack, starts), values, np.inf)
    best = coordinates.reshape(stack, starts, size)[np.arange(stack), settled.argmin(axis=1)]
    # An unfinished search that is already better shows that the finished ones missed the optimum.
    return best, settled.min(axis=1) <= np.nanmin(values, axis=1) + SAME_OPTIMUM


def _descend(problem: _Problem, coordinates: Array) -> tuple[Array, Mask]:
    converged = np.zeros(len(coordinates), dtype=bool)
    for step in range(ROUNDS * NEWTON_STEPS_PER_ROUND):
        active = np.flatnonzero(~converged)
        if not active.size:
            break
        remaining = problem[active]
        if step % NEWTON_STEPS_PER_ROUND == 0:
            coordinates[active] = remaining.switch(remaining.switch(coordinates[active]))
        coordinates[active], converged[active] = remaining.newton(coordinates[active])
    return coordinates, converged
