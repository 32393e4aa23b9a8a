"""The explorer's recorded grid is what the package gives, and what its page says of it is so."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from beam_utils.papers.beam import explorer
from beam_utils.report.outcome import read_recorded
from beam_utils.runner.explorer import GRID

POINTS = json.loads(GRID.read_text(encoding="utf-8"))
SETTINGS = list(product(explorer.STARTS, explorer.ENDS, explorer.LAGS))


@pytest.mark.parametrize("place", [0, 13, 34])
def test_a_point_is_as_recorded(official, place):
    now, then = (
        pd.json_normalize(point).iloc[0]
        for point in (explorer.point(*SETTINGS[place]), POINTS[place])
    )
    assert list(now.index) == list(then.index)
    for key, value in now.items():
        assert (
            value == then[key]
            if isinstance(value, str)
            else np.allclose(value, then[key], atol=0.011)
        )


def test_the_first_point_is_the_chapters_own():
    assert len(POINTS) == len(SETTINGS)
    test, table = (read_recorded(f"beam/{name}").figures for name in ("cointegration", "shocks"))
    assert POINTS[0]["statistic"] == round(test["table2.lr"], 2)
    assert POINTS[0]["values"]["supply.y"][-1] == round(table["table3.y.supply"], 3)


def test_what_the_page_invites_a_reader_to_find():
    grid = pd.json_normalize(POINTS).set_index(["start", "end", "lags"]).sort_index()
    lasting = grid.filter(regex=r"^(values|bands)\.").map(lambda path: path[-1])
    supply, demand = (lasting.loc["1975-01", f"values.{key}"] for key in ("supply.y", "demand.onr"))
    assert (supply > 0).all() and (supply["2019-12"] < supply["2002-12"]).all()
    assert (demand["2019-12"] < 0.03).all() and grid.loc[("1975-01", "2019-12"), "unbounded"].all()
    later = grid.loc["1983-01"]
    rejected = later["bootstrap_pvalue"] < 0.05
    assert (later["pvalue"] < 0.05).all()
    assert rejected[:"2007-12"].mean() <= 0.25 and rejected["2019-12":].mean() >= 0.75
    upper = lasting.iloc[0].filter(like="upper.inflation.onr")
    assert upper["bands.percentile.upper.inflation.onr"] < 0
    assert upper["bands.bias_corrected.upper.inflation.onr"] > 0
    assert (grid.loc[("1975-01", "2002-12"), ["pvalue", "bootstrap_pvalue"]] > 0.05).all(axis=None)
    assert supply["2002-12"].is_monotonic_decreasing
