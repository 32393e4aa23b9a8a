"""What every way of naming shocks provides. The rest of the library knows no more of one."""

from typing import Protocol

import numpy as np

from beam_utils.support.arrays import Array
from beam_utils.vecm.estimation.estimator import Estimates
from beam_utils.vecm.estimation.record import FitRecord


class Identification(Protocol):
    """A scheme that has been checked against one fit. It must pickle, to reach other workers."""

    @property
    def names(self) -> tuple[str, ...]:
        """The shocks, which may be fewer than the variables."""

    @property
    def permanent(self) -> tuple[str, ...]:
        """Those that may have a lasting effect."""

    @property
    def anchors(self) -> list[int]:
        """The position of the variable by which each shock is known."""

    @property
    def rest(self) -> str:
        """What to call the shocks that have no name, taken together."""

    def impact(self, estimates: Estimates) -> Array:
        """Return (stack, variable, shock): the errors that one standard deviation causes."""


class Scheme(Protocol):
    def identify(self, fit: FitRecord) -> Identification:
        """Return the identification, or raise `InputError` if it does not suit this fit."""


def unnamed_impact(estimates: Estimates, impact: Array) -> Array:
    """Return the impacts of some orthonormal shocks that complete those of `impact`."""
    root = np.linalg.cholesky(estimates.covariance)
    axes = np.linalg.qr(np.linalg.solve(root, impact), mode="complete")[0]
    return root @ axes[..., impact.shape[-1] :]
