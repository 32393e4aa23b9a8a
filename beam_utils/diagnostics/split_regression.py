"""Khalaf and Kichian's (2006) equation 6, at every date of a window, for a stack of samples.

    LR = T ln|Σ| - T₁ ln|Σ₁| - T₂ ln|Σ₂|

With Q an orthonormal basis of the regressors, the residual products of z on one side of a date are
z'z - (PQ'z)'(PQ'z), where P makes that side's rows of Q orthonormal again. P does not depend on z,
so it is found once, and both z'z and Q'z are running sums: no step grows faster than the sample.

Samples are (observation, column, draw). With the draws last, each step works on long rows.
"""

from dataclasses import dataclass

import numpy as np

from beam_utils.arrays import Array, triangular_factor

# A direction with less weight than this on one side is absent from it, as a dummy may be.
ABSENT = 1e-9
# Residual products are differences, so a smaller share of z'z than this is rounding error.
EXACT_FIT = 1e-11


@dataclass(frozen=True, eq=False)
class Side:
    """Regressions on the first `shortest` rows, on one row more, and so on to all of `basis`."""

    basis: Array
    shortest: int
    projections: Array  # P as (date, regressor, regressor)

    @classmethod
    def of(cls, basis: Array, shortest: int) -> "Side":
        roots = [triangular_factor(basis[:shortest])]
        for row in basis[shortest:]:
            roots.append(triangular_factor(np.vstack([roots[-1], row])))
        _, weights, directions = np.linalg.svd(np.array(roots))
        scales = np.divide(1, weights, out=np.zeros_like(weights), where=weights > ABSENT)
        return cls(np.ascontiguousarray(basis), shortest, scales[..., None] * directions)

    def residual_products(self, samples: Array) -> tuple[Array, Array]:
        """Return the products as (date, column, column, draw), and the raw sums of squares."""
        dates, regressors, _ = self.projections.shape
        _, columns, draws = samples.shape
        head, added = samples[: self.shortest], samples[self.shortest : len(self.basis)]

        products = np.empty((dates, columns, columns, draws))
        np.einsum("tib,tjb->ijb", head, head, out=products[0])
        np.multiply(added[:, :, None], added[:, None], out=products[1:])
        _accumulate(products)
        squares = np.einsum("diib->dib", products).copy()

        cross = np.empty((dates, regressors, columns * draws))
        cross[0] = self.basis[: self.shortest].T @ head.reshape(self.shortest, -1)
        rows = added.reshape(dates - 1, 1, columns * draws)
        np.multiply(self.basis[self.shortest :, :, None], rows, out=cross[1:])
        _accumulate(cross)
        fitted = (self.projections @ cross).reshape(dates, regressors, columns, draws)
        products -= np.einsum("dkib,dkjb->dijb", fitted, fitted)
        return products, squares


@dataclass(frozen=True, eq=False)
class SplitRegression:
    """Fixed regressors, and the rows at which the second subsample may start."""

    basis: Array
    rows: range
    before: Side
    after: Side  # with time reversed

    @classmethod
    def of(cls, regressors: Array, rows: range) -> "SplitRegression":
        basis = np.linalg.qr(regressors)[0]
        before = Side.of(basis[: rows[-1]], rows[0])
        after = Side.of(basis[rows[0] :][::-1], len(basis) - rows[-1])
        return cls(basis, rows, before, after)

    def floats_per_draw(self, columns: int) -> int:
        observations, regressors = self.basis.shape
        return columns * (observations + 2 * len(self.rows) * (regressors + columns))

    def shared_regressors(self, position: int) -> int:
        """Count the fixed regressors that have a coefficient on both sides of a date."""
        sides = (self.before.projections[position], self.after.projections[::-1][position])
        return sum(int(side.any(axis=1).sum()) for side in sides) - self.basis.shape[1]

    def residuals(self, samples: Array) -> Array:
        """Take the full-sample fit out. That changes no statistic, and saves digits."""
        flat = samples.reshape(len(samples), -1)
        return (flat - self.basis @ (self.basis.T @ flat)).reshape(samples.shape)

    def statistics(self, samples: Array, coefficients_break: bool, lagged: int = 0) -> Array:
        """Return LR as (date, draw); it is NaN where one side is fitted without error.

        The first `lagged` columns of a sample are regressors that change from draw to draw.
        """
        total = len(samples)
        early = np.array(self.rows)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            first, first_squares = self.before.residual_products(samples)
            second, second_squares = self.after.residual_products(samples[::-1])
            first = _given(first, lagged, first_squares)
            second = _given(second, lagged, second_squares)[::-1]
            pooled: Array
            if coefficients_break:
                pooled = first + second
            else:
                residuals = self.residuals(samples)
                pooled = _given(np.einsum("tib,tjb->ijb", residuals, residuals)[None], lagged)
            return (
                _weighted_log_determinant(pooled, total)
                - _weighted_log_determinant(first, early, first_squares[:, lagged:])
                - _weighted_log_determinant(second, total - early, second_squares[::-1, lagged:])
            )


def _accumulate(terms: Array) -> None:
    """Sum along the first axis in place. numpy's own way is slow for few, long rows."""
    if len(terms) > terms[0].size:
        np.cumsum(terms, axis=0, out=terms)
    else:
        for row in range(1, len(terms)):
            terms[row] += terms[row - 1]


def _pivot(products: Array, squares: Array | None, column: int) -> Array:
    pivot = products[:, 0, 0]
    if squares is None:
        return pivot
    return np.where(pivot > EXACT_FIT * squares[:, column], pivot, np.nan)


def _sweep(products: Array, pivot: Array) -> Array:
    """Return the residual products of the other columns on the first."""
    slopes = products[:, :1, 1:] / pivot[:, None, None]
    return products[:, 1:, 1:] - products[:, 1:, :1] * slopes


def _given(products: Array, count: int, squares: Array | None = None) -> Array:
    for column in range(count):
        products = _sweep(products, _pivot(products, squares, column))
    return products


def _weighted_log_determinant(
    products: Array, observations: int | np.ndarray, squares: Array | None = None
) -> Array:
    """Return T ln|products / T|, as the sum of the logs of the pivots."""
    total = np.zeros_like(products[:, 0, 0])
    for column in range(products.shape[1]):
        pivot = _pivot(products, squares, column)
        total += np.log(pivot / observations)
        products = _sweep(products, pivot)
    return observations * total
