"""Asymptotic standard errors of one fitted model (Johansen 1995, chapter 13).

As in gretl, the error covariance behind them is divided by the observations less the average
number of parameters in an equation. Everywhere else it is divided by the observations.
"""

import numpy as np

from beam_utils.support.arrays import Array, triangular_factor
from beam_utils.vecm.estimation.moments import Concentrated
from beam_utils.vecm.estimation.record import FitRecord


def residual_df(fit: FitRecord) -> int:
    spec, restrictions, rank = fit.spec, fit.restrictions, fit.restrictions.rank
    equations = len(spec.endog)
    long_run = rank * (equations + len(spec.relation_terms) - rank) - restrictions.df
    return fit.sample.nobs - len(spec.short_run_terms) - long_run // equations


def beta_standard_errors(fit: FitRecord) -> Array:
    """Return the errors from the information (α' Ω⁻¹ α) ⊗ S11; zero for a fixed coefficient."""
    estimates, restrictions, root = fit.estimates, fit.restrictions, fit.sample.root
    directions = restrictions.normalised_free
    if not len(directions):
        return np.zeros_like(estimates.beta[0])
    levels = Concentrated.of(estimates.spec, root).levels[0]
    loading = np.linalg.solve(np.linalg.cholesky(estimates.covariance[0]), estimates.alpha[0])
    scores = (loading @ directions @ levels).reshape(len(directions), -1)
    variances = _quadratic_forms(scores, directions.reshape(len(directions), -1))
    return np.sqrt(variances / residual_df(fit)).reshape(restrictions.fixed.shape).T


def alpha_standard_errors(fit: FitRecord) -> Array:
    """Return the least-squares errors given β; zero for a weakly exogenous variable."""
    estimates, restrictions, root = fit.estimates, fit.restrictions, fit.sample.root
    given = list(restrictions.weakly_exogenous)
    levels = Concentrated.of(estimates.spec, root).given(tuple(given)).levels[0]
    covariance = estimates.covariance[0]
    explained = covariance[:, given] @ np.linalg.solve(
        covariance[given][:, given], covariance[given]
    )
    variances = np.diag(covariance - explained).copy()
    variances[given] = 0
    precision = _quadratic_forms(estimates.beta[0].T @ levels, np.eye(restrictions.rank))
    return np.sqrt(np.outer(variances, precision) / residual_df(fit))


def _quadratic_forms(scores: Array, vectors: Array) -> Array:
    """Return v' (scores scores')⁻¹ v for each column v of `vectors`."""
    triangle = triangular_factor(scores.T)
    return (np.linalg.solve(triangle.T, vectors) ** 2).sum(axis=0)
