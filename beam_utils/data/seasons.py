"""Seasonal patterns: removing one, and telling whether two series share theirs."""

import numpy as np
import pandas as pd

from beam_utils.data.periods import frequency_of
from beam_utils.data.transformations import PERIODS_IN_YEAR, logarithm
from beam_utils.support.errors import InputError

FEWEST_YEARS, NEARBY_YEARS = 3, 10
# Two patterns differ when chance cannot explain the gap, and it is large enough to matter: two
# vintages that were both adjusted can differ significantly, but by little beside their noise.
SIGNIFICANCE, SHARE_OF_NOISE = 0.001, 0.25


def seasonally_adjusted(series: pd.Series) -> pd.Series:
    """Return positive levels without their slowly changing seasonal pattern (STL on the logs)."""
    from statsmodels.tsa.seasonal import STL

    known, period = series.dropna(), PERIODS_IN_YEAR[frequency_of(series)]
    if period == 1 or len(known) < FEWEST_YEARS * period:
        raise InputError(
            f"Adjusting {series.name} for seasons takes {FEWEST_YEARS} years of months or quarters."
        )
    for date in pd.period_range(known.index[0], known.index[-1]).difference(known.index):
        raise InputError(f"{series.name} has no value for {date}, so it cannot be adjusted.")
    logs = logarithm(known.to_frame()).to_numpy()[:, 0]
    pattern = STL(logs, period=period, seasonal=7).fit().seasonal
    return (known / np.exp(pattern)).reindex(series.index)


def require_same_seasons(
    first: pd.Series, second: pd.Series, link: pd.Period, *, is_rate: bool = False
) -> None:
    """Refuse a link between series whose mean changes by season differ in the years around it.

    Series that overlap are compared date by date, which cancels the shocks that they share.
    Under three years of either tell nothing, and pass.
    """
    from scipy.stats import f

    period = PERIODS_IN_YEAR[frequency_of(second)]
    reach, fewest = NEARBY_YEARS * period, FEWEST_YEARS * period
    in_logs = not is_rate and min(first.min(), second.min()) > 0
    changes = []
    for series in (first, second):
        values = (100 * np.log(series) if in_logs else series).loc[link - reach : link + reach]
        changes.append((values - values.shift(1, freq=link.freq)).dropna())
    if period == 1 or min(map(len, changes)) < fewest:
        return
    (one, one_noise), (other, other_noise) = map(_pattern, changes)
    if len(paired := (changes[0] - changes[1]).dropna()) >= fewest:
        gap, noise = _pattern(paired)
        variance, count = noise / len(paired), len(paired)
    else:
        gap, count = one - other, min(map(len, changes))
        variance = one_noise / len(changes[0]) + other_noise / len(changes[1])
    size = float(np.mean(gap**2))
    by_chance = variance * (period - 1) * f.isf(SIGNIFICANCE, period - 1, count - period)
    # The last term is rounding error, for series with no noise at all.
    if size > max(by_chance, SHARE_OF_NOISE**2 * min(one_noise, other_noise), 1e-12):
        seasonal = first if one.std() > other.std() else second
        raise InputError(
            f"{first.name} and {second.name} cannot be linked in {link}, because their seasonal "
            f"patterns differ: their mean changes by season are {size**0.5:.2g} "
            f"{'per cent' if in_logs else 'points'} apart. {seasonal.name} has the stronger "
            "pattern, so use a seasonally adjusted version of it."
        )


def _pattern(changes: pd.Series) -> tuple[pd.Series, float]:
    """Return each season's mean change, centred, and the variance that the seasons leave."""
    seasons = changes.groupby(pd.PeriodIndex(changes.index).month)
    left = changes - seasons.transform("mean")
    means = seasons.mean()
    return means - means.mean(), float((left**2).sum() / (len(changes) - len(means)))
