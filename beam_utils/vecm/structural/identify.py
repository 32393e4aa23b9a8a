"""From the arguments of `VECMFit.identify` to the scheme that they mean."""

from beam_utils.support.errors import InputError
from beam_utils.vecm.structural.common_trends import CommonTrends
from beam_utils.vecm.structural.scheme import Scheme


def chosen_scheme(default: CommonTrends, scheme: object) -> Scheme:
    if isinstance(default.permanent, Scheme):
        raise InputError("Pass a scheme by name, as in identify(scheme=Recursive(...)).")
    if scheme is None:
        return default
    if isinstance(scheme, type) or not isinstance(scheme, Scheme):
        raise InputError(
            f"scheme must be Recursive(...), Zeros(...) or Signs(...), not {scheme!r}."
        )
    for argument, value in vars(default).items():
        if value is not None:
            raise InputError(f"The scheme names the shocks by itself: drop {argument}=.")
    return scheme
