"""Random tables, written in random spellings, must come back as they were."""

import csv
import datetime as dt
import io
import random
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import beam_utils as bu
from beam_utils.data.csv_output import dated_csv

FRENCH = [
    "janvier",
    "février",
    "mars",
    "avril",
    "mai",
    "juin",
    "juillet",
    "août",
    "septembre",
    "octobre",
    "novembre",
    "décembre",
]
NAMES = ["cpi", "PIB réel", "M2++ (gross)", "Rate, 90 days", 'The "core"', "a;b", "v122620", "x"]


def first(period):
    return period.start_time.date()


def last(period):
    return period.end_time.date()


ANY_FREQUENCY = [
    lambda p: f"{first(p)}",
    lambda p: f"{last(p)} 00:00:00",
    lambda p: f"{first(p)}T00:00:00Z",
    lambda p: f"{first(p):%Y/%m/%d}",
    lambda p: f"{first(p):%Y%m%d}",
    lambda p: f"{first(p):%d/%m/%Y}",
    lambda p: f"{last(p):%d.%m.%Y}",
    lambda p: f"{first(p).month}/{first(p).day}/{p.year}",
    lambda p: f"{last(p):%m/%d/%y}",
    lambda p: f"{first(p):%d%b%Y}".lower(),
    lambda p: f"{last(p):%d-%b-%y}",
    lambda p: f"{first(p):%A, %B %d, %Y}",
    lambda p: f"{last(p).day} {FRENCH[last(p).month - 1]} {p.year}",
]
MONTHS_OR_QUARTERS = [
    lambda p: f"{first(p):%Y-%m}",
    lambda p: f"{first(p):%b-%y}",
    lambda p: f"{first(p):%B %Y}".upper(),
    lambda p: f"1er {FRENCH[first(p).month - 1]} {p.year}",
    lambda p: f"{(first(p) - dt.date(1899, 12, 30)).days}",
    lambda p: f"{p.year + (first(p).month - 1) / 12:.3f}",
]
DATES = {
    "D": [ANY_FREQUENCY[i] for i in (0, 1, 3, 4, 5, 7, 8, 9, 11, 12)],
    "M": [
        *ANY_FREQUENCY,
        *MONTHS_OR_QUARTERS,
        lambda p: f"{p.year}m{p.month}",
        lambda p: f"{p.year}M{p.month:02}",
        lambda p: f"{p.year}:{p.month:02}",
        lambda p: f"{p.year}.{p.month:02}".rstrip("0"),
        lambda p: f"{p.year}({p.month})",
        lambda p: f"{p.year}{p.month:02}",
        lambda p: f"{p.month:02}/{p.year}",
        lambda p: f"{FRENCH[p.month - 1][:4]}.-{p.year}",
        lambda p: (p.year, "Month", p.month),
        lambda p: (p.year, "mois", FRENCH[p.month - 1]),
        lambda p: (p.year, "Period", f"M{p.month:02}"),
    ],
    "Q": [
        *ANY_FREQUENCY,
        *MONTHS_OR_QUARTERS,
        str,
        lambda p: f"{p.year}-q{p.quarter}",
        lambda p: f"Q{p.quarter} {p.year}",
        lambda p: f"T{p.quarter} {p.year}",
        lambda p: f"{p.quarter}Q{p.year % 100:02}",
        lambda p: f"{p.year}:{p.quarter}",
        lambda p: f"{p.year}:{p.quarter:02}",
        lambda p: f"{p.year}.{p.quarter}",
        lambda p: f"{p.year + (p.quarter - 1) / 4:g}",
        lambda p: f"{p.year} {['I', 'II', 'III', 'IV'][p.quarter - 1]}",
        lambda p: f"{p.quarter}e trimestre {p.year}",
        lambda p: (p.year, "Quarter", p.quarter),
        lambda p: (p.year, "TRIMESTRE", f"T{p.quarter}"),
    ],
    "Y": [str, *ANY_FREQUENCY[:8]],
}
SPELLINGS = [(frequency, number) for frequency in DATES for number in range(len(DATES[frequency]))]


def random_table(rng, frequency):
    periods = rng.randint(35, 45) if frequency == "D" else rng.randint(14, 24)
    start = f"{rng.randint(1960, 2000)}-{rng.randint(1, 12)}"
    dates = pd.period_range(start, periods=periods, freq=frequency, name="date")
    table = pd.DataFrame(index=dates)
    for name in rng.sample(NAMES, rng.randint(1, 4)):
        scale = 10 ** rng.randint(0, 7)
        table[name] = [round(rng.gauss(1, 1) * scale, 2) for _ in dates]
        table.loc[rng.choice(dates[1:-1]), name] = np.nan
    return table


def as_grid(rng, table, spell, number):
    dates = [spell(period) for period in table.index]
    split = isinstance(dates[0], tuple)
    heading = (
        ["Year", dates[0][1]] if split else [rng.choice(["date", "DATE", "Période", "", "When"])]
    )
    dates = [[date[0], date[2]] if split else [date] for date in dates]
    rows = list(zip(dates, table.map(number).to_numpy().tolist(), strict=True))[
        :: rng.choice([1, -1])
    ]
    layout = rng.choice(["wide", "long"] if split else ["wide", "long", "across"])
    if layout == "wide":
        grid = [[*heading, *table], *([*date, *values] for date, values in rows)]
    elif layout == "long":
        grid = [[*heading, "Series", rng.choice(["value", "VALEUR"])]]
        grid += [[*d, name, v] for d, values in rows for name, v in zip(table, values, strict=True)]
    else:
        grid = [["Series", *(date[0] for date, _ in rows)]]
        grid += [[name, *(values[i] for _, values in rows)] for i, name in enumerate(table)]
    grid.insert(rng.randint(2, len(grid)), rng.choice([[], [""] * len(grid[0])]))
    title = rng.choice([[], [["Enquête de 1999, table 3"], []], [["Updated:", "2024-01-16"], []]])
    return [*title, *grid, *rng.choice([[], [[], ["Source: made up, 2024"], ["1", "A footnote."]]])]


def text_file(rng, table, spell, path):
    point, group = rng.choice(
        [(".", ""), (".", ","), (",", ""), (",", "\xa0"), (",", "."), (",", " ")]
    )
    missing = rng.choice(["", ".", "..", "NA", "#N/A", "x", "n.d.", "…"])

    def number(value):
        return missing if np.isnan(value) else f"{value:,.2f}".translate({44: group, 46: point})

    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(as_grid(rng, table, spell, number))
    content = text.getvalue().encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    )
    if rng.random() < 0.2:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("inside.csv", content)
    else:
        path.write_bytes(content)


def assert_same(path, table):
    pd.testing.assert_frame_equal(bu.read_table(path), table, check_exact=True)


@pytest.mark.parametrize(("frequency", "number"), SPELLINGS)
def test_text_files(frequency, number, tmp_path):
    for seed in range(3):
        rng = random.Random(f"{frequency} {number} {seed}")
        table = random_table(rng, frequency)
        text_file(rng, table, DATES[frequency][number], tmp_path / "table.csv")
        assert_same(tmp_path / "table.csv", table)


@pytest.mark.parametrize("seed", range(12))
def test_workbooks(seed, tmp_path):
    rng = random.Random(seed)
    frequency = "DMQY"[seed % 4]
    table = random_table(rng, frequency)
    book = Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    spell = rng.choice([first, last, rng.choice(DATES[frequency])])
    for row in as_grid(rng, table, spell, lambda value: "" if np.isnan(value) else value):
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    assert_same(tmp_path / "table.xlsx", table)


@pytest.mark.parametrize(
    ("frequency", "unit"), [("D", "td"), ("M", "tm"), ("Q", "tq"), ("Y", "ty")]
)
@pytest.mark.parametrize("version", [114, 118])
def test_stata_files(frequency, unit, version, tmp_path):
    table = random_table(random.Random(version), frequency).rank() + 0.1
    table.columns = [f"s{i}" for i in range(table.shape[1])]
    saved = table.astype("float32").to_timestamp().rename_axis("t")
    saved.to_stata(tmp_path / "table.dta", convert_dates={"t": unit}, version=version)
    assert_same(tmp_path / "table.dta", table)


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
def test_json_files(orient, tmp_path):
    table = random_table(random.Random(orient), "M")
    saved = table.to_timestamp()
    saved = saved.reset_index() if orient == "records" else saved
    saved.to_json(tmp_path / "table.json", orient=orient, date_format="iso", double_precision=2)
    assert_same(tmp_path / "table.json", table)


@pytest.mark.parametrize("frequency", "DMQY")
def test_our_own_output_with_names_like_formulas(frequency, tmp_path):
    table = random_table(random.Random(1), frequency) / 3
    table[["=1+1", "@x", "-y;z"]] = 0.1
    (tmp_path / "out.csv").write_text(dated_csv(table), "utf-8")
    assert "'=1+1" in dated_csv(table)
    assert_same(tmp_path / "out.csv", table)
