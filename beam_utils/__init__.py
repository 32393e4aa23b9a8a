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
    "rank_critical_values": "vecm.critical_values",
    "recursive_estimates": "vecm.recursive",
    "bootstrap_rank_test": "vecm.bootstrap_tests",
    "bootstrap_relation_test": "vecm.bootstrap_tests",
    "decompose": "vecm.decomposition",
    "policy_advice": "vecm.policy",
    "backtest": "vecm.backtest",
    "doornik_hansen_test": "diagnostics.residuals",
    "portmanteau_test": "diagnostics.residuals",
    "fluctuation_test": "diagnostics.fluctuation",
    "reality_check": "diagnostics.forecast_accuracy",
    "conditional_distribution_test": "diagnostics.conditional_distribution",
    "covariance_break_test": "diagnostics.covariance_break",
    "horvath_watson_test": "diagnostics.horvath_watson",
    "constancy_test": "diagnostics.constancy",
    "newey_west": "diagnostics.robust_inference",
    "granger_test": "diagnostics.robust_inference",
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
