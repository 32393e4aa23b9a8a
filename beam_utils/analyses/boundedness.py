"""Whether a sample puts any bound on the coefficients of a relation.

In m + a*r, a coefficient a that runs to infinity is a weight 1/a on m that runs to zero. So the
likelihood-ratio confidence set is unbounded just when m can be dropped (Dufour 1997).
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from beam_utils.support.errors import ConvergenceError
from beam_utils.vecm.estimation.record import FitRecord


def unbounded_relations(record: FitRecord, level: float = 0.05) -> dict[str, float]:
    """Return the relations that can do without their fixed terms, with the p-value of that."""
    from scipy.special import chdtrc

    restrictions, found = record.restrictions, {}
    touched = np.count_nonzero(restrictions.free, axis=2) > 0
    for row, name in enumerate(restrictions.names[: restrictions.written]):
        own = np.flatnonzero(touched[:, row] & (touched.sum(axis=1) == 1))
        if not len(own):
            continue
        fixed = restrictions.fixed.copy()
        fixed[row] = restrictions.free[own[0], row]
        without = replace(restrictions, fixed=fixed, free=np.delete(restrictions.free, own[0], 0))
        if np.linalg.matrix_rank(without.generic_beta[:, : len(record.spec.endog)]) < without.rank:
            continue
        with suppress(ConvergenceError):
            cost = record.sample.fit(without).lr_test.statistic - record.lr_test.statistic
            found[name] = float(chdtrc(max(without.df - restrictions.df, 1), max(cost, 0)))
    return {name: pvalue for name, pvalue in found.items() if pvalue >= level}
