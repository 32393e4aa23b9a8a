"""A model for the exogenous I(1) variables, for when their path is not given.

Their changes follow a vector autoregression in their own past, with the VECM's lag order and a
drift if the VECM has an unrestricted constant. It needs the moments only.
"""

from dataclasses import dataclass

import numpy as np

from beam_utils.support.arrays import Array, least_squares
from beam_utils.vecm.estimation.dynamics import propagate
from beam_utils.vecm.spec.specification import Specification


@dataclass(frozen=True, eq=False)
class MarginalModel:
    drift: Array  # (variable,)
    autoregression: Array  # in levels: (lag, equation, variable)
    covariance: Array

    @classmethod
    def of(cls, spec: Specification, root: Array) -> "MarginalModel":
        """Estimate it by least squares from the root of one sample."""
        size, names = len(spec.exog_i1), spec.exog_i1
        constant = ["const"] if "const" in spec.outside else []
        past = [f"L{lag}.D.{name}" for lag in range(1, spec.lags) for name in names]
        explanatory = root[[spec.columns.index(label) for label in constant + past]]
        changes = root[[spec.columns.index(f"D.{name}") for name in names]]
        coefficients = least_squares(changes, explanatory)
        errors = changes - coefficients @ explanatory
        lagged = coefficients[:, len(constant) :].reshape(size, spec.lags - 1, size).swapaxes(0, 1)
        padded = np.concatenate([-np.eye(size)[None], lagged, np.zeros((1, size, size))])
        drift = coefficients[:, : len(constant)].sum(axis=1)
        return cls(drift, np.diff(padded, axis=0), errors @ errors.T)

    def paths(
        self, history: Array, dates: int, count: int, rng: np.random.Generator | None
    ) -> Array:
        """Return `history` and `dates` more, as (date, variable, path): the mean with no `rng`."""
        size = len(self.drift)
        forcing = np.zeros((dates, size, count)) + self.drift[:, None]
        if rng is not None:
            forcing += np.linalg.cholesky(self.covariance) @ rng.standard_normal(forcing.shape)
        future = propagate(self.autoregression[None], forcing, history)[0]
        return np.concatenate([np.broadcast_to(history, (len(history), size, count)), future])
