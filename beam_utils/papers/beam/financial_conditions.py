"""The three gaps from which Gauthier and Li (2006, section 6) propose to build an index."""

import numpy as np
import pandas as pd

from beam_utils.analyses.decomposition import decompose
from beam_utils.analyses.policy import policy_advice
from beam_utils.data.periods import Date
from beam_utils.papers.beam import specification as beam
from beam_utils.papers.beam.today import Pandemic, as_of, pulses_off
from beam_utils.support.errors import InputError
from beam_utils.vecm.spec.dates import row_of
from beam_utils.vecm.structural.shocks import Shocks

GAPS = ["stock_gap", "money_gap", "rate_gap"]
# The sign with which theory says that each gap raises growth.
SIGNS = pd.Series([1, 1, -1], GAPS)


def latest_gaps(shocks: Shocks, target: float, horizon: int) -> pd.Series:
    """Return the gaps at the end of a model's sample, the neutral rate taken `horizon` ahead.

    Money's gap is its own transitory component. The money relation's would not do: its scale
    grows without bound as money's weight in the relation goes to zero.
    """
    now = shocks.fit.model.data.iloc[-1]
    transitory = decompose(shocks.fit).transitory.iloc[-1]
    calm = pulses_off(shocks.fit.model, horizon)
    real_neutral = policy_advice(shocks, target, "onr", horizon, dummies=calm).neutral - target
    gaps = [transitory["sm"], transitory["m"], now["onr"] - now["inf"] - real_neutral]
    return pd.Series(gaps, GAPS)


def real_time_gaps(
    study: beam.Study, first: Date, pandemic: Pandemic, target: float, horizon: int
) -> pd.DataFrame:
    """Return each date's gaps as a model estimated up to that date saw them.

    A date at which the estimated model is explosive has no permanent components, and no gaps.
    """
    dates = study.model.dates[row_of(study.model.dates, first, "first_reading", last=True) :]
    if study.break_date is not None and dates[0] < study.break_date:
        raise InputError(
            f"first_reading ({dates[0]}) comes before break_date ({study.break_date}), when the "
            'dummy cannot yet be estimated. Move either, or set break_date to "".'
        )
    try:
        as_of(study, dates[0], pandemic)
    except InputError as error:
        raise InputError(f"Choose a first_reading later than {dates[0]}. {error}") from None
    gaps = pd.DataFrame(np.nan, dates, GAPS)
    for date in dates:
        shocks = as_of(study, date, pandemic)
        if shocks.fit.roots.iloc[0] < 1 + 1e-7:
            gaps.loc[date] = latest_gaps(shocks, target, horizon)
    return gaps


def growth_ahead(study: beam.Study, horizon: int) -> pd.Series:
    """Return the growth of output over the `horizon` periods after each date, per cent a year."""
    output = study.variables["y"]
    return (output.shift(-horizon) - output) * study.periods_in_year / horizon
