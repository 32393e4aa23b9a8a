"""Print the manual's table of the size of the tests and the coverage of the intervals.

Five fitted models are taken as the truth in turn. All their data ship with the book or statsmodels.
"""

import argparse

import joblib
import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.support.paths import BUNDLED

HISTORIES_FOR_TESTS, HISTORIES_FOR_INTERVALS, DRAWS = 5000, 300, 199
RESPONSE_YEARS, FORECAST_YEARS = 6, 2


def canadian(**files: str) -> pd.DataFrame:
    columns = {
        name: bu.read_table(BUNDLED / "series" / f"{file}.csv").iloc[:, 0]
        for name, file in files.items()
    }
    return pd.DataFrame(columns)


def models() -> dict[str, bu.VECMFit]:
    us = 100 * np.log(macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]])
    us = us.set_axis(pd.period_range("1959Q1", periods=len(us), freq="Q"))
    spending = 100 * np.log(canadian(y="consumption_yd", c="consumption_ce"))
    raw = canadian(m="otto_m1", p="otto_p", y="otto_gdp", r="otto_r")
    money = 100 * np.log(pd.DataFrame({"y": raw["y"], "m": raw["m"] / raw["p"]}))
    denmark = bu.read_table(BUNDLED / "denmark.csv")
    return {
        "US": bu.VECM(us.set_axis(["y", "c", "i"], axis=1), 4).fit(["c - y", "i - y"]),
        "BEAM": beam.stored_model().fit(beam.RELATIONS),
        "Consumption": bu.VECM(spending, 2).fit(["c - y"]),
        "Money": bu.VECM(money.assign(r=raw["r"]), 2).fit(["m - 0.5*y + a*r"]),
        "Denmark": bu.VECM(denmark, 2, "restricted_constant", seasonal=True).fit(
            ["LRM - LRY + a*IBO + b*IDE + c*const"]
        ),
    }


def measure(fit: bu.VECMFit, seed: int) -> dict[str, pd.Series]:
    """Return a `rate` and its `error` for each row of the table."""
    year = 12 if fit.model.dates.freqstr == "M" else 4
    sizes = bu.rejection_rates(fit, HISTORIES_FOR_TESTS, seed)
    settings = HISTORIES_FOR_INTERVALS, DRAWS, seed
    bands = bu.band_coverage(fit.identify(), RESPONSE_YEARS * year, *settings).rates
    last = FORECAST_YEARS * year
    ahead = bu.forecast_coverage(fit, last, *settings).covered.xs(last, level="horizon")
    intervals = ahead.mean(axis=1).groupby("band").agg(rate="mean", error="sem")
    return {
        "Rank: **`bootstrap_rank_test`**": sizes.loc["trace", "residual"],
        "Rank: `rank_test`": sizes.loc["trace", "asymptotic"],
        "Relations: **`bootstrap_pvalue`**": sizes.loc["relations", "residual"],
        "Relations: `pvalue`": sizes.loc["relations", "asymptotic"],
        "Bands: **`bias_corrected`**": bands.loc["bias_corrected"],
        "Bands: `percentile`": bands.loc["percentile"],
        "Forecasts: **`bias_corrected`**": intervals.loc["bias_corrected"],
        "Forecasts: `resampled`": intervals.loc["resampled"],
        "Forecasts: `fixed`": intervals.loc["fixed"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    options, fits = parser.parse_args(), models()
    with joblib.parallel_config(n_jobs=options.jobs):
        columns = [measure(fit, options.seed) for fit in fits.values()]
    print(f"| Per cent | {' | '.join(fits)} |\n|{'---|' * (len(fits) + 1)}")
    for row in columns[0]:
        cells = ["{rate:.1f} ± {error:.1f}".format(**100 * column[row]) for column in columns]
        print(f"| {row} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
