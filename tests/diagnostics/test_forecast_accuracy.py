import numpy as np
import pandas as pd
import pytest

import beam_utils as bu
from tests import pairs


def losses(seed, rivals=1, edge=0.0, overlap=1, size=200):
    """Squared errors that overlap as those of forecasts `overlap` periods ahead do."""
    shocks = pd.DataFrame(np.random.default_rng(seed).standard_normal((size, rivals + 1)))
    errors = shocks.rolling(overlap).sum().dropna() / np.sqrt(overlap)
    errors[rivals] *= 1 - edge
    return errors[0] ** 2, errors.iloc[:, 1:].add_prefix("model ") ** 2


def test_pvalue_agrees_with_arch():
    from arch.bootstrap import SPA

    benchmark, rivals = losses(3, rivals=4, edge=0.1, overlap=3)
    theirs = SPA(benchmark, rivals, block_size=5, reps=2000, studentize=False, seed=0)
    theirs.compute()
    test = bu.reality_check(benchmark, rivals, block=5, draws=2000)
    assert 0.05 < test.pvalue < 0.95
    assert test.pvalue == pytest.approx(theirs.pvalues["upper"], abs=0.045)
    assert test.statistic == pytest.approx(198**0.5 * (benchmark.mean() - rivals.mean().min()))


@pytest.mark.parametrize(("rivals", "overlap", "block"), [(10, 1, 1), (1, 3, None)])
def test_it_holds_its_size_after_a_search_and_with_overlap(rivals, overlap, block):
    pvalues = [
        bu.reality_check(*losses(seed, rivals, 0, overlap), block=block, draws=19, seed=seed).pvalue
        for seed in range(200)
    ]
    pairs.assert_holds_size(pvalues)


def test_it_finds_the_one_better_rival():
    tests = [bu.reality_check(*losses(seed, 5, edge=0.3), draws=99) for seed in range(20)]
    assert pairs.power([test.pvalue for test in tests]) >= 0.8
    assert {test.best for test in tests} == {"model 5"}
    assert tests[0].critical_value(0.025) < 0 < tests[0].critical_value(0.975)


def test_a_copy_of_the_benchmark_is_not_better():
    benchmark = losses(0)[0]
    assert bu.reality_check(benchmark, benchmark, draws=19).pvalue == 1


def test_dates_that_no_forecast_reaches_are_skipped():
    benchmark, rivals = (part.reindex(range(210)) for part in losses(0))
    assert bu.reality_check(benchmark, rivals, draws=9).count == 200


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a, b: bu.reality_check(a, b[1:]), "same dates"),
        (lambda a, b: bu.reality_check(a, b.shift()), '"model 1" has a missing value'),
        (lambda a, b: bu.reality_check(a[:5], b[:5]), "at least 8 forecasts"),
        (lambda a, b: bu.reality_check(a, b[[]]), "needs a rival"),
        (lambda a, b: bu.reality_check(a.to_numpy(), b), "as a Series"),
        (lambda a, b: bu.reality_check(a, b, block=0.5), "block must lie between 1 and"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bu.InputError, match=message):
        call(*losses(0))
