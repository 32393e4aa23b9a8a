"""What to ask each of the three services, and which series of its reply to take."""

import datetime as dt
import io
from collections.abc import Callable

import pandas as pd

from beam_utils.data.downloading.transfer import DownloadError, Service
from beam_utils.data.periods import FREQUENCY_NAMES
from beam_utils.data.reading.cells import Column
from beam_utils.data.reading.containers import sheets
from beam_utils.data.reading.frequency import SeriesReader
from beam_utils.data.reading.options import Options
from beam_utils.data.reading.selection import tables_in
from beam_utils.errors import InputError

SERVICES = {
    "statcan": ("Statistics Canada", "BEAM_STATCAN_URL", "https://www150.statcan.gc.ca"),
    "valet": ("The Bank of Canada", "BEAM_VALET_URL", "https://www.bankofcanada.ca"),
    "fred": ("FRED", "BEAM_FRED_URL", "https://fred.stlouisfed.org"),
}
EARLIEST = "1900-01-01"
GDP_MEMBERS = {"seasonally adjusted at annual rates", "1986 constant prices"}


def open_services(timeout: float) -> dict[str, Service]:
    return {key: Service(*facts, timeout) for key, facts in SERVICES.items()}


def service_of(source: str) -> str:
    return source.partition(":")[0].removesuffix("-table")


def download(source: str, frequency: str, services: dict[str, Service]) -> pd.Series:
    """Return the series of a source such as "fred:INDPRO", named as the service describes it."""
    kind, _, identifier = source.partition(":")
    service = services[service_of(source)]
    reply = service.get(*_request(kind, identifier))

    def is_named(column: Column) -> bool:
        return column.name.casefold() == identifier.casefold()

    try:
        return _series(reply, _is_total_gdp if kind == "statcan-table" else is_named, frequency)
    except InputError as error:
        raise DownloadError(str(error)) from None


def _request(kind: str, identifier: str) -> tuple[str, dict[str, str]]:
    if kind == "statcan":
        # The service's other call by range filters on release dates, and so loses old values.
        return "/t1/wds/rest/getDataFromVectorByReferencePeriodRange", {
            "vectorIds": f'"{identifier.removeprefix("v")}"',
            "startRefPeriod": EARLIEST,
            "endReferencePeriod": dt.date.today().isoformat(),
        }
    if kind == "statcan-table":
        return f"/n1/tbl/csv/{identifier}-eng.zip", {}
    if kind == "valet":
        return f"/valet/observations/{identifier}/json", {"start_date": EARLIEST}
    return "/graph/fredgraph.csv", {"id": identifier}


def _is_total_gdp(column: Column) -> bool:
    """The total's label is unconfirmed, so it is found as member 1 of the last dimension."""
    labels = [label.casefold() for label in column.aliases]
    return set(labels) >= GDP_MEMBERS and labels[-1].endswith(".1")


def _series(reply: bytes, is_wanted: Callable[[Column], bool], frequency: str) -> pd.Series:
    options, origin = Options(decimal="point"), "The reply"
    found = []
    for table in tables_in(sheets(io.BytesIO(reply), origin, "", options), origin, options):
        if isinstance(table, InputError):
            raise table
        found += [(table, column) for column in table.columns if is_wanted(column)]
    if len(found) != 1:
        raise InputError(f"The reply holds {len(found)} series that fit the request, not one.")
    table, column = found[0]
    dated = SeriesReader(table, options).read(column)
    dates = pd.PeriodIndex.from_ordinals(dated.ordinals, freq=dated.frequency, name="date")
    label = "; ".join([column.name, *filter(None, column.aliases)])
    series = pd.Series(dated.values, dates, name=label).dropna().sort_index()
    if len(series) < 2:
        raise InputError("The reply holds no run of values.")
    if dated.frequency != frequency:
        raise InputError(
            f"The reply is {FREQUENCY_NAMES[dated.frequency]}, not {FREQUENCY_NAMES[frequency]}."
        )
    return series
