"""`Shocks`: a fitted model with identified structural shocks."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from beam_utils.arrays import Array
from beam_utils.errors import require_count
from beam_utils.results import Displayed
from beam_utils.vecm.dynamics import impulse_responses, long_run_multipliers
from beam_utils.vecm.estimation import Estimates
from beam_utils.vecm.identification import UNNAMED_TRANSITORY, Identification, transitory_basis
from beam_utils.vecm.responses import MAX_HORIZON, Request, Responses, trace

if TYPE_CHECKING:
    from beam_utils.vecm.fit import VECMFit


@dataclass(frozen=True, repr=False, eq=False)
class Shocks(Displayed):
    """What `VECMFit.identify` returns. Effects are those of one standard deviation."""

    fit: "VECMFit"
    _scheme: Identification

    @property
    def impact(self) -> pd.DataFrame:
        """The effect of each shock (column) on each variable within the period."""
        return self.fit._by_equation(
            self._scheme.impact(self.fit._estimates)[0], self._scheme.names
        )

    @property
    def long_run(self) -> pd.DataFrame:
        """The lasting effect of each shock (column) on each variable."""
        effects = _paths_and_limit(self._scheme, 0, self.fit._estimates)[0, -1]
        return self.fit._by_equation(effects, self._scheme.names)

    @property
    def series(self) -> pd.DataFrame:
        """The shocks at each date, in standard deviations."""
        weights = np.linalg.solve(self.fit.covariance, self.impact)
        return (self.fit.residuals @ weights).set_axis(self._scheme.names, axis=1)

    def responses(
        self,
        horizon: int = 60,
        draws: int = 0,
        seed: int = 0,
        *,
        level: float = 0.9,
        band: str = "percentile",
        relations: bool = False,
    ) -> Responses:
        """Trace the levels after each shock, from the period of impact (0) to `horizon`.

        Args:
            draws: The number of bootstrap draws, or 0 for no band. Each draw estimates the
                restricted model and identifies the shocks anew.
            level: The share of the draws inside the band, point by point.
            band: "percentile" (Efron) or "hall".
            relations: Whether to trace the relations too.
        """
        request = Request(horizon, draws, seed, level, band, relations)
        return trace(
            self.fit, self._scheme.names, partial(_paths_and_limit, self._scheme, horizon), request
        )

    def variance_decomposition(self, horizon: int = 24) -> pd.DataFrame:
        """Return each shock's share of the forecast error variance, by (variable, horizon from 1).

        The path of any exogenous variable is taken as known. Transitory shocks that were not
        named share one column, "transitory", so that each row adds up to 1.
        """
        require_count(horizon, "horizon", 1, MAX_HORIZON)
        estimates, names = self.fit._estimates, list(self._scheme.names)

        def variances(impact: Array) -> Array:
            return (impulse_responses(estimates, impact, horizon - 1)[0] ** 2).cumsum(axis=0)

        parts = variances(self._scheme.impact(estimates))
        if self.fit.rank and not self._scheme.transitory:
            rest = variances(transitory_basis(estimates)).sum(axis=-1, keepdims=True)
            parts, names = np.concatenate([parts, rest], axis=-1), [*names, UNNAMED_TRANSITORY]
        shares = (parts / parts.sum(axis=-1, keepdims=True)).swapaxes(0, 1)
        rows = pd.MultiIndex.from_product(
            [self.fit.model.spec.endog, range(1, horizon + 1)], names=["variable", "horizon"]
        )
        return pd.DataFrame(shares.reshape(len(rows), -1), rows, names)

    def _sections(self) -> list[tuple[str, pd.DataFrame]]:
        return [("Effects on impact", self.impact), ("Effects in the long run", self.long_run)]


def _paths_and_limit(scheme: Identification, horizon: int, estimates: Estimates) -> Array:
    impact = scheme.impact(estimates)
    limit = long_run_multipliers(estimates)[0] @ impact
    return np.concatenate([impulse_responses(estimates, impact, horizon), limit[:, None]], axis=1)
