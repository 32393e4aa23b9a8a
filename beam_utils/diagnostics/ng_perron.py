"""The M tests of Ng and Perron (2001), for a stack of series at once.

With u the series less its GLS mean or trend, and s² the long-run variance of its changes,

    MZa = (u[T]²/T - s²) / (2 Σu[t-1]²/T²),   MSB = (Σu[t-1]² / (T² s²))^½,   MZt = MZa MSB.

s² = σ² / (1 - Σb[j])² comes from the regression Δu[t] = b[0] u[t-1] + Σ b[j] Δu[t-j] + e[t].
Large-sample quantiles ship in `ng_perron_quantiles.csv`; `python scripts/tabulate_ng_perron.py`
rewrites it.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from beam_utils.support.arrays import Array, triangular_factor

TABLE = Path(__file__).with_name("ng_perron_quantiles.csv")
STATISTICS = ("mza", "mzt", "msb", "mpt")
CRITERIA = ("maic", "mbic")
# The local alternative 1 + c/T at which the best possible test has a power of one half.
LOCAL_ALTERNATIVE = {"constant": -7.0, "trend": -13.5}
PROBABILITIES = (
    *(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3),
    *(0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975, 0.99, 0.999),
)


def gls_detrend(series: Array, case: str) -> Array:
    """Remove the mean or trend that fits the quasi-differences (Elliott, Rothenberg and Stock 1996)."""
    count = series.shape[-1]
    terms = np.array([np.ones(count), np.arange(count) / count][: 2 if case == "trend" else 1])
    root = 1 + LOCAL_ALTERNATIVE[case] / count

    def quasi_difference(paths: Array) -> Array:
        return np.concatenate([paths[..., :1], paths[..., 1:] - root * paths[..., :-1]], axis=-1)

    return series - quasi_difference(series) @ np.linalg.pinv(quasi_difference(terms)) @ terms


def longest_lag(count: int) -> int:
    """Return the most lags that leave twice as many observations as coefficients."""
    return (count - 3) // 3


def default_max_lags(count: int) -> int:
    """Return Schwert's (1989) rule, 12 (T/100)^¼, or fewer in a short sample."""
    return min(int(12 * (count / 100) ** 0.25), longest_lag(count))


def modified_criterion(detrended: Array, max_lags: int, criterion: str) -> Array:
    """Return log σ² + C (τ + k) / N for k = 0 to `max_lags`, all on the same N observations.

    τ = b[0]² Σu[t-1]² / σ² penalises a lag order that leaves a spurious pull towards the mean.
    """
    triangle, nobs = _regression(detrended, max_lags)
    # A triangular factor nests the shorter regressions, and so does its inverse.
    explained = triangle[:, :-1, -1]
    variance = np.cumsum(triangle[:, :0:-1, -1] ** 2, axis=1)[:, ::-1] / nobs
    first = np.broadcast_to(np.eye(max_lags + 1)[:, :1], (len(detrended), max_lags + 1, 1))
    weights = np.linalg.solve(triangle[:, :-1, :-1].mT, first)[..., 0]
    slope = np.cumsum(weights * explained, axis=1)
    tau = (slope * triangle[:, :1, 0]) ** 2 / variance
    penalty = 2 if criterion == "maic" else np.log(nobs)
    return np.log(variance) + penalty * (tau + np.arange(max_lags + 1)) / nobs


def m_tests(series: Array, case: str, max_lags: int, criterion: str) -> dict[str, Array]:
    """Return `STATISTICS` with their p-values, the chosen `lags`, and the `root` 1 + b[0]."""
    detrended = gls_detrend(series, case)
    lags = modified_criterion(detrended, max_lags, criterion).argmin(axis=1)
    root, variance = np.empty((2, len(series)))
    for order in np.unique(lags):
        chosen = lags == order
        triangle, nobs = _regression(detrended[chosen], int(order))
        slopes = np.linalg.solve(triangle[:, :-1, :-1], triangle[:, :-1, -1:])[..., 0]
        root[chosen] = 1 + slopes[:, 0]
        variance[chosen] = triangle[:, -1, -1] ** 2 / nobs / (1 - slopes[:, 1:].sum(axis=1)) ** 2
    results: dict[str, Array] = {}
    for name, values in zip(STATISTICS, m_statistics(detrended, variance, case).T, strict=True):
        results |= {name: values, f"{name}_pvalue": _pvalues(values, quantiles().loc[case, name])}
    return results | {"lags": lags, "root": root}


@cache
def quantiles() -> pd.DataFrame:
    """Return the shipped table: rows (case, statistic), a column a probability. Low values reject."""
    return pd.read_csv(TABLE, index_col=["case", "statistic"]).rename(columns=float)


def _regression(detrended: Array, lags: int) -> tuple[Array, int]:
    """Return the triangular factor of (u[t-1], lagged changes, Δu[t]), and its observations."""
    changes = np.diff(detrended)
    lagged = [changes[:, lags - lag : -lag] for lag in range(1, lags + 1)]
    columns = np.stack([detrended[:, lags:-1], *lagged, changes[:, lags:]], axis=-1)
    return triangular_factor(columns), columns.shape[1]


def m_statistics(detrended: Array, variance: Array, case: str) -> Array:
    count, c = detrended.shape[-1], LOCAL_ALTERNATIVE[case]
    spread = (detrended[:, :-1] ** 2).sum(axis=1) / count**2 / variance
    end = detrended[:, -1] ** 2 / count / variance
    mza, msb = (end - 1) / (2 * spread), np.sqrt(spread)
    mpt = c**2 * spread + ((case == "trend") - c) * end
    return np.stack([mza, mza * msb, msb, mpt], axis=1)


def _pvalues(values: Array, knots: pd.Series) -> Array:
    """Interpolate normal scores. Beyond the table a p-value stays at 0.001 or 0.999."""
    return np.asarray(ndtr(np.interp(values, knots.to_numpy(), ndtri(PROBABILITIES))))
