"""Asymptotic standard errors of one fitted model (Johansen 1995, chapter 13).

As in gretl, the error covariance behind them is divided by the observations less the average
number of parameters in an equation. Everywhere else it is divided by the observations.
"""

import numpy as np

from beam_utils.support.arrays import Array, divide_right, solve_lower, triangular_factor
from beam_utils.vecm.estimation.moments import Concentrated
from beam_utils.vecm.estimation.record import FitRecord


def long_run_parameters(fit: FitRecord) -> int:
    """Count the free parameters of αβ', less any short-run coefficients that are set to zero."""
    rank = fit.restrictions.rank
    return rank * (len(fit.spec.endog) + len(fit.spec.relation_terms) - rank) - fit.restrictions.df


def residual_df(fit: FitRecord) -> int:
    per_equation = len(fit.spec.short_run_terms) + long_run_parameters(fit) // len(fit.spec.endog)
    return fit.sample.nobs - per_equation


def beta_standard_errors(fit: FitRecord) -> Array:
    """Return the errors from the information (α' Ω⁻¹ α) ⊗ S11; zero for a fixed coefficient."""
    estimates, restrictions, root = fit.estimates, fit.restrictions, fit.sample.root
    directions = restrictions.normalised_free
    if not len(directions):
        return np.zeros_like(estimates.beta[0])
    levels = Concentrated.of(estimates.spec, root).levels[0]
    loading = solve_lower(np.linalg.cholesky(estimates.covariance[0]), estimates.alpha[0])
    scores = (loading @ directions @ levels).reshape(len(directions), -1)
    variances = _quadratic_forms(scores, directions.reshape(len(directions), -1))
    return np.sqrt(variances / residual_df(fit)).reshape(restrictions.fixed.shape).T


def alpha_standard_errors(fit: FitRecord) -> Array:
    """Return the generalised least-squares errors given β; zero for a fixed coefficient."""
    return np.sqrt((_alpha_root(fit) ** 2).sum(axis=0) / residual_df(fit))


def short_run_standard_errors(fit: FitRecord) -> Array:
    """Return the errors given β: those of least squares given α too, and what α's errors add."""
    spec, root, covariance = fit.spec, fit.sample.root[0], fit.estimates.covariance[0]
    block, levels, _ = spec.blocks
    regressors, strict = root[block, block], list(fit.restrictions.strictly_exogenous)
    if not regressors.size:
        return np.zeros_like(fit.estimates.short_run[0])
    # The part of each error that the strictly exogenous ones explain has fewer regressors.
    kept = ~np.array(spec.excluded_terms(tuple(strict)), bool)
    explained = solve_lower(np.linalg.cholesky(covariance[strict][:, strict]), covariance[strict])
    shared = (explained**2).sum(axis=0)
    own = np.diag(covariance) - shared
    own[strict] = 0
    variances = np.outer(own, _quadratic_forms(regressors, np.eye(len(kept))))
    if strict and kept.any():
        precision = _quadratic_forms(regressors[kept], np.eye(kept.sum()))
        variances[:, kept] += np.outer(shared, precision)
    overlap = divide_right(fit.estimates.beta[0].T @ root[levels, block], regressors)
    variances += ((_alpha_root(fit) @ overlap) ** 2).sum(axis=0)
    return np.sqrt(variances / residual_df(fit))


def _alpha_root(fit: FitRecord) -> Array:
    """Return (coefficient, equation, relation), a root of α's covariance in one observation."""
    estimates, restrictions = fit.estimates, fit.restrictions
    directions = restrictions.alpha_directions(len(fit.spec.endog))
    if not len(directions):
        return directions
    levels = Concentrated.of(fit.spec, fit.sample.root).levels[0]
    loadings = solve_lower(np.linalg.cholesky(estimates.covariance[0]), directions)
    scores = (loadings @ estimates.beta[0].T @ levels).reshape(len(directions), -1)
    flat = solve_lower(triangular_factor(scores.T).T, directions.reshape(len(directions), -1))
    return flat.reshape(directions.shape)


def _quadratic_forms(scores: Array, vectors: Array) -> Array:
    """Return v' (scores scores')⁻¹ v for each column v of `vectors`."""
    triangle = triangular_factor(scores.T)
    return (solve_lower(triangle.T, vectors) ** 2).sum(axis=0)
