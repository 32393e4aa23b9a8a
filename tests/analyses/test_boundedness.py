import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import beam_utils as bu
from beam_utils.analyses.boundedness import unbounded_relations


def system(weight_of_m, seed=0):
    """r is tied to y, and to m by this weight. Both of those are random walks."""
    rng = np.random.default_rng(seed)
    m, y = rng.standard_normal((2, 300)).cumsum(axis=1)
    r = y - weight_of_m * m + rng.standard_normal(300)
    return bu.VECM(pd.DataFrame({"m": m, "r": r, "y": y}), lags=1)


def test_a_relation_solved_for_a_variable_that_it_lacks_is_unbounded():
    model = system(0)
    found = unbounded_relations(model.fit({"money": "m + a*r + b*y"}).record)
    assert found == {"money": pytest.approx(chi2.sf(model.test("r + b*y").statistic, 1))}


@pytest.mark.parametrize(
    ("weight", "formula"), [(0.5, "m + a*r + b*y"), (0, "r + a*m + b*y"), (0, "r - y")]
)
def test_other_relations_are_not(weight, formula):
    assert unbounded_relations(system(weight).fit(formula).record) == {}
