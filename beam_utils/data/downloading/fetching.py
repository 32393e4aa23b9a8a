"""Fill the series folder, without ever harming a series that is already there."""

import datetime as dt
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

import pandas as pd

from beam_utils.data.catalogue import CATALOGUE
from beam_utils.data.csv_output import dated_csv
from beam_utils.data.downloading.services import download, service_of
from beam_utils.data.downloading.transfer import DownloadError, Service
from beam_utils.data.series import read_series
from beam_utils.errors import InputError
from beam_utils.files import write_atomically

RECORD = "sources.json"


@dataclass(frozen=True)
class Fetched:
    """`series` is None if every source failed. `failures` has a sentence for each that did."""

    name: str
    failures: tuple[str, ...]
    series: pd.Series | None = None
    source: str = ""


def fetch_series(
    names: Sequence[str], folder: Path, services: dict[str, Service], *, force: bool = False
) -> Iterator[Fetched]:
    """Download and store each series, and yield what became of it as soon as that is known."""
    folder.mkdir(parents=True, exist_ok=True)
    finished: SimpleQueue[Fetched] = SimpleQueue()

    def work(service: str) -> None:
        for name in names:
            if service_of(CATALOGUE[name].sources[0]) == service:
                finished.put(_from_any_source(name, folder, services, force))

    # A thread a service, so that a slow one holds up no other. They only download, and are
    # daemons, so Ctrl-C ends the command at once and between writes.
    for service in services:
        Thread(target=work, args=[service], daemon=True).start()
    for _ in names:
        yield _stored(finished.get(), folder, services)


def _from_any_source(name: str, folder: Path, services: dict[str, Service], force: bool) -> Fetched:
    failures: list[str] = []
    for source in CATALOGUE[name].sources:
        try:
            series = download(source, CATALOGUE[name].frequency, services)
            if not force:
                _refuse_loss(name, series, folder)
            return Fetched(name, tuple(failures), series, source)
        except DownloadError as error:
            failures.append(f"{source}: {error}")
        except Exception as error:  # whatever one reply holds, the other series must still come
            failures.append(f"{source}: The reply could not be read ({error!r}).")
    return Fetched(name, tuple(failures))


def _refuse_loss(name: str, series: pd.Series, folder: Path) -> None:
    try:
        lost = read_series(name, folder).index.difference(series.index)
    except InputError:
        return  # there is no copy, or none worth keeping
    if len(lost):
        raise DownloadError(
            f"The reply lacks {len(lost):,} of the stored dates, the first being {lost[0]}. "
            "--force takes it all the same."
        )


def _stored(fetched: Fetched, folder: Path, services: dict[str, Service]) -> Fetched:
    series = fetched.series
    if series is None:
        return fetched
    try:
        write_atomically(folder / f"{fetched.name}.csv", dated_csv(series.to_frame("value")))
    except OSError as error:
        return Fetched(fetched.name, (f"It cannot be written to {folder}: {error.strerror}.",))
    record = _read_record(folder) | {
        fetched.name: {
            "source": fetched.source,
            "service": services[service_of(fetched.source)].address,
            "label": series.name,
            "fetched": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
            "first": str(series.index[0]),
            "last": str(series.index[-1]),
            "values": len(series),
        }
    }
    write_atomically(folder / RECORD, json.dumps(record, indent=1, sort_keys=True) + "\n")
    return fetched


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
