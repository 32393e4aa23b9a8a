"""Finite-sample critical values, against Kasumovich's Table 4, statsmodels and known limits."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.vector_ar.vecm import VECM

import beam_utils as bu
from beam_utils.analyses.critical_values import rank_critical_values
from beam_utils.papers.money_shocks import load_experiment
from beam_utils.report.published import REPRODUCED, judge, read_published

RAMP = load_experiment()[1]
SETTINGS = {"deterministic": "restricted_constant", "exog_coint": RAMP, "seasonal": True}


def test_table_4_is_reproduced():
    table = rank_critical_values(RAMP.index, 10, **SETTINGS).table
    figures = {
        f"table4.{column.replace('_cv', f'.n{trends}.q')}": value
        for (column, trends), value in table.unstack().items()
    }
    verdicts = judge(read_published("money_shocks/critical_values"), figures)
    assert len(figures) == 60 and {verdicts[key] for key in figures} == {REPRODUCED}


@pytest.mark.parametrize("trends", [2, 3, 4])
def test_each_nested_draw_has_the_likelihood_ratio_of_statsmodels(trends):
    values = rank_critical_values(RAMP.index, 4, **SETTINGS, draws=99, seed=5)
    rng = np.random.default_rng(np.random.SeedSequence(5).spawn(1)[0])
    walks = rng.standard_normal((4, len(RAMP))).cumsum(axis=1)[:trends].T
    settings = {"k_ar_diff": 0, "deterministic": "ci", "seasons": 4}
    llf = [
        VECM(walks, exog_coint=RAMP.to_numpy()[:, None], coint_rank=rank, **settings).fit().llf
        for rank in (0, 1, trends)
    ]
    ours = [values.simulated(name).at[0, trends] for name in ("lmax", "trace")]
    assert ours == pytest.approx(2 * (np.array(llf[1:]) - llf[0]))


def test_rank_test_runs_the_same_simulation():
    data = pd.DataFrame(
        np.random.default_rng(0).standard_normal((len(RAMP), 4)), RAMP.index
    ).cumsum()
    model = bu.VECM(data[[0, 1, 2]], 1, exog_i1=data[[3]], **SETTINGS)
    table = rank_critical_values(RAMP.index, 3, exogenous=1, **SETTINGS, draws=300).table
    first_row = model.rank_test(draws=300).table.loc[0, table.columns]
    assert first_row.to_numpy() == pytest.approx(table.loc[3].to_numpy())


def test_a_long_sample_without_dummies_approaches_the_limit():
    values = rank_critical_values(500, 2, "restricted_constant", draws=4000)
    assert ((values.table - values.large_sample).abs() < 4 * values.standard_errors).all(axis=None)


def test_standard_errors_match_the_spread_over_seeds():
    runs = [rank_critical_values(30, 1, draws=1000, seed=seed) for seed in range(60)]
    spread = np.std([run.table for run in runs], axis=0)
    assert np.mean([run.standard_errors for run in runs], axis=0) == pytest.approx(spread, rel=0.35)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dates": 8}, "too short"),
        ({"dates": "1975Q1"}, "whole number"),
        ({"trends": 31}, "limit of 30"),
        ({"draws": 2_000_000}, "limit of 1,000,000"),
        ({"seasonal": True}, "number of seasons"),
        ({"dates": RAMP.index[:60], "exog_coint": RAMP}, '"D81" is constant'),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(bu.InputError, match=message):
        rank_critical_values(**{"dates": 100, "trends": 4} | settings)
