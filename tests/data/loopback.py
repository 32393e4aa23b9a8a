"""A server on this machine that speaks the four services' protocols, failures included."""

import io
import json
import tarfile
import threading
import zipfile
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import requests

from beam_utils.data.catalogue import CATALOGUE
from tests.shared import shared_file

WDS = "/t1/wds/rest/getDataFromVectorByReferencePeriodRange"
NAMES = {
    source.partition(":")[2]: name for name, entry in CATALOGUE.items() for source in entry.sources
}
KEY = "0123456789abcdef0123456789abcdef"
# One release stands where current ones do, and the other among the superseded.
RELEASES = {
    "/src/contrib/CDNmoney_2012.4-2.tar.gz": ("CDNmoney", ["CanadianMoneyData.asof.3Mar2006"]),
    "/src/contrib/Archive/dse/dse_2020.2-1.tar.gz": ("dse", ["eg1.DSE.data", "egJofF.1dec93.data"]),
}
MILLIONS = {"v41881478", "v65201210", "v41552801", "v62305728", "v62305729"}
PAGE = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"


def first_days(series):
    return zip(series.index.asfreq("D", "start").astype(str), series.tolist(), strict=True)


def business_days(series):
    """Days whose mean is each month's value, and then the first days of an unfinished month."""
    days = pd.bdate_range(
        series.index[0].start_time, (series.index[-1] + 1).start_time + pd.Timedelta(days=9)
    )
    months = days.to_period("M")
    wobble = pd.Series(days.day / 100, days)
    wobble -= wobble.groupby(months).transform("mean")
    return (wobble + series.reindex(months).fillna(9).to_numpy()).to_period("D")


def tarball(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz", compresslevel=1) as archive:
        for path, data in members.items():
            member = tarfile.TarInfo(path)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


def release(package, files):
    data = {f"{package}/data/{f}.rda": shared_file(f"archives/{f}.rda").read_bytes() for f in files}
    return tarball({f"{package}/DESCRIPTION": f"Package: {package}\n".encode()} | data)


def gdp_table(series, mislabelled=False):
    """The total among decoys: Agriculture as member 1, other prices, and no seasonal adjustment."""
    adjusted, constant = "Seasonally adjusted at annual rates", "1986 constant prices"
    farms = series * 0.03 * np.exp(np.random.default_rng(0).normal(0, 0.01, len(series)).cumsum())
    members = [
        (adjusted, "Agriculture", constant, "1.1.1.1", farms),
        ("Unadjusted", "Total economy", constant, "1.2.200.1", series / 12),
        (adjusted, "Total economy", "1981 constant prices", "1.1.200.2", series * 0.8),
        (adjusted, "Total economy", constant, "1.1.200.1", farms if mislabelled else series),
    ]
    header = (
        "REF_DATE,GEO,DGUID,Seasonal adjustments,Gross domestic product (GDP),Prices,UOM,UOM_ID,"
        "SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,SYMBOL,TERMINATED,DECIMALS"
    )
    rows = [
        [date, "Canada", "", *labels, "Dollars", 81, "millions", 6, f"v{n}", at, values[date]]
        + [""] * 4
        for date in series.index
        for n, (*labels, at, values) in enumerate(members, 100)
    ]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        table = pd.DataFrame(rows, columns=header.split(","))
        archive.writestr("36100378.csv", "\ufeff" + table.to_csv(index=False))
        archive.writestr("36100378_MetaData.csv", '"Cube Title","Product Id"\nGDP,36100378\n')
    return content.getvalue()


def vector_reply(identifier, series, rescaled=False):
    if series is None:
        return [{"status": "FAILED", "object": {"responseStatusCode": 4, "vectorId": 0}}]
    code = 6 if identifier in MILLIONS else 0
    points = [
        {"refPer": day, "value": None if pd.isna(value) else value, "scalarFactorCode": code}
        for day, value in first_days(series)
    ]
    for point in points[12:] if rescaled else ():
        point.update(value=point["value"] / 1000, scalarFactorCode=code + 3)
    found = {"vectorId": int(identifier[1:]), "vectorDataPoint": points}
    return [{"status": "SUCCESS", "object": found}]


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        url = urlsplit(self.path)
        query = {name: values[0] for name, values in parse_qs(url.query).items()}
        if url.path == WDS:
            if not {"vectorIds", "startRefPeriod", "endReferencePeriod"} <= set(query):
                return self.send(406, b"")
            if not self.headers["User-Agent"].startswith("Mozilla"):
                return self.send(503, b"")
            protocol, identifier = "wds", "v" + json.loads(query["vectorIds"])
        elif url.path.startswith("/n1/tbl/csv/"):
            protocol, identifier = "table", url.path.split("/")[-1].removesuffix("-eng.zip")
        elif url.path.startswith("/valet/observations/") and url.path.endswith("/json"):
            protocol, identifier = "valet", url.path.split("/")[3]
        elif url.path == "/graph/fredgraph.csv":
            if self.headers["User-Agent"] != requests.utils.default_user_agent():
                return self.misbehave("silent", 200, b"")
            if self.server.demands_key:
                return self.send(403, PAGE)
            protocol, identifier = "fred", query["id"]
        elif url.path == "/fred/series/observations" and query.get("file_type") == "json":
            if query.get("api_key") != KEY:
                return self.send(400, b'{"error_code":400,"error_message":"Bad Request."}')
            protocol, identifier = "api", query["series_id"]
        elif url.path in RELEASES:
            protocol, identifier = "cran", RELEASES[url.path][0]
        else:
            return self.send(404, PAGE)
        self.server.requests[identifier] += 1
        faults = self.server.faults.get(identifier, [])
        fault = faults[min(self.server.requests[identifier], len(faults)) - 1] if faults else None
        if protocol == "cran":
            gone = fault == "unknown" or not self.server.has_releases
            reply = (404, PAGE) if gone else (200, release(*RELEASES[url.path]))
            return self.misbehave(fault, *reply)
        series = None if fault == "unknown" else self.server.series.get(NAMES[identifier])
        if fault == "shorter":
            series = series.iloc[:-3]
        if fault == "empty":
            series = series.iloc[:0]
        self.misbehave(fault, *self.reply(protocol, identifier, series, fault))

    def reply(self, protocol, identifier, series, fault):
        if protocol == "wds":
            return 200, json.dumps(vector_reply(identifier, series, fault == "rescaled")).encode()
        if series is None:
            return 404, json.dumps({"message": f"Series {identifier} not found."}).encode()
        if protocol == "table":
            return 200, gdp_table(series, fault == "mislabelled")
        if protocol == "api":
            stamp = {"realtime_start": "2026-01-01", "realtime_end": "2026-01-01"}
            rows = [
                stamp | {"date": day, "value": "." if pd.isna(value) else str(value)}
                for day, value in first_days(series)
            ]
            return 200, json.dumps(stamp | {"count": len(rows), "observations": rows}).encode()
        if protocol == "valet":
            series = business_days(series) if identifier == "AVG.INTWO" else series
            rows = [{"d": day, identifier: {"v": str(value)}} for day, value in first_days(series)]
            return 200, json.dumps({"observations": rows[::-1]}).encode()
        rows = [f"{day},{'' if pd.isna(value) else value}\n" for day, value in first_days(series)]
        return 200, f"observation_date,{identifier}\n{''.join(rows)}".encode()

    def misbehave(self, fault, status, body):
        if isinstance(fault, int):
            self.send(fault, PAGE)
        elif isinstance(fault, bytes):
            self.send(200, fault)
        elif fault == "cut":
            self.send(200, body[:-2], length=len(body))
        elif fault == "cut, no length":
            self.send(200, body[:-2], length=False)
        elif fault == "silent":
            self.server.closing.wait(5)
        elif fault == "trickle":
            self.send(200, b"", length=10_000)
            while not self.server.closing.wait(0.02):
                self.wfile.write(b" ")
        elif fault != "hang up":
            self.send(status, body)

    def send(self, status, body, length=None):
        self.send_response(status)
        if length is not False:
            self.send_header("Content-Length", str(length or len(body)))
        self.end_headers()
        self.wfile.write(body)


class Services(ThreadingHTTPServer):
    """`faults[identifier]` lists what goes wrong at each request; the last one repeats."""

    def __init__(self, series):
        super().__init__(("127.0.0.1", 0), Handler)
        self.series, self.faults, self.requests = series, {}, Counter()
        self.has_releases = self.demands_key = False
        self.closing = threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def handle_error(self, request, client_address):
        """A client that gives up breaks the pipe, as it should."""

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()
