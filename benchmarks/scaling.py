"""How time and memory grow with the draws, the observations and the size of a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import beam_utils as bu
from beam_utils.papers import beam
from benchmarks.timing import Row, peak_megabytes, timed

LARGEST_FACTOR, LARGEST_MEGABYTES = 12, 1000
MANY_DRAWS = "from beam_utils.papers import beam; beam.load().shocks.responses(60, 20_000, band='percentile')"
HEADINGS = "REF_DATE,GEO,DGUID,Products,UOM,SCALAR_FACTOR,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS"


def rows(folder: Path) -> list[Row]:
    study = beam.load()

    def bands(periods: int, draws: int) -> Callable[[], object]:
        model = beam.build_model(study.fit.simulate(periods=periods))
        return partial(
            model.fit(beam.RELATIONS).identify(beam.SHOCKS).responses, 24, draws, band="percentile"
        )

    def break_test(periods: int, draws: int) -> Callable[[], object]:
        numbers = pd.DataFrame(np.random.default_rng(0).standard_normal((periods, 11)))
        y, x, middle = numbers.iloc[:, :2], numbers.iloc[:, 2:], periods // 2
        return partial(bu.covariance_break_test, y, x, (middle, middle + 11), draws)

    small, large = (_agency_table(folder, series) for series in (250, 2500))
    megabytes = peak_megabytes(MANY_DRAWS)
    return [
        _growth("Bands, ten times the draws", bands(336, 999), bands(336, 9990)),
        _growth("Bands, ten times the observations", bands(336, 999), bands(3360, 999)),
        _growth("Sup-LR, ten times the draws", break_test(90, 999), break_test(90, 9990)),
        _growth("Sup-LR, ten times the observations", break_test(90, 999), break_test(900, 999)),
        Row(
            "Peak memory for bands over 60 months, 20,000 draws",
            f"{megabytes:.0f} MB",
            f"under {LARGEST_MEGABYTES:,} MB",
            megabytes < LARGEST_MEGABYTES,
        ),
        _growth(
            f"One series of a Statistics Canada table, ten times the size ({large.stat().st_size / 1e6:.0f} MB)",
            *(partial(bu.read_table, path, columns=["v7"]) for path in (small, large)),
        ),
    ]


def _growth(work: str, small: Callable[[], object], large: Callable[[], object]) -> Row:
    before, after = timed(small)[0], timed(large)[0]
    measured = f"{before:.3f} s to {after:.3f} s: {after / before:.1f} times"
    return Row(work, measured, f"at most {LARGEST_FACTOR} times", after <= LARGEST_FACTOR * before)


def _agency_table(folder: Path, series: int) -> Path:
    """Write made-up values in the layout of a whole table."""
    path = folder / f"table{series}.csv"
    with path.open("w") as file:
        print(HEADINGS, file=file)
        for month in pd.period_range("1975-01", periods=600).astype(str):
            file.writelines(
                f"{month},Canada,2016A000011124,Product {n},2002=100,units,v{n},1.{n},{n}.5,,1\n"
                for n in range(series)
            )
    return path
