"""Draw new samples from a fitted model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from beam_utils.arrays import Array
from beam_utils.errors import InputError, require_count, require_known
from beam_utils.vecm.dates import following
from beam_utils.vecm.dynamics import run_forward
from beam_utils.vecm.estimation import Estimates
from beam_utils.vecm.marginal import MarginalModel
from beam_utils.vecm.sample import Terms, build_terms

if TYPE_CHECKING:
    from beam_utils.vecm.fit import VECMFit
    from beam_utils.vecm.model import VECM

# How errors are drawn, and what a bootstrap with them is called.
ERRORS = {"residual": "residual", "wild": "wild", "gaussian": "Gaussian"}


@dataclass(frozen=True, eq=False)
class Process:
    """A model taken as the truth. Exogenous variables keep their path, or follow a model."""

    estimates: Estimates
    terms: Terms
    history: Array  # (lags, variable, 1), the exogenous variables included
    exogenous: Array | MarginalModel  # (date, variable, 1)
    errors: str
    residuals: Array | None  # (date, variable)

    @classmethod
    def of(cls, fit: "VECMFit", errors: str | None = None) -> "Process":
        """Return the process behind a bootstrap: with the residuals, if the model has any."""
        model = fit.model
        errors = errors or ("residual" if model.has_observations else "gaussian")
        require_known(errors, ERRORS, "a way to draw errors")
        residuals = None
        if errors != "gaussian":
            residuals = fit.residuals.to_numpy()
            residuals = residuals - residuals.mean(axis=0)
        exogenous: Array | MarginalModel
        if model.has_observations:
            exogenous = model._observed()[len(model.spec.endog) :].T[..., None]
        else:
            exogenous = MarginalModel.of(model.spec, model._root[0])
        return cls(fit._estimates, model._terms, _first_levels(model), exogenous, errors, residuals)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return `count` samples of levels as (sample, variable, date)."""
        spec = self.estimates.spec
        size, dates = len(spec.endog), len(self.terms) - spec.lags
        errors = self._errors(dates, count, rng)
        exogenous = self.exogenous
        if isinstance(exogenous, MarginalModel):
            exogenous = exogenous.paths(self.history[:, size:], dates, count, rng)
        start = self.history[:, :size]
        levels = np.empty((count, len(spec.variables), len(self.terms)))
        levels[:, :size, : spec.lags] = start.T
        levels[:, :size, spec.lags :] = run_forward(
            self.estimates, start, exogenous, self.terms, errors
        )[0].T
        levels[:, size:] = exogenous.T
        return levels

    def _errors(self, dates: int, count: int, rng: np.random.Generator) -> Array:
        if self.residuals is None:
            root = np.linalg.cholesky(self.estimates.covariance[0])
            return root @ rng.standard_normal((dates, len(root), count))
        if self.errors == "wild":
            return self.residuals[..., None] * rng.standard_normal((dates, 1, count))
        return self.residuals.take(
            rng.integers(len(self.residuals), size=(dates, count)), axis=0
        ).mT


def simulate(fit: "VECMFit", seed: int, periods: int | None) -> pd.DataFrame:
    model, spec = fit.model, fit.model.spec
    periods = (
        len(model.dates) if periods is None else require_count(periods, "periods", spec.lags + 1)
    )
    dummies = extended_dummies(model, max(periods - len(model.dates), 0)).iloc[:periods]
    marginal = MarginalModel.of(spec, model._root[0])
    process = Process(
        fit._estimates, build_terms(spec, dummies), _first_levels(model), marginal, "gaussian", None
    )
    levels = process.draw(1, np.random.default_rng(require_count(seed, "seed", 0)))[0]
    return pd.DataFrame(levels.T, dummies.index, spec.variables)


def extended_dummies(model: "VECM", count: int) -> pd.DataFrame:
    """Return the model's dummies with their last values held for `count` more dates."""
    rows = np.minimum(np.arange(len(model.dates) + count), len(model.dates) - 1)
    return model.dummies.iloc[rows].set_axis(model.dates.append(following(model.dates, count)))


def _first_levels(model: "VECM") -> Array:
    """Return the first levels; from moments, the means run back along the mean changes."""
    spec = model.spec
    if model.has_observations:
        return model._observed()[:, : spec.lags].T[..., None]
    if spec.constant_column is None:
        raise InputError("Moments without a constant hold no means to start a simulation from.")
    means = model.moments.iloc[spec.constant_column]
    levels = means[[f"L1.{name}" for name in spec.variables]].to_numpy()
    changes = means[[f"D.{name}" for name in spec.variables]].to_numpy()
    steps_back = (model.nobs - 1) / 2 + np.arange(spec.lags)[::-1]
    return (levels - np.outer(steps_back, changes))[..., None]
