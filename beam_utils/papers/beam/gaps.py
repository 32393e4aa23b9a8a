"""The output gap of Gauthier and Li (2003): three readings of it, and the Bank of Canada's own."""

import pandas as pd

from beam_utils.analyses.decomposition import Decomposition
from beam_utils.data.series import missing_series, read_series
from beam_utils.papers.beam.policy import over
from beam_utils.papers.beam.specification import SHOCKS, Study
from beam_utils.support.errors import require_known

POTENTIALS = {
    "supply": "Supply shocks",
    "shocks": "All three permanent shocks",
    "component": "The permanent component",
}
BANKS = {
    "ca_output_gap": "The Bank's Monetary Policy Report",
    "ca_output_gap_emvf": "The Bank's multivariate filter",
}
FEWEST_QUARTERS, ALIKE, NEAR_ZERO, CONSIDERABLE = 12, 0.5, 0.5, 2.0
RANDOM = [*SHOCKS, "transitory", "yus", "initial"]


def potential_sources(parts: Decomposition, potential: str) -> pd.DataFrame:
    """Return what each source adds to potential output under one of the `POTENTIALS`."""
    require_known(potential, POTENTIALS, "a reading of potential output")
    if potential == "component":
        return parts.contributions("y", "permanent")
    counted = SHOCKS if potential == "shocks" else ["supply"]
    return parts.contributions("y").drop(columns=[name for name in RANDOM if name not in counted])


def output_gap(parts: Decomposition, potential: str) -> pd.Series:
    """Return output less potential output, with any dummy counted as potential."""
    output = parts.permanent["y"] + parts.transitory["y"]
    return output - potential_sources(parts, potential).sum(axis=1)


def above_trend(sources: pd.DataFrame) -> pd.Series:
    """Return potential output less its deterministic path."""
    return sources.filter(RANDOM).sum(axis=1)


def quarterly(gap: pd.Series) -> pd.Series:
    return gap.groupby(pd.PeriodIndex(gap.index).asfreq("Q")).mean()


def banks_gaps(study: Study) -> pd.DataFrame:
    """Return the Bank's two gaps over the sample; nothing unless the official series hold them."""
    if study.source.kind != "official" or missing_series(list(BANKS)):
        return pd.DataFrame(columns=list(BANKS), dtype=float)
    both = pd.DataFrame({name: read_series(name) for name in BANKS})
    return both.reindex(quarterly(study.variables["y"]).index).dropna()


def correlations(gap: pd.Series, banks: pd.DataFrame) -> dict[str, object]:
    """Return the correlation with each of the Bank's gaps, and whether both are high."""
    if len(banks) < FEWEST_QUARTERS:
        return dict.fromkeys([*BANKS, "alike"])
    found = banks.corrwith(quarterly(gap))
    return {**found.to_dict(), "alike": bool((found > ALIKE).all())}


def yearly(series: pd.Series) -> pd.Series:
    return series.groupby(pd.PeriodIndex(series.index).year).mean()


def final(series: pd.Series) -> float:
    return series.iloc[-1]


def rises(series: pd.Series) -> bool:
    """Say whether each year's average is above that of the year before."""
    return bool((yearly(series).diff().dropna() > 0).all())


def near_zero(gap: pd.Series) -> bool:
    return abs(final(gap)) < NEAR_ZERO


def chart9(gap: pd.Series) -> dict[str, object]:
    """Hold an output gap to what the draft says of its Chart 9."""

    def positive(rows: pd.Series) -> bool:
        return rows.mean() > 0

    return {
        "demand_1981": over(gap, "1981", "1981", positive),
        "demand_1990": over(gap, "1990", "1990", positive),
        "share_negative_nineties": over(gap, "1990", "1999", lambda rows: (rows < 0).mean()),
        "supply_nineties": over(gap, "1990", "1999", lambda rows: (rows < 0).mean() > 0.5),
        "end_1999": over(gap, "1999", "1999", final),
        "closed_1999": over(gap, "1999", "1999", near_zero),
        "demand_2000_2001": over(gap, "2000", "2001", positive),
        "end_2002": over(gap, "2002", "2002", final),
        "supply_2002": over(gap, "2002", "2002", lambda rows: final(rows) < 0),
        "near_zero_2002": over(gap, "2002", "2002", near_zero),
    }


def chart8(sources: pd.DataFrame) -> dict[str, object]:
    """Hold `potential_sources` to what the draft says of its Chart 8."""
    supply, above = sources["supply"], above_trend(sources)
    return {
        "supply_raises": over(supply, "1985", "1995", lambda rows: (yearly(rows) > 0).all()),
        "supply_ends_higher": over(supply, "1985", "1996", lambda rows: final(rows) > rows.iloc[0]),
        "slower_than_trend": over(
            above, "1996-12", "2000-12", lambda rows: final(rows) <= rows.iloc[0]
        ),
    }


def footnote19(sources: pd.DataFrame, gap: pd.Series, shift: pd.Series) -> dict[str, object]:
    """Hold potential output, its gap and the dummy's effect on output to the draft's footnote."""
    above = above_trend(sources)
    return {
        "faster_trend": final(shift.diff()) > 0 if shift.any() else None,
        "potential_rises": over(sources.sum(axis=1), "1990", "1999", rises),
        "excess_supply": over(gap, "2002", "2002", lambda rows: final(rows) < -CONSIDERABLE),
        "demand_near_zero": over(gap + shift, "2002", "2002", near_zero),
        "below_trend": over(above, "1996", "2002", lambda rows: (yearly(rows) < 0).all()),
        "gap_with_shift_twice": over(gap - shift, "2002", "2002", final),
    }
