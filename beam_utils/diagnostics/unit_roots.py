"""A table of unit-root tests."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from beam_utils.diagnostics import ng_perron
from beam_utils.support.arrays import Array
from beam_utils.support.errors import InputError, require_count, require_known
from beam_utils.vecm.spec.dates import require_regular
from beam_utils.vecm.spec.inputs import Table, numeric_frame

TRENDS = {"constant": "c", "trend": "ct"}
MIN_OBSERVATIONS = 20


def unit_root_table(
    data: Table,
    deterministic: str | Mapping[str, str] = "constant",
    *,
    criterion: str = "maic",
    max_lags: int | None = None,
) -> pd.DataFrame:
    """Test each column for a unit root (the null) against stationarity.

    The result has a row a series. Its columns `adf`, `pp` and `dfgls` are the augmented
    Dickey-Fuller, Phillips-Perron and DF-GLS tests, with arch's choice of lags. `mza`, `mzt`, `msb`
    and `mpt` are those of Ng and Perron (2001). Each has a `_pvalue`; those of the last four are
    large-sample ones, kept between 0.001 and 0.999. `lags` is the number of lagged changes behind
    the Ng-Perron tests, and `root` the sum of the coefficients of that autoregression in levels.

    Args:
        deterministic: "constant" or "trend", for all columns or by name. A column left out has a
            constant.
        criterion: "maic" or "mbic", the modified criterion that chooses `lags`.
        max_lags: The most lags that it may choose. By default 12 (T/100)^¼.
    """
    frame = numeric_frame(data, "data")
    require_regular(frame.index)
    require_known(criterion, ng_perron.CRITERIA, "a criterion for the lags")
    cases = _cases(frame, deterministic)
    if max_lags is None:
        max_lags = ng_perron.default_max_lags(len(frame))
    require_count(max_lags, "max_lags", 0, ng_perron.longest_lag(len(frame)))
    rows = {}
    for name, case in cases.items():
        series = frame[name].to_numpy()
        rows[name] = _row(name, series, case, max_lags, criterion)
    return pd.DataFrame.from_dict(rows, orient="index")


def _cases(frame: pd.DataFrame, deterministic: str | Mapping[str, str]) -> dict[str, str]:
    if frame.columns.empty:
        raise InputError("data has no columns to test.")
    if not isinstance(deterministic, Mapping):
        deterministic = dict.fromkeys(frame, deterministic)
    deterministic = {str(name): case for name, case in deterministic.items()}
    for name in deterministic:
        require_known(name, frame.columns, "a column of data")
    cases = {name: deterministic.get(name, "constant") for name in frame}
    for name, case in cases.items():
        require_known(case, TRENDS, "a deterministic case of a unit-root test")
        if len(frame) < MIN_OBSERVATIONS or frame[name].nunique() == 1:
            raise InputError(f'"{name}" is constant or has under {MIN_OBSERVATIONS} observations.')
    return cases


def _row(name: str, series: Array, case: str, max_lags: int, criterion: str) -> dict[str, float]:
    from arch.unitroot import ADF, DFGLS, PhillipsPerron
    from arch.utility.exceptions import InfeasibleTestException

    row: dict[str, float] = {}
    try:
        if np.ptp(np.diff(series)) <= 1e-12 * np.abs(series).max():
            raise InfeasibleTestException
        # No statistic depends on the origin or the unit, but arch's regressions do.
        series = (series - series[0]) / np.diff(series).std()
        for key, test in {"adf": ADF, "pp": PhillipsPerron, "dfgls": DFGLS}.items():
            result = test(series, trend=TRENDS[case])
            row |= {key: result.stat, f"{key}_pvalue": result.pvalue}
        modified = ng_perron.m_tests(series[None], case, max_lags, criterion)
    except (InfeasibleTestException, np.linalg.LinAlgError):
        raise InputError(
            f'"{name}" follows its own past exactly, as a trend or a dummy does. '
            "A unit-root test needs a random series: leave this one out."
        ) from None
    return row | {key: values.item() for key, values in modified.items()}
