"""A table of unit-root tests."""

from collections.abc import Mapping

import pandas as pd

from beam_utils.errors import InputError, require_known
from beam_utils.vecm.sample import Table, numeric_frame

TRENDS = {"constant": "c", "trend": "ct"}
MIN_OBSERVATIONS = 20


def unit_root_table(
    data: Table, deterministic: str | Mapping[str, str] = "constant"
) -> pd.DataFrame:
    """Test each column for a unit root (the null) against stationarity.

    `deterministic` is "constant" or "trend", for all columns or by name. The result has a row a
    series and the columns `adf`, `pp` and `dfgls`, each with a `_pvalue`.
    """
    from arch.unitroot import ADF, DFGLS, PhillipsPerron

    rows = {}
    for name, series in numeric_frame(data, "data").items():
        case = (
            deterministic if isinstance(deterministic, str) else deterministic.get(name, "constant")
        )
        require_known(case, TRENDS, "a deterministic case of a unit-root test")
        if len(series) < MIN_OBSERVATIONS or series.nunique() == 1:
            raise InputError(f'"{name}" is constant or has under {MIN_OBSERVATIONS} observations.')
        row: dict[str, float] = {}
        for key, test in {"adf": ADF, "pp": PhillipsPerron, "dfgls": DFGLS}.items():
            result = test(series.to_numpy(), trend=TRENDS[case])
            row |= {key: result.stat, f"{key}_pvalue": result.pvalue}
        rows[name] = row
    return pd.DataFrame.from_dict(rows, orient="index")
