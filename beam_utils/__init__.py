"""Cointegrated macroeconometrics: the package behind the BEAM book.

The names below are the public interface. They load on first use, so the command line starts fast.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "VECM": "vecm.model",
    "VECMFit": "vecm.fit",
    "RankTest": "vecm.rank",
    "LagSelection": "vecm.lag_selection",
    "Shocks": "vecm.shocks",
    "Responses": "vecm.responses",
    "Forecast": "vecm.forecast",
    "ChiSquaredTest": "results",
    "unit_root_table": "diagnostics.unit_roots",
    "read_table": "data.reader",
    "InputError": "errors",
    "ConvergenceError": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
