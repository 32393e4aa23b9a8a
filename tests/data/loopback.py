"""A server on this machine that speaks the three services' protocols, failures included."""

import io
import json
import threading
import zipfile
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pandas as pd

from beam_utils.data.catalogue import CATALOGUE

WDS = "/t1/wds/rest/getDataFromVectorByReferencePeriodRange"
NAMES = {
    source.partition(":")[2]: name for name, entry in CATALOGUE.items() for source in entry.sources
}
PAGE = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"


def first_days(series):
    return zip(series.index.asfreq("D", "start").astype(str), series.tolist(), strict=True)


def gdp_table(series):
    """The total among decoys: another industry, other prices, and no seasonal adjustment."""
    adjusted, constant = "Seasonally adjusted at annual rates", "1986 constant prices"
    members = [
        ("Unadjusted", constant, "Total economy", "1.2.1.1", 0.08),
        (adjusted, constant, "Mining", "1.1.1.11", 0.04),
        (adjusted, "1981 constant prices", "Total economy", "1.1.2.1", 0.8),
        (adjusted, constant, "Total economy", "1.1.1.1", 1),
    ]
    header = (
        "REF_DATE,GEO,DGUID,Seasonal adjustments,Prices,Gross domestic product (GDP),UOM,UOM_ID,"
        "SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,SYMBOL,TERMINATED,DECIMALS"
    )
    rows = [
        [date, "Canada", "", *labels, "Dollars", 81, "millions", 6, f"v{n}", at, value * scale]
        + [""] * 4
        for date, value in series.items()
        for n, (*labels, at, scale) in enumerate(members, 100)
    ]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        table = pd.DataFrame(rows, columns=header.split(","))
        archive.writestr("36100378.csv", "\ufeff" + table.to_csv(index=False))
        archive.writestr("36100378_MetaData.csv", '"Cube Title","Product Id"\nGDP,36100378\n')
    return content.getvalue()


def vector_reply(identifier, series):
    if series is None:
        return [{"status": "FAILED", "object": {"responseStatusCode": 4, "vectorId": 0}}]
    points = [
        {"refPer": day, "value": None if pd.isna(value) else value, "scalarFactorCode": 0}
        for day, value in first_days(series)
    ]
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
            protocol, identifier = "fred", query["id"]
        else:
            return self.send(404, PAGE)
        self.server.requests[identifier] += 1
        faults = self.server.faults.get(identifier, [])
        fault = faults[min(self.server.requests[identifier], len(faults)) - 1] if faults else None
        series = None if fault == "unknown" else self.server.series.get(NAMES[identifier])
        if fault == "shorter":
            series = series.iloc[:-3]
        if fault == "empty":
            series = series.iloc[:0]
        self.misbehave(fault, *self.reply(protocol, identifier, series))

    def reply(self, protocol, identifier, series):
        if protocol == "wds":
            return 200, json.dumps(vector_reply(identifier, series)).encode()
        if series is None:
            return 404, json.dumps({"message": f"Series {identifier} not found."}).encode()
        if protocol == "table":
            return 200, gdp_table(series)
        if protocol == "valet":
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
        self.closing = threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def handle_error(self, request, client_address):
        """A client that gives up breaks the pipe, as it should."""

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()
