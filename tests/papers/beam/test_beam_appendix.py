import numpy as np
import pandas as pd
import pytest
from scipy import stats

import beam_utils as bu
from beam_utils.papers import beam
from beam_utils.papers.beam import appendix
from beam_utils.report.outcome import read_recorded
from beam_utils.report.published import read_published


@pytest.mark.parametrize("share", [0.025, 0.05, 0.95])
def test_the_error_against_the_paper_is_that_of_simulated_differences(share):
    rng = np.random.default_rng(0)
    theirs, ours = (np.quantile(rng.standard_normal((n, 2000)), share, axis=0) for n in (100, 500))
    error = appendix.error_against_paper(stats.norm.ppf, share, 500)
    assert error == pytest.approx((theirs - ours).std(), rel=0.07)


def test_sixty_targets_give_the_papers_random_walk_for_inflation(study):
    record = bu.backtest(study.model, rank=0, first_origin="1996-01", horizon=24)
    walk = record.scored_from("1998-01").random_walk()
    ours, later = walk.accuracy("inf"), appendix.scores_from(walk, "inf", pd.Period("1997-12"))
    assert (ours["count"] == 60).all()
    published = {row.key: row.value for row in read_published("beam/forecasts")}
    for measure in appendix.MEASURES:
        for h in (1, 3, 6, 12, 24):
            value = float(published[f"tablec2.{measure}_random_walk.h{h}"])
            assert ours.at[h, measure] == pytest.approx(value, rel=0.06)
    changes = study.variables["inf"].diff(24)["1999-12":]
    assert later.at[24, "rmse"] == pytest.approx((changes**2).mean() ** 0.5)


def test_decisions_tell_better_from_worse_and_refuse_a_confidence_level():
    noise = pd.Series(np.random.default_rng(0).standard_normal(60))
    gains = {"better": noise + 2, "equal": noise - noise.mean(), "worse": noise - 2}
    checks = {
        (name, 1): bu.reality_check(gain, 0 * gain, block=1, draws=99)
        for name, gain in gains.items()
    }
    assert list(appendix.decisions(checks, 0.05)["result"]) == list(gains)
    assert appendix.tally({"y": checks}, [0.05]).loc[0.05, "y"].tolist() == [1, 1, 1]
    with pytest.raises(bu.InputError, match="tail"):
        appendix.decisions(checks, 0.95)


def test_what_the_forecast_chapter_says_of_the_papers_sample():
    found = read_recorded("beam/forecasts").figures
    wins = [key for key, value in found.items() if value == "better"]
    assert sorted(wins) == [f"tablec5.result.{name}.h24" for name in sorted(appendix.MEASURES)]
    assert (found["overlap.y.better"], found["reality.inf.worse"]) == (0, 4)
    assert sum(found[f"tablec6.{name}.rejected"] for name in beam.ENDOGENOUS) == 1
    assert sum(found[f"wider_kernel.{name}"] > 1.645 for name in beam.ENDOGENOUS) == 5
