import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from beam_utils.analyses import size
from beam_utils.analyses.coverage import band_coverage
from beam_utils.vecm.resampling.bias_correction import bias_corrected_bootstrap
from beam_utils.vecm.resampling.bootstrap import bootstrap
from beam_utils.vecm.resampling.simulation import Process
from tests import systems

RELATIONS = ["a - 0.5*b", "c - b + j*d"]


@pytest.mark.parametrize("errors", ["residual", "wild"])
def test_they_find_the_true_rank_and_reject_a_false_relation(errors):
    model = systems.model()
    ranks = bu.bootstrap_rank_test(model, 199, errors=errors)
    assert ranks.rank() == 2 and errors in ranks.method
    assert ranks.table["trace"].equals(model.rank_test().table["trace"])
    true, false = (
        bu.bootstrap_relation_test(model, [f, RELATIONS[1]], None, 199, errors=errors)
        for f in ("a - 0.5*b", "a - b")
    )
    assert true.pvalue > 0.05 and false.pvalue == 1 / 200


def test_in_a_long_sample_they_agree_with_the_limits():
    data = systems.sample(size=1500)[systems.NAMES]
    model = bu.VECM(data, 2, "restricted_trend")
    boot, limit = bu.bootstrap_rank_test(model, 499).table, model.rank_test().table
    assert boot.at[2, "trace_cv90"] == pytest.approx(limit.at[2, "trace_cv90"], rel=0.08)
    assert bu.bootstrap_relation_test(model, RELATIONS, draws=999).critical_values[
        "cv90"
    ] == pytest.approx(9.236, rel=0.1)


def test_the_wild_bootstrap_holds_its_size_when_volatility_falls():
    rng, rejections = np.random.default_rng(0), []
    for seed in range(120):
        steps = rng.standard_normal((100, 3)) * np.where(np.arange(100) < 20, 5, 1)[:, None]
        model = bu.VECM(pd.DataFrame(steps.cumsum(axis=0)), 1, "restricted_constant")
        tests = (model.rank_test(), bu.bootstrap_rank_test(model, 39, seed, errors="wild"))
        rejections.append([test.table.at[0, "trace_pvalue"] <= 0.05 for test in tests])
    asymptotic, wild = np.mean(rejections, axis=0)
    assert wild < 0.14 and asymptotic > 0.3


def test_the_size_study_finds_five_per_cent_where_all_is_well():
    rates = size.rejection_rates(systems.model(systems.sample(size=500)).fit(RELATIONS), 600)
    assert (abs(rates["rate"] - 0.05) < 3 * rates["error"] + 0.005).all()
    assert_allclose(
        rates.at[("trace", "asymptotic"), "error"], (0.05 * 0.95 / 600) ** 0.5, rtol=0.3
    )


def testone_draw_each_equals_the_bootstrap_of_each_sample():
    fit = systems.model(seasonal=True).fit(RELATIONS)
    levels = Process.of(fit.record).draw(3, np.random.default_rng(0))

    class Unchanged:
        def integers(self, high, size):
            return np.broadcast_to(np.arange(high), size)

        def standard_normal(self, size):
            return np.ones(size)

    for drawn in size.one_draw_each(
        Process.of(fit.record), fit.record.restrictions, levels, Unchanged()
    ):
        assert_allclose(drawn, levels, atol=1e-7)


def test_bias_correction_recentres_a_persistent_autoregression():
    """Least squares underestimates the root of an AR(1) by about (1 + 3 root) / T (Kendall 1954)."""
    from scipy.signal import lfilter

    series = pd.Series(
        lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal(100)), name="x"
    )
    fit = bu.VECM(series, 1).fit(rank=1)
    root = 1 + fit.alpha.iloc[0, 0]
    bias = (1 + 3 * root) / 99
    plain, corrected = (
        1 + method(fit.record, lambda estimates: estimates.alpha[:, 0], 4000, 0).values.mean()
        for method in (bootstrap, bias_corrected_bootstrap)
    )
    assert (plain, corrected) == pytest.approx((root - bias, root + bias), abs=0.008)


def test_the_coverage_study_finds_ninety_per_cent_where_all_is_well():
    study = band_coverage(systems.model().fit(RELATIONS).identify(), 1, samples=25, draws=99)
    assert study.covered["permanent2", "a"].xs("long run", level="horizon").isna().all()
    assert study.covered.groupby("band").mean().mean(axis=1).between(0.78, 0.97).all()
    assert_allclose(*(study.width.xs(band, level="band") for band in ("percentile", "hall")))


def test_responses_offer_the_bias_corrected_band():
    shocks = systems.model().fit(RELATIONS).identify()
    plain, corrected = (shocks.responses(4, 99, band=b) for b in ("percentile", "bias_corrected"))
    assert "bias-corrected" in corrected.band_description
    assert corrected.values.equals(plain.values) and not corrected.lower.equals(plain.lower)
    assert (corrected.lower < corrected.upper).all(axis=None)
