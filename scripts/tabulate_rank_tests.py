"""Rewrite the quantiles behind `rank_test`. It takes about ten minutes on one core."""

from itertools import product

import pandas as pd

from beam_utils.vecm.selection.limit_distribution import (
    DRIFTING,
    PROBABILITIES,
    STATISTICS,
    TABLE,
    Cell,
    simulate_quantiles,
)
from beam_utils.vecm.spec.specification import CASES

DRAWS = 100_000
MAX_TRENDS = 12
MAX_EXOGENOUS = 8


def main() -> None:
    trends = range(1, MAX_TRENDS + 1)
    plain = tabulate(tuple(product(CASES, trends, range(MAX_EXOGENOUS + 1))))
    drifting = tabulate(tuple(product(DRIFTING.values(), trends, [0])))
    pd.concat([plain, drifting]).to_csv(TABLE, float_format="%.5g")


def tabulate(cells: tuple[Cell, ...]) -> pd.DataFrame:
    quantiles = simulate_quantiles(cells, DRAWS, seed=0)
    index = pd.MultiIndex.from_tuples(
        [(*cell, statistic) for cell in cells for statistic in STATISTICS],
        names=["case", "trends", "exogenous", "statistic"],
    )
    return pd.DataFrame(quantiles.reshape(len(index), -1), index, PROBABILITIES)


if __name__ == "__main__":
    main()
