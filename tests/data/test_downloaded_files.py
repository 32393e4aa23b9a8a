"""Real files of the agencies, read in place, against the values known to be in them."""

import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beam_utils as bu
from beam_utils.data.series import read_series
from beam_utils.papers import beam
from beam_utils.papers.beam import series as beam_series
from beam_utils.support.errors import InputError
from tests.shared import shared_file


def download(name):
    return shared_file(f"downloads/{name}")


@pytest.mark.parametrize(
    ("file", "series", "date", "value"),
    [
        ("statcan_full_table_10100125_tsx.csv", "v122620", "2002-12", 6614.54),
        ("statcan_database_loading_10100116_money.csv", "v41552801", "2002-12", 1173175),
        ("statcan_full_table_18100204-eng.zip", "v107792869", "1981-01", 31.0),
        ("statcan_as_displayed_1810000401-eng.csv", "All-items", "2013-02", 122.7),
        ("statcan_as_displayed_1810000401-eng.csv", "Food", "2013-01", 131.6),
        ("statcan_user_edited_tabs_1810000401-eng.csv", "All-items", "2001-02", 96.8),
        ("statcan_french_semicolon_1810024501.csv", "v1159447175", "2020-02", 14.65),
        ("statcan_wds_v41690973.json", "v41690973", "2026-08", 169.8),
        ("valet_CPI_MONTHLY.csv", "V41690973", "2002-12", 101.1),
        ("valet_money_market_daily.csv", "AVG.INTWO", "1997-08-12", 3.25),
        ("valet_observations_V41552801.json", "V41552801", "2026-03", 5228413),
        ("fred_new_observation_date_INDPRO.csv", "INDPRO", "1990-01", 61.729),
        ("fred_old_DATE_INDPRO.csv", "INDPRO", "1919-01", 4.8654),
        ("fred_INDPRO.xls", "INDPRO", "1919-01", 5.0124),
    ],
)
def test_the_known_value_is_found(file, series, date, value):
    table = bu.read_table(download(file))
    assert table.index.freq == pd.Period(date).freq
    assert table.loc[date, series] == value


def test_daily_values_average_over_the_days_that_have_one():
    table = bu.read_table(download("fred_old_dot_missing_DEXCAUS.csv"), frequency="M")
    assert table.loc["2002-01", "DEXCAUS"] == pytest.approx(1.59971, abs=5e-6)
    assert table["DEXCAUS"].count() == len(pd.period_range("1971-01", "2019-05", freq="M"))


def test_part_months_at_either_end_are_left_out_with_a_note():
    table = bu.read_table(
        download("valet_money_market_daily.csv"), frequency="M", columns=["avg.intwo"]
    )
    assert table.index[[0, -1]].astype(str).tolist() == ["1997-09", "2021-06"]
    assert any("2021-07, is incomplete" in note for note in table.attrs["notes"])


def test_a_series_answers_to_its_description():
    table = bu.read_table(download("valet_CPI_MONTHLY.csv"), columns=["total cpi"])
    assert table.loc["2002-12", "total cpi"] == 101.1
    table = bu.read_table(
        download("statcan_database_loading_10100116_money.csv"),
        columns=["M2+ (gross)", "v41552798"],
    )
    assert table["M2+ (gross)"].equals(table["v41552798"])


def test_a_saved_error_is_shown_as_one():
    with pytest.raises(InputError, match="Series NOPE123 not found"):
        bu.read_table(download("valet_error_404.json"))


def test_a_folder_of_downloads(tmp_path):
    for name in (
        "fred_INDPRO.xls",
        "fred_old_DATE_INDPRO.csv",
        "statcan_full_table_10100125_tsx.csv",
        "SOURCES.csv",
    ):
        shutil.copy(download(name), tmp_path)
    table = bu.read_table(tmp_path)
    assert table.loc["2002-12", "v122620"] == 6614.54
    assert table.loc["1919-01"].dropna().to_dict() == {
        "fred_INDPRO: INDPRO": 5.0124,
        "fred_old_DATE_INDPRO: INDPRO": 4.8654,
    }
    with pytest.raises(InputError, match="fits 2 series"):
        bu.read_table(tmp_path, columns=["indpro"])


def test_the_series_folder_reads_as_any_other(official):
    table = bu.read_table(official, columns=["ca_cpi", "us_cpi"])
    assert_allclose(table["ca_cpi"].dropna(), read_series("ca_cpi"), rtol=1e-14)


def test_a_french_excel_file_gives_the_same_table_2(study, tmp_path):
    months = [
        "janv.",
        "févr.",
        "mars",
        "avr.",
        "mai",
        "juin",
        "juil.",
        "août",
        "sept.",
        "oct.",
        "nov.",
        "déc.",
    ]
    levels = beam_series.official_levels().loc["1970":"2010"]
    lines = [
        "Séries officielles;;;;;;;",
        ";;;;;;;",
        ";".join(["Période", *levels.columns.str.upper()]),
    ]
    for date, row in levels.iloc[::-1].iterrows():
        cells = [
            f"{v:,}".replace(",", "\xa0").replace(".", ",") if pd.notna(v) else "" for v in row
        ]
        lines.append(";".join([f"{months[date.month - 1]}-{date.year % 100:02}", *cells]))
    path = tmp_path / "données.csv"
    path.write_bytes("\r\n".join(lines).encode("cp1252"))
    ours = beam.load(path)
    assert ours.source.kind == "user"
    assert_allclose(ours.fit.beta, study.fit.beta, rtol=1e-9)
    assert_allclose(ours.fit.beta_se, study.fit.beta_se, rtol=1e-9)
    assert ours.fit.lr_test.statistic == pytest.approx(study.fit.lr_test.statistic, rel=1e-9)
