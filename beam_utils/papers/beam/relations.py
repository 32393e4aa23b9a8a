"""Tables 1 and 2 of Gauthier and Li (2006): the rows behind them, their layout and their figures."""

import numpy as np
import pandas as pd

from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.model import VECM
from beam_utils.vecm.selection.rank import RankTest

STATISTICS = {"lmax": "L-max", "trace": "Trace"}


def regression_rows(model: VECM) -> tuple[pd.DataFrame, str]:
    """Return rows on which least squares gives the model's estimates, and a sentence on them.

    They are the observations, or failing those a triangular table with the same sums of products.
    """
    if model.has_observations:
        rows = model.design
        return rows, (
            f"The table has {rows.shape[1]} columns and {len(rows)} rows, one for each date from "
            f"{rows.index[0]} to {rows.index[-1]}."
        )
    root = np.linalg.cholesky(model.nobs * model.moments.to_numpy())
    return pd.DataFrame(root.T, columns=model.moments.columns), (
        f"This run has no observations. Its {len(root)} rows are artificial, but have the same sums "
        f"of products as the {model.nobs} real ones, so every regression gives the real estimates."
    )


def rank_table(ranks: RankTest) -> pd.DataFrame:
    """Return the rank tests at the paper's level, 10%."""
    columns = {"eigenvalue": "Eigenvalue"}
    for key, name in STATISTICS.items():
        columns |= {key: name, f"{key}_cv90": "10% value", f"{key}_pvalue": "p-value"}
    return ranks.table[list(columns)].rename(columns=columns).rename_axis("Null rank")


def with_brackets(values: pd.DataFrame, extras: pd.DataFrame, decimals: int) -> pd.DataFrame:
    """Return each estimate with its standard error or t-value, and each fixed number alone."""
    shown = values.map(f"{{:z.{decimals}f}}".format) + extras.map(" ({:z.2f})".format)
    return shown.where(extras != 0, values.map("{:zg}".format))


def table1_figures(ranks: RankTest) -> dict[str, object]:
    figures: dict[str, object] = {}
    for name in STATISTICS:
        for rank, row in ranks.table.iterrows():
            figures[f"table1.{name}.r{rank}"] = row[name]
            figures[f"critical.{name}.r{rank}"] = row[f"{name}_cv90"]
            figures[f"decision.{name}.r{rank}"] = row[name] > row[f"{name}_cv90"]
    return figures


def table2_figures(fit: VECMFit) -> dict[str, object]:
    test, money, errors = fit.lr_test, fit.beta["money"], fit.beta_se["money"]
    return {
        "lr": test.statistic,
        "df": test.df,
        "pvalue": test.pvalue,
        **{f"beta.{name}": money[name] for name in ("inf", "onr", "y")},
        **{f"se.{name}": errors[name] for name in ("inf", "y")},
    }
