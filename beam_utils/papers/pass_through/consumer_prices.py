"""Canada's seasonally adjusted CPI, which the agency has published in three vintages."""

from pathlib import Path

import pandas as pd

from beam_utils.data.seasons import seasonally_adjusted
from beam_utils.data.series import quarterly, read_series, splice

ADJUSTED_SERIES = ("ca_cpi_sa_1961", "ca_cpi_sa_change_1974", "ca_cpi_sa_1992")
LINKS = ("1991-06", "1992-01")
# The oldest vintage jumps 2% in 1974-01 and gives that back by 1979. The unadjusted CPI does not.
REBUILT = ("1972Q4", "1979Q4")
# By the value of `adjust_cpi`.
VERSIONS: dict[bool | str, str] = {
    "official": "Official adjusted CPI",
    "rebuilt": "Official adjusted CPI without its jump of 1974",
    True: "CPI adjusted by STL",
    False: "CPI not adjusted",
}


def adjusted_cpi(folder: Path | None = None) -> pd.DataFrame:
    """Return quarterly levels: "official", and "rebuilt" from the unadjusted CPI over 1973-79."""
    oldest, changes, newest = (read_series(name, folder) for name in ADJUSTED_SERIES)
    middle = (1 + changes / 100).cumprod()
    official = quarterly(splice(splice(oldest, middle, LINKS[0]), newest, LINKS[1]))
    ours = seasonally_adjusted(quarterly(read_series("ca_cpi", folder)).loc[official.index[0] :])
    rebuilt = splice(splice(official, ours, REBUILT[0]), official, REBUILT[1])
    return pd.DataFrame({"official": official, "rebuilt": rebuilt})
