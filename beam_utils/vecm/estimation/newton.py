"""Newton's method on log|b A b'| - log|b b'|, with A diagonal, for many searches at once.

The relations b are linear in the coordinates. The searches are the last axis of every array. In
the first steps, and where the objective is not convex, Fisher's information stands in for the Hessian.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beam_utils.support.arrays import Array, Mask, unbuffered
from beam_utils.support.small_matrices import (
    orthogonalise,
    orthonormalise,
    solve_definite,
    with_identity,
)

STEPS = 300
# After this many steps, a search that trails a finished one on the same sample is given up.
PATIENCE = 30
# A search has converged when Newton's step promises less than this fall in the objective.
PROMISED_GAIN = 1e-13
# It converges quadratically, so a step that is both slight and short is the last one needed.
SLIGHT_GAIN, SHORT_STEP = 1e-9, 1e-4
ROUNDING_SLACK = 1e-12
# The multiples of a step that are tried together. The first wins a tie.
LENGTHS = np.array([1, 3, 0.4, 0.1])
# Relations whose squared distance is less than this span a space made of rounding error.
COLLAPSED = 1e-14
IDLE, IDLE_PENALTY = 1e-9, 100
# A search whose space is this close to that of a minimum (see `_distance`) will end there.
# Weakly identified relations can have two minima less than 0.1 apart.
SAME_BASIN = 0.003


@dataclass(frozen=True)
class Surface:
    """A part is what one coordinate adds to one relation. A shared coefficient has several."""

    parts: Array  # (part, term, search)
    metric: Array  # (term, search), the diagonal of A
    samples: np.ndarray  # the sample of each search
    rows: np.ndarray  # the relation of each part
    owners: np.ndarray  # the coordinate of each part, in order
    membership: Array  # (relation, part): `rows` as a matrix that sums the parts
    idle: Array  # (mixture, relation, relation): rescalings and mixtures that keep the formulas

    @classmethod
    def of(cls, parts: Array, metric: Array, rows: np.ndarray, owners: np.ndarray) -> "Surface":
        """The coordinates must be orthonormal. The idle mixtures are found at a generic point."""
        size, rank = owners[-1] + 1, rows.max() + 1
        basis = np.zeros((size, rank, len(metric)))
        basis[owners, rows] = parts[..., 0]
        basis = basis.reshape(size, -1)
        generic = (np.random.default_rng(0).standard_normal(size) @ basis).reshape(rank, -1)
        mixtures = np.kron(np.eye(rank), generic)
        axes, lengths, _ = np.linalg.svd(mixtures - mixtures @ basis.T @ basis, full_matrices=False)
        idle = axes.T[lengths < IDLE].reshape(-1, rank, rank)
        samples, membership = np.arange(parts.shape[-1]), np.eye(rank)[:, rows]
        return cls(parts, metric, samples, rows, owners, membership, idle)

    @property
    def rank(self) -> int:
        return self.idle.shape[-1]

    def __getitem__(self, searches: np.ndarray) -> "Surface":
        arrays = ("parts", "metric", "samples")
        return replace(self, **{name: getattr(self, name).take(searches, -1) for name in arrays})

    def relations(self, coordinates: Array) -> Array:
        terms = self.parts * coordinates[self.owners, None]
        return (self.membership @ terms.reshape(len(terms), -1)).reshape(-1, *terms.shape[1:])

    def nearest_to(self, relations: Array) -> Array:
        """Return the coordinates of these relations, with each block of them at length one."""
        touches = np.zeros((self.owners[-1] + 1, self.rank))
        touches[self.owners, self.rows] = 1
        scaled = relations / np.sqrt((touches.T @ touches > 0) @ _squared(relations))[:, None]
        return self.by_coordinate(np.einsum("ets,ets->es", self.parts, scaled[self.rows]))

    def by_coordinate(self, by_part: Array) -> Array:
        """Sum a vector or a matrix over the parts of each coordinate."""
        if self.owners[-1] + 1 < len(self.owners):
            firsts = np.unique(self.owners, return_index=True)[1]
            for axis in range(by_part.ndim - 1):
                by_part = np.add.reduceat(by_part, firsts, axis)
        return by_part


def descend(
    surface: Surface, coordinates: Array, known: Array, known_values: Array, scoring_steps: int
) -> tuple[Array, Array, Mask]:
    """Return where each search ends, its objective there, and whether that is a minimum.

    A search stops early once it is merely on its way to its `known` minimum.
    """
    count, terms = coordinates.shape[-1], len(surface.metric)
    ends, values, converged = coordinates.copy(), np.full(count, np.inf), np.zeros(count, bool)
    active, reach = np.arange(count), np.ones(count)
    best = np.full(surface.samples.max() + 1, np.inf)
    best[surface.samples] = known_values
    known_space = surface.relations(known)
    with np.errstate(all="ignore"), unbuffered():
        orthonormalise(known_space, terms)
        b = surface.relations(coordinates)
        for turn in range(STEPS):
            value, step, done = _downhill(surface, b, far=turn < scoring_steps)
            length = np.sqrt(surface.rank * _squared(step) / _squared(coordinates))
            step *= reach / np.maximum(1, length)
            trials = LENGTHS[:, None] * surface.relations(step)[:, :, None]
            trials += b[:, :, None]
            reached = _objective(trials, surface.metric[:, None])
            reached[0] -= ROUNDING_SLACK
            lowest, choice = reached.min(axis=0), reached.argmin(axis=0)
            better = lowest <= value
            coordinates = np.where(better, coordinates + LENGTHS[choice] * step, coordinates)
            value, reach = np.minimum(lowest, value), np.where(better, 1, reach / 50)

            ends[:, active], values[active], converged[active] = coordinates, value, done
            np.minimum.at(best, surface.samples[done], value[done])
            b = surface.relations(coordinates)
            needless = value >= (best[surface.samples] if turn >= PATIENCE else np.inf)
            if (behind := value > known_values[active]).any():
                needless |= behind & (_distance(b, known_space.take(active, -1)) < SAME_BASIN)
            going = np.flatnonzero(~done & ~needless & (reach > ROUNDING_SLACK))
            if not going.size:
                break
            if going.size < active.size:
                surface, active, reach = surface[going], active[going], reach[going]
                coordinates, b = coordinates.take(going, -1), b.take(going, -1)
    return ends, values, converged


def _distance(b: Array, space: Array) -> Array:
    """Return the sum of the squared sines of the angles between b and orthonormal rows."""
    own = b.copy()
    orthonormalise(own, b.shape[1])
    return len(b) - _squared(np.einsum("its,jts->ijs", own, space)).sum(axis=0)


def _squared(vectors: Array) -> Array:
    return np.einsum("...cs,...cs->...s", vectors, vectors)


def _objective(b: Array, metric: Array) -> Array:
    distances = orthogonalise(b, len(metric))
    b *= np.sqrt(metric)
    return _where_apart(distances, orthogonalise(b, len(metric)) / distances)


def _where_apart(distances: Array, weighted: Array) -> Array:
    apart = distances.min(axis=0) > COLLAPSED * distances[0]
    return np.where(apart, np.log(weighted.prod(axis=0)), np.inf)


def _downhill(surface: Surface, b: Array, far: bool) -> tuple[Array, Array, Mask]:
    """Return the objective, a step that lowers it, and where none is left to take."""
    rows, parts, root = surface.rows, surface.parts, np.sqrt(surface.metric)
    frame = with_identity(b)
    distances = orthonormalise(frame, len(root))
    plain = _Regression.of(frame, parts)
    frame[:, : len(root)] *= root
    value = _where_apart(distances, orthonormalise(frame, len(root)))
    weighted = _Regression.of(frame, parts * root)
    gradient = surface.by_coordinate((weighted.loading - plain.loading)[rows, np.arange(len(rows))])

    # The objective is flat along the idle mixtures, so a penalty keeps the step square to them.
    idle = np.einsum("kej,jes->kes", surface.idle[:, rows], np.einsum("jts,ets->jes", b, parts))
    idle *= np.sqrt(IDLE_PENALTY / _squared(idle))[:, None]
    penalty = np.einsum("kes,kfs->efs", idle, idle)

    def scoring_step(searches: slice | np.ndarray) -> Array:
        information = (weighted.weight - plain.weight)[..., searches][rows[:, None], rows]
        information *= plain.left[..., searches]
        information += penalty[..., searches]
        return solve_definite(surface.by_coordinate(information), gradient[:, searches])[0]

    if far:
        return value, -scoring_step(slice(None)), np.zeros(len(value), dtype=bool)
    hessian = weighted.hessian(rows)
    hessian -= plain.hessian(rows)
    hessian += penalty
    step, convex = solve_definite(surface.by_coordinate(hessian), gradient)
    enough = np.where(_squared(step) < SHORT_STEP**2, SLIGHT_GAIN, PROMISED_GAIN)
    done = convex & (np.einsum("cs,cs->s", step, gradient) < enough) & (value < np.inf)
    if not convex.all():
        step[:, ~convex] = scoring_step(~convex)
    return value, -step, done


@dataclass(frozen=True)
class _Regression:
    """Of the parts on the relations b. The loadings are half the gradient of log|b b'|."""

    parts: Array
    space: Array  # orthonormal rows that span b
    inside: Array  # the parts in those rows
    weight: Array  # (b b')⁻¹
    loading: Array  # (relation, part)

    @classmethod
    def of(cls, frame: Array, parts: Array) -> "_Regression":
        """`frame` holds orthonormal rows, and beside them the matrix that makes them from b."""
        space, recipe = frame[:, : parts.shape[1]].copy(), frame[:, parts.shape[1] :]
        inside = np.einsum("jts,ets->jes", space, parts)
        weight = np.einsum("jis,jks->iks", recipe, recipe)
        return cls(parts, space, inside, weight, np.einsum("jis,jes->ies", recipe, inside))

    @cached_property
    def left(self) -> Array:
        """The products of the residuals, as (part, part)."""
        outside = self.parts - np.einsum("jes,jts->ets", self.inside, self.space)
        return np.einsum("ets,fts->efs", outside, outside)

    def hessian(self, rows: np.ndarray) -> Array:
        """Return half the Hessian of log|b b'| in the weights of the parts."""
        crossed, hessian = self.loading[rows], self.weight[rows[:, None], rows]
        hessian *= self.left
        hessian -= crossed * crossed.swapaxes(0, 1)
        return hessian
