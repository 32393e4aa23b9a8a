"""Kilian's (1998) bootstrap after bootstrap, for a VECM.

Least squares makes the relations look quicker to close than they are. A plain bootstrap starts from
that biased model and adds the bias again. Here a first bootstrap measures the bias of α and of the
short-run coefficients; a second draws from the corrected model and corrects each of its estimates.
β is left alone, as it converges faster than the rest.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from beam_utils.support.arrays import Array, divide_right
from beam_utils.vecm.estimation.dynamics import companion_roots
from beam_utils.vecm.estimation.estimator import Estimates
from beam_utils.vecm.estimation.record import FitRecord
from beam_utils.vecm.resampling.bootstrap import Draws, Statistic, bootstrap

# The shares of the bias to try, until one leaves no more unit roots than the model should have.
SHARES = (1.0, 0.8, 0.6, 0.4, 0.2)
ON_UNIT_CIRCLE = 1 - 1e-7


def bias_corrected_bootstrap(fit: FitRecord, statistic: Statistic, draws: int, seed: int) -> Draws:
    first = bootstrap(fit, _dynamics, draws, seed)
    bias = first.values.mean(axis=0) - _dynamics(fit.estimates)[0]
    truth = with_refitted_terms(_corrected(bias, fit.estimates), fit.sample.root)
    second = bootstrap(
        replace(fit, estimates=truth), partial(_of_corrected, statistic, bias), draws, seed + 1
    )
    return replace(second, method=f"bias-corrected {second.method}")


def _dynamics(estimates: Estimates) -> Array:
    random_terms = estimates.short_run[..., len(estimates.spec.outside) :]
    return np.concatenate([estimates.alpha, random_terms], axis=-1)


def _of_corrected(statistic: Statistic, bias: Array, estimates: Estimates) -> Array:
    return statistic(_corrected(bias, estimates))


def _corrected(bias: Array, estimates: Estimates) -> Estimates:
    _, size, rank = estimates.alpha.shape
    shares, pending = np.zeros(len(estimates.alpha)), np.arange(len(estimates.alpha))
    for share in SHARES:
        roots = companion_roots(_less(share * bias, estimates[pending]))
        stable = (roots > ON_UNIT_CIRCLE).sum(axis=1) <= size - rank
        shares[pending[stable]] = share
        pending = pending[~stable]
        if not pending.size:
            break
    return _less(shares[:, None, None] * bias, estimates)


def _less(bias: Array, estimates: Estimates) -> Estimates:
    rank, short_run = estimates.alpha.shape[-1], estimates.short_run.copy()
    short_run[..., len(estimates.spec.outside) :] -= bias[..., rank:]
    return replace(estimates, alpha=estimates.alpha - bias[..., :rank], short_run=short_run)


def with_refitted_terms(
    estimates: Estimates, root: Array, noise: Array | float = 0.0, *, inside: bool = False
) -> Estimates:
    """A new α moves the mean of each equation, so fit the non-random terms to one sample again.

    `noise` is added to the errors first. With `inside`, the terms of the relations are fitted too.
    """
    spec, alpha = estimates.spec, estimates.alpha
    count, first = len(spec.outside), len(spec.variables)
    errors = estimates.residuals(root) + noise
    outside = root[0, :count]
    beta, coefficients = estimates.beta.copy(), estimates.short_run.copy()
    if inside and spec.inside and alpha.shape[-1]:
        terms = root[0, spec.blocks[1]][first:]
        wanted = _regress(errors, np.vstack([outside, terms]))[..., count:]
        weighted = np.linalg.solve(estimates.covariance, alpha).mT
        step = np.linalg.solve(weighted @ alpha, weighted @ wanted)
        beta[:, first:] += step.mT
        errors -= alpha @ step @ terms
    coefficients[..., :count] += _regress(errors, outside)
    return replace(estimates, beta=beta, short_run=coefficients)


def _regress(rows: Array, terms: Array) -> Array:
    space, triangle = np.linalg.qr(terms.T)
    return divide_right(rows @ space, triangle.T)
