"""`VECM`: a specification together with its sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from beam_utils.arrays import Array
from beam_utils.errors import ConvergenceError, InputError, require_count, require_known
from beam_utils.results import ChiSquaredTest, Displayed
from beam_utils.vecm import estimability, lag_selection, rank
from beam_utils.vecm.dates import as_periods, require_regular, seasons_in_year
from beam_utils.vecm.estimation import STARTS_FOR_A_FIT, estimate
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.moments import moment_root, regressors
from beam_utils.vecm.restrictions import Relations, Restrictions, build_restrictions
from beam_utils.vecm.sample import Table, build_terms, numeric_frame, require_usable_names
from beam_utils.vecm.specification import CASES, MAX_VARIABLES, Specification


class VECM(Displayed):
    """A vector error-correction model, conditional on any weakly exogenous I(1) variables.

    Args:
        endog: The levels, a column a variable, with a Period, Datetime or integer index.
        lags: The lag order in levels, so 1 means no lagged differences.
        deterministic: "none", "restricted_constant", "constant", "restricted_trend" or "trend".
        exog_i1: Weakly exogenous I(1) variables. Their lagged levels may enter the relations;
            their current and lagged changes enter every equation.
        exog: Regressors with a free coefficient in every equation, such as dummies.
        exog_coint: Regressors inside the relations, dated like the lagged levels.
        seasonal: True for centred monthly or quarterly dummies, or the number of seasons.
    """

    def __init__(
        self,
        endog: Table,
        lags: int = 2,
        deterministic: str = "constant",
        *,
        exog_i1: Table | None = None,
        exog: Table | None = None,
        exog_coint: Table | None = None,
        seasonal: bool | int = False,
    ) -> None:
        own = numeric_frame(endog, "endog")
        require_regular(own.index)
        foreign = numeric_frame(exog_i1, "exog_i1", own.index)
        self._specify(
            own.index, list(own), list(foreign), lags, deterministic, exog, exog_coint, seasonal
        )
        self._levels: Array | None = np.hstack([own.to_numpy(float), foreign.to_numpy(float)]).T
        self._require_estimable(self.spec)
        self._root = moment_root(self.spec, self._levels[None], self._terms)

    @classmethod
    def from_moments(
        cls,
        moments: pd.DataFrame,
        dates: pd.Index,
        endog: Sequence[str],
        lags: int = 2,
        deterministic: str = "constant",
        *,
        exog_i1: Sequence[str] = (),
        exog: Table | None = None,
        exog_coint: Table | None = None,
        seasonal: bool | int = False,
    ) -> "VECM":
        """Rebuild a model from another's `moments` and `dates`, without its observations.

        Estimates and tests are the same. There are no residuals, so a bootstrap is Gaussian.
        """
        model = cls.__new__(cls)
        model._specify(dates, endog, exog_i1, lags, deterministic, exog, exog_coint, seasonal)
        columns = list(model.spec.columns)
        if list(moments.columns) != columns or list(moments.index) != columns:
            raise InputError(
                f"These moments are another model's. This one needs {', '.join(columns)}."
            )
        model._levels = None
        try:
            model._root = np.linalg.cholesky(numeric_frame(moments, "moments").to_numpy())[None]
        except np.linalg.LinAlgError:
            raise InputError("The moments are not positive definite. Were they rounded?") from None
        return model

    @property
    def nobs(self) -> int:
        """The number of observations fitted, which is the sample less the lags."""
        return len(self.dates) - self.spec.lags

    @property
    def has_observations(self) -> bool:
        """False for a model built from moments."""
        return self._levels is not None

    @property
    def data(self) -> pd.DataFrame:
        """The levels of the endogenous and exogenous I(1) variables."""
        return pd.DataFrame(self._observed().T, self.dates, self.spec.variables)

    @property
    def design(self) -> pd.DataFrame:
        """Every regressor and regressand. "D." marks a change and "L1." a lag."""
        columns = regressors(self.spec, self._observed()[None], self._terms)[0]
        return pd.DataFrame(columns.T, self.dates[self.spec.lags :], self.spec.columns)

    @property
    def moments(self) -> pd.DataFrame:
        """The mean products of the columns of `design`, which are all that estimation needs."""
        return pd.DataFrame(self._root[0] @ self._root[0].T, self.spec.columns, self.spec.columns)

    def select_lags(self, max_lags: int = 8) -> lag_selection.LagSelection:
        """Compare the orders from 1 to `max_lags` by information criteria and likelihood ratios."""
        longest = replace(self.spec, lags=require_count(max_lags, "max_lags", 1, len(self.dates)))
        estimability.require_length(longest, self.dates)
        self._require_estimable(longest)
        return lag_selection.select_lags(longest, self._observed(), self._terms)

    def rank_test(self, *, draws: int | None = None, seed: int = 0) -> rank.RankTest:
        """Test the number of relations.

        Critical values are large-sample ones for the deterministic case and the number of
        exogenous I(1) variables. With `draws`, and always with `exog_coint`, they are simulated
        for this sample's size and dummies instead.
        """
        return rank.rank_test(self.spec, self._root, self._terms, draws, seed)

    def test(
        self,
        relations: Relations = None,
        rank: int | None = None,
        *,
        weakly_exogenous: Sequence[str] = (),
        strictly_exogenous: Sequence[str] = (),
    ) -> ChiSquaredTest:
        """Test restrictions against the unrestricted model of the same rank, by likelihood ratio.

        The arguments are those of `fit`, but the relations need not be identified.
        """
        exogenous = weakly_exogenous, strictly_exogenous
        return self._fit(build_restrictions(self.spec, relations, rank, *exogenous)).lr_test

    def fit(
        self,
        relations: Relations = None,
        rank: int | None = None,
        *,
        weakly_exogenous: Sequence[str] = (),
        strictly_exogenous: Sequence[str] = (),
    ) -> VECMFit:
        """Estimate the model by maximum likelihood.

        Args:
            relations: Formulas such as "m + a*inf + a*onr + b*y", in a list or by name. A number
                is a fixed coefficient, another name before `*` a free one, a name used twice is
                one coefficient, and a variable left out has none.
            rank: The number of relations. Those beyond the formulas are unrestricted, and are
                solved for the first variables that the formulas leave over.
            weakly_exogenous: Endogenous variables that adjust to no relation.
            strictly_exogenous: Those that also ignore the past of all the others, as a large
                economy ignores a small one. They may enter the relations, and have shocks of
                their own.
        """
        exogenous = weakly_exogenous, strictly_exogenous
        restrictions = build_restrictions(self.spec, relations, rank, *exogenous)
        restrictions.require_identified()
        return self._fit(restrictions)

    def _fit(self, restrictions: Restrictions) -> VECMFit:
        estimates = estimate(self.spec, self._root, restrictions, STARTS_FOR_A_FIT)
        if not (estimates.converged[0] and np.isfinite(estimates.covariance).all()):
            raise ConvergenceError(
                f"The search for the relations did not converge from {STARTS_FOR_A_FIT} starts. "
                "The data may barely tell them apart: restrict them further, or lower the rank."
            )
        return VECMFit(self, restrictions, estimates)

    def _specify(
        self,
        dates: pd.Index,
        endog: Sequence[str],
        exog_i1: Sequence[str],
        lags: int,
        deterministic: str,
        exog: Table | None,
        exog_coint: Table | None,
        seasonal: bool | int,
    ) -> None:
        require_known(deterministic, CASES, "a deterministic case")
        require_count(len(endog), "The number of endogenous variables", 1)
        require_count(len(endog) + len(exog_i1), "The number of variables", 1, MAX_VARIABLES)
        outside = numeric_frame(exog, "exog", dates)
        inside = numeric_frame(exog_coint, "exog_coint", dates)
        self.dates = dates
        self.spec = Specification(
            endog=tuple(endog),
            lags=require_count(lags, "lags", 1, 1000),
            deterministic=deterministic,
            exog_i1=tuple(exog_i1),
            exog=tuple(outside),
            exog_coint=tuple(inside),
            seasons=_seasons(seasonal, dates),
        )
        require_usable_names(self.spec)
        estimability.require_length(self.spec, dates)
        self.dummies = pd.concat([outside, inside], axis=1)
        self._terms = build_terms(self.spec, self.dummies)

    def _require_estimable(self, spec: Specification) -> None:
        estimability.require_variation(spec, pd.concat([self.data, self.dummies], axis=1))
        estimability.require_independence(
            spec, regressors(spec, self._observed()[None], self._terms)[0]
        )

    def _observed(self) -> Array:
        if self._levels is None:
            raise InputError("This model was built from moments, and that needs the observations.")
        return self._levels

    def _sections(self) -> list[tuple[str, pd.DataFrame]]:
        spec, dates = self.spec, as_periods(self.dates)
        facts = {
            "Endogenous": ", ".join(spec.endog),
            "Exogenous I(1)": ", ".join(spec.exog_i1),
            "Inside the relations": ", ".join(spec.inside),
            "Outside the relations": ", ".join(spec.outside),
            "Lags in levels": str(spec.lags),
            "Sample": f"{dates[0]} to {dates[-1]}, {self.nobs} observations after lags",
        }
        return [("", pd.Series({k: v for k, v in facts.items() if v}, name="VECM").to_frame())]


def _seasons(seasonal: bool | int, dates: pd.Index) -> int:
    if not isinstance(seasonal, bool | np.bool_):
        return require_count(seasonal, "seasonal", 2, len(dates)) if seasonal else 0
    seasons = seasons_in_year(dates) if seasonal else 0
    if seasons is None:
        raise InputError(
            "seasonal=True needs a monthly or quarterly index. "
            "With any other, give the number of seasons, as in seasonal=4."
        )
    return seasons
