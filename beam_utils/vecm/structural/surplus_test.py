"""The likelihood-ratio test of zeros beyond those that identification needs."""

from dataclasses import replace
from functools import partial

import numpy as np

from beam_utils.display.results import ChiSquaredTest
from beam_utils.support.arrays import Array
from beam_utils.support.errors import InputError, warn
from beam_utils.vecm.estimation.estimator import Estimates
from beam_utils.vecm.estimation.record import FitRecord
from beam_utils.vecm.estimation.restriction_test import RestrictionTest
from beam_utils.vecm.resampling.bootstrap import bootstrap
from beam_utils.vecm.structural.scheme import Identification
from beam_utils.vecm.structural.zero_solvers import misfit
from beam_utils.vecm.structural.zeros import ZeroPattern

NULL, ALTERNATIVE = "the shocks have all these zeros", "a free covariance of the errors"
DOUBTFUL_BELOW = 0.1


def chi_squared(fit: FitRecord, scheme: Identification) -> ChiSquaredTest:
    if not (isinstance(scheme, ZeroPattern) and scheme.surplus):
        return ChiSquaredTest.of(0, 0, "no restriction", ALTERNATIVE)
    test = _observed(fit, scheme)
    if scheme.uses_long_run and test.pvalue < DOUBTFUL_BELOW:
        warn(
            "The chi-squared test of the zeros takes the long-run effects as known, and can reject "
            "true zeros far too often. Use shocks.test(draws=999).bootstrap_pvalue."
        )
    return test


def bootstrapped(fit: FitRecord, scheme: Identification, draws: int, seed: int) -> RestrictionTest:
    if not (isinstance(scheme, ZeroPattern) and scheme.surplus):
        raise InputError(
            "These shocks have no restriction to spare, so there is nothing to test. "
            "Give Zeros more zeros than identification needs."
        )
    # The residuals' covariance breaks the zeros, so the errors come from the fitted B B'.
    null = replace(fit.estimates, covariance=(scheme.estimate @ scheme.estimate.T)[None])
    statistic = partial(_likelihood_ratio, scheme, fit.sample.nobs)
    drawn = bootstrap(replace(fit, estimates=null), statistic, draws, seed, errors="gaussian")
    test = _observed(fit, scheme)
    return RestrictionTest(
        **vars(test),
        bootstrap_pvalue=float(drawn.pvalue(test.statistic)),
        bootstrap_method=f"{drawn.method}, {draws:,} draws, {drawn.failed:,} failed",
    )


def _observed(fit: FitRecord, scheme: ZeroPattern) -> ChiSquaredTest:
    statistic = _likelihood_ratio(scheme, fit.sample.nobs, fit.estimates)[0]
    return ChiSquaredTest.of(statistic, scheme.surplus, NULL, ALTERNATIVE)


def _likelihood_ratio(scheme: ZeroPattern, nobs: int, estimates: Estimates) -> Array:
    root = np.linalg.cholesky(estimates.covariance)
    return nobs * misfit(np.linalg.solve(root, scheme.impact(estimates)))
