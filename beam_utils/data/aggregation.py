"""Lower the frequency of a table."""

import pandas as pd


def aggregate(table: pd.DataFrame, frequency: str) -> pd.DataFrame:
    """Return the mean of each period. A period with a part missing is missing."""
    if table.index.freqstr[0] == frequency:
        return table
    periods = table.index.asfreq(frequency)
    first, last = (
        periods.min().asfreq(table.index.freq, "start"),
        periods.max().asfreq(table.index.freq),
    )
    whole = table.reindex(pd.period_range(first, last, name="date"))
    groups = whole.index.asfreq(frequency)
    return whole.groupby(groups).mean().mask(whole.isna().groupby(groups).any())
