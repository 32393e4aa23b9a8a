import time

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest

import beam_utils as bu
from beam_utils.vecm.selection import limit_distribution as limit
from beam_utils.vecm.spec.specification import CASES
from tests import systems
from tests.shared import shared_file

NUMERALS = dict(zip(["I", "II", "III", "IV", "V"], CASES, strict=True))


def relative_errors(name, probability):
    table = pd.read_csv(shared_file(f"critical_values/{name}")).query("flag.isna()")
    ours = [
        limit.limit_quantiles(NUMERALS[row.case], row.n_minus_r, row.k)[
            0, int(row.statistic == "trace"), limit.PROBABILITIES.index(probability)
        ]
        for row in table.itertuples()
    ]
    return ours / table["cv"] - 1


def test_five_per_cent_values_as_mackinnon_haug_and_michelis():
    assert relative_errors("rank_exogenous_5pct.csv", 0.95).abs().max() < 0.02


def test_ten_per_cent_values_as_pesaran_shin_and_smith():
    """Their table stops at walks of 500 steps, which leaves it up to 4% below the limit."""
    assert relative_errors("rank_exogenous_10pct.csv", 0.9).mean() > 0
    table = pd.read_csv(shared_file("critical_values/rank_exogenous_10pct.csv"))
    table = table.query("k == 1 and n_minus_r in (3, 6)")
    cells = tuple((NUMERALS[row.case], row.n_minus_r, row.k) for row in table.itertuples())
    rng = np.random.default_rng(0)
    draws = np.concatenate(
        [limit.functionals(cells, rng.standard_normal((500, 7, 500))) for _ in range(20)]
    )
    ours = np.quantile(draws, 0.9, axis=0)[
        range(len(table)), (table["statistic"] == "trace").astype(int)
    ]
    np.testing.assert_allclose(ours, table["cv"], rtol=0.02)


def test_the_stored_table_is_what_the_simulation_gives():
    fresh = limit.simulate_quantiles((("restricted_trend", 2, 1),), 4000, 1)[0]
    np.testing.assert_allclose(
        fresh[:, 3:12], limit.limit_quantiles("restricted_trend", 2, 1)[0, :, 3:12], rtol=0.04
    )


@pytest.mark.parametrize("case", CASES)
def test_pvalues_are_uniform_for_random_walks(case):
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(150):
        walks = pd.DataFrame(rng.standard_normal((400, 3)).cumsum(axis=0))
        pvalues.append(
            bu.VECM(walks[[0, 1]], 1, case, exog_i1=walks[[2]])
            .rank_test()
            .table.at[0, "trace_pvalue"]
        )
    assert kstest(pvalues, "uniform").pvalue > 0.01


def test_simulated_values_approach_the_limit_and_rise_with_a_restricted_dummy():
    data = systems.sample(size=900)
    model = systems.model(data)
    large, own = model.rank_test().table, model.rank_test(draws=2000).table
    np.testing.assert_allclose(own["trace_cv95"], large["trace_cv95"], rtol=0.06)
    step = pd.Series(np.arange(900) > 450, data.index, float, "step")
    with_step = systems.model(data, exog_coint=step).rank_test()
    assert (
        "simulated" in with_step.method
        and (with_step.table["trace_cv95"] > large["trace_cv95"]).all()
    )


def test_a_model_beyond_the_table_is_simulated_without_a_long_wait():
    walks = pd.DataFrame(np.random.default_rng(0).standard_normal((400, 14)).cumsum(axis=0))
    started = time.process_time()
    critical = bu.VECM(walks, 1).rank_test().table["trace_cv95"]
    assert time.process_time() - started < 20
    steps = -np.diff(critical)  # each trend adds about 4 more than the one before
    np.testing.assert_allclose(steps[:4], steps[4] + 4 * np.arange(4, 0, -1), atol=5)
