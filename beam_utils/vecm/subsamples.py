"""What tests and forecasts on partial or simulated samples share."""

import numpy as np
import pandas as pd

from beam_utils.arrays import Array
from beam_utils.errors import InputError
from beam_utils.vecm.dates import as_periods
from beam_utils.vecm.estimation import Estimates, estimate
from beam_utils.vecm.moments import moment_root, regressors
from beam_utils.vecm.restrictions import Restrictions
from beam_utils.vecm.simulation import Process


def row_of(index: pd.Index, date: object, name: str, *, last: bool = False) -> int:
    """Return the row of a date. A longer period means its first part, or with `last` its last."""
    dates, label = as_periods(index), date
    try:
        if isinstance(dates, pd.PeriodIndex):
            label = pd.Period(date if isinstance(date, pd.Period) else str(date))
            label = label.asfreq(dates.freq, "end" if last else "start")
        rows = np.atleast_1d(np.arange(len(dates))[dates.get_loc(label)])
        return int(rows[-1 if last else 0])
    except (LookupError, ValueError, TypeError, AttributeError, pd.errors.InvalidIndexError):
        raise InputError(
            f'{name} is "{date}", which is not a date of the sample. '
            f"Choose one from {dates[0]} to {dates[-1]}."
        ) from None


def stacked_residuals(estimates: Estimates, columns: Array) -> Array:
    """Return (stack, equation, observation) from columns laid out by `moments.regressors`."""
    short_run, levels, changes = estimates.spec.blocks
    correction = estimates.alpha @ (estimates.beta.mT @ columns[:, levels])
    return columns[:, changes] - correction - estimates.short_run @ columns[:, short_run]


def reestimated(
    process: Process, restrictions: Restrictions, levels: Array
) -> tuple[Estimates, Array]:
    """Return the estimates and the regressors of a stack of samples drawn from `process`."""
    spec, terms = process.estimates.spec, process.terms
    estimates = estimate(spec, moment_root(spec, levels, terms), restrictions)
    return estimates, regressors(spec, levels, terms)
