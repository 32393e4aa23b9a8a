"""From the arguments of `VECMFit.identify` to the shocks."""

from typing import TYPE_CHECKING

from beam_utils.support.errors import InputError
from beam_utils.vecm.structural.common_trends import CommonTrends
from beam_utils.vecm.structural.scheme import Scheme
from beam_utils.vecm.structural.shocks import Shocks
from beam_utils.vecm.structural.sign_shocks import SignShocks
from beam_utils.vecm.structural.signs import SignSet

if TYPE_CHECKING:
    from beam_utils.vecm.fit import VECMFit


def identify(fit: "VECMFit", default: CommonTrends, scheme: object) -> Shocks:
    if isinstance(default.permanent, Scheme):
        raise InputError("Pass a scheme by name, as in identify(scheme=Recursive(...)).")
    if scheme is None:
        return Shocks(fit, default.identify(fit.record))
    if isinstance(scheme, type) or not isinstance(scheme, Scheme):
        raise InputError(
            f"scheme must be Recursive(...), Zeros(...) or Signs(...), not {scheme!r}."
        )
    for argument, value in vars(default).items():
        if value is not None:
            raise InputError(f"The scheme names the shocks by itself: drop {argument}=.")
    found = scheme.identify(fit.record)
    return SignShocks(fit, found) if isinstance(found, SignSet) else Shocks(fit, found)
