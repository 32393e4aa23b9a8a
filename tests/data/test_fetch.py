"""`beam-book fetch`, against a loopback server only."""

import json
import socket
import time

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

from beam_utils.cli import main
from beam_utils.data.catalogue import CATALOGUE
from beam_utils.data.downloading import transfer
from beam_utils.data.downloading.services import SERVICES
from beam_utils.data.series import read_series, series_folder
from beam_utils.papers import beam
from tests.data.loopback import PAGE, Services
from tests.shared import official_folder, shared_file


def point_at(monkeypatch, address):
    for _, variable, _ in SERVICES.values():
        monkeypatch.setenv(variable, address)


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Every test has all three addresses on loopback. The series are made up."""
    series = {
        name: pd.Series(
            np.arange(24) + 100.25, pd.period_range("2000", periods=24, freq=entry.frequency)
        )
        for name, entry in CATALOGUE.items()
    }
    services = Services(series)
    point_at(monkeypatch, services.address)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(transfer, "FIRST_PAUSE", 0.001)
    yield services
    services.close()


@pytest.fixture
def real_server(server):
    server.series = {name: read_series(name, official_folder()) for name in CATALOGUE}
    return server


def fetch(*arguments):
    return CliRunner().invoke(main, ["fetch", *arguments], catch_exceptions=False)


def stored():
    return {file.name: file.read_bytes() for file in series_folder().iterdir()}


def test_the_catalogue_has_the_listed_series_and_sources():
    listed = pd.read_csv(shared_file("catalog.csv"), index_col="name")
    assert {n: " ".join(e.sources) for n, e in CATALOGUE.items()} == listed["live_source"].to_dict()
    assert {n for n, e in CATALOGUE.items() if e.frequency == "Q"} == set(
        listed.index[listed["first"].str.contains("Q")]
    )


def test_table_1_from_what_was_fetched(real_server):
    result = fetch()
    assert result.exit_code == 0
    assert "[21/21]" in result.stderr
    for name, series in real_server.series.items():
        pd.testing.assert_series_equal(read_series(name), series, rtol=1e-14)
    study = beam.load()
    assert study.source.kind == "official"
    assert study.source.is_replication
    assert_allclose(study.model.rank_test().table, beam.stored_model().rank_test().table, rtol=1e-6)


def test_without_early_gdp_beam_runs_from_1981_and_says_so(real_server):
    real_server.faults["36100378"] = ["unknown"]
    result = fetch()
    assert result.exit_code == 0
    assert "BEAM runs from 1981" in result.stdout
    study = beam.load()
    assert str(study.variables.index[0]) == "1981-01"
    assert not study.source.is_replication


def test_the_record_keeps_source_and_date_of_every_fetch(server):
    fetch("us_cpi")
    fetch("ca_gdp_1961", "ca_population")
    record = json.loads(stored()["sources.json"])
    assert record["us_cpi"]["source"] == "fred:CPIAUCSL"
    assert record["ca_population"]["last"] == "2005Q4"
    assert "Total economy" in record["ca_gdp_1961"]["label"]
    assert pd.Timestamp.now("UTC") - pd.Timestamp(record["us_cpi"]["fetched"]) < pd.Timedelta("1h")
    assert stored()["ca_population.csv"].startswith(b"date,value\n2000Q1,100.25\n2000Q2,101.25\n")


@pytest.mark.parametrize(("name", "identifier"), [("ca_cpi", "v41690973"), ("us_cpi", "CPIAUCSL")])
def test_a_null_stays_a_gap(server, name, identifier):
    server.series[name].iloc[5] = np.nan
    fetch(name)
    assert server.requests[identifier] == 1
    assert len(read_series(name)) == 23
    assert "2000-06" not in read_series(name).index


@pytest.mark.parametrize(
    "fault",
    [
        500,
        404,
        409,
        PAGE,
        b"",
        b"DATE,OTHER\n2000-01-01,1\n2000-02-01,2\n",
        b"\x00\x01\xff",
        "cut",
        "cut, no length",
        "hang up",
        "unknown",
        "shorter",
        "empty",
    ],
    ids=str,
)
def test_a_bad_reply_harms_nothing_and_stops_nothing(server, fault):
    hit = {
        "ca_cpi": "v41690973",
        "ca_gdp_1961": "36100378",
        "ca_bcpi": "M.BCPI",
        "us_cpi": "CPIAUCSL",
    }
    assert fetch(*hit).exit_code == 0
    before = stored()
    server.requests.clear()
    server.faults = {identifier: [fault] for identifier in hit.values()}
    server.series = {name: series + 1 for name, series in server.series.items()}
    result = fetch(*hit, "ca_tsx", "us_ppi")
    assert result.exit_code == 1
    assert result.stderr.count("the stored copy stays") == 4
    assert "could not be read" not in result.stderr
    after = stored()
    assert set(after) == {*before, "ca_tsx.csv", "us_ppi.csv"}
    assert all(after[f"{name}.csv"] == before[f"{name}.csv"] for name in hit)
    assert json.loads(before["sources.json"]).items() <= json.loads(after["sources.json"]).items()
    assert max(server.requests.values()) <= transfer.ATTEMPTS


def test_a_passing_failure_is_retried_and_a_lasting_one_is_not(server):
    server.faults = {"INDPRO": [503, "cut", None], "GDP": [404]}
    result = fetch("us_industrial_production", "us_gdp_nominal")
    assert server.requests == {"INDPRO": 3, "GDP": 1}
    assert len(read_series("us_industrial_production")) == 24
    assert "Try again: beam-book fetch us_gdp_nominal" in result.stderr


def test_the_second_source_steps_in(server):
    server.faults["v122514"] = [409]
    result = fetch("ca_overnight_rate")
    assert result.exit_code == 0
    assert "08:30" in result.stderr
    record = json.loads(stored()["sources.json"])
    assert record["ca_overnight_rate"]["source"] == "fred:IRSTCI01CAM156N"


def test_force_takes_a_shorter_series(server):
    fetch("us_cpi")
    server.faults["CPIAUCSL"] = ["shorter"]
    assert "lacks 3 of the stored dates, the first being 2001-10" in fetch("us_cpi").stderr
    assert fetch("us_cpi", "--force").exit_code == 0
    assert len(read_series("us_cpi")) == 21


def test_a_damaged_copy_and_record_are_replaced():
    series_folder().mkdir()
    (series_folder() / "us_cpi.csv").write_text("<html>")
    (series_folder() / "sources.json").write_text("{")
    assert fetch("us_cpi").exit_code == 0
    assert len(read_series("us_cpi")) == 24


def test_a_silent_service_is_given_up(server):
    server.faults = {identifier: ["silent"] for identifier in ("CPIAUCSL", "PPIACO", "GDP")}
    result = fetch("us_cpi", "us_ppi", "us_gdp_nominal", "--timeout", "0.1")
    assert "silent for 0.1 seconds" in result.stderr
    assert "stopped answering" in result.stderr
    assert "GDP" not in server.requests


def test_a_trickle_meets_the_deadline(server, monkeypatch):
    monkeypatch.setattr(transfer, "TIMEOUTS_A_REPLY", 0.05)
    server.faults["GDP"] = ["trickle"]
    assert "took over 0.25 seconds" in fetch("us_gdp_nominal", "--timeout", "5").stderr


def test_offline_is_said_within_seconds(monkeypatch):
    fetch("us_cpi")
    before = stored()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_at(monkeypatch, f"http://127.0.0.1:{closed.getsockname()[1]}")
        started = time.monotonic()
        result = fetch()
    assert time.monotonic() - started < 5
    assert result.exit_code == 1
    assert "offline" in result.stderr
    assert stored() == before


def test_listing_and_a_wrong_name_ask_no_service(server):
    assert len(fetch("--list").stdout.splitlines()) == len(CATALOGUE)
    assert 'Did you mean "ca_cpi"?' in fetch("ca_cip").stderr
    assert not server.requests
