"""Fill the series folder, without ever harming a series that is already there."""

import datetime as dt
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

import pandas as pd

from beam_utils.data.catalogue import CATALOGUE
from beam_utils.data.csv_output import dated_csv
from beam_utils.data.downloading.archives import is_pinned
from beam_utils.data.downloading.services import download, service_of, without_key
from beam_utils.data.downloading.transfer import DownloadError, Service
from beam_utils.data.series import UNAVAILABLE, missing_series, read_record, read_series
from beam_utils.support.errors import InputError
from beam_utils.support.files import write_atomically

RECORD = "sources.json"


@dataclass(frozen=True)
class Fetched:
    """`series` is None if every source failed. `passing` says that a later fetch may succeed."""

    name: str
    notes: tuple[str, ...]
    series: pd.Series | None = None
    source: str = ""
    passing: bool = False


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
    notes: list[str] = []
    passing = False
    try:
        stored = None if force else read_series(name, folder)
    except InputError:
        stored = None  # there is no copy, or none worth keeping
    # A copy from the table may be Agriculture, so the pinned series always replaces the table's.
    from_table = "statcan-table" in str(read_record(folder / RECORD).get(name))
    for source in CATALOGUE[name].sources:
        try:
            series = download(name, source, services)
            if stored is not None and not (from_table and is_pinned(name, series)):
                _refuse_loss(stored, series)
            return Fetched(name, (*notes, *series.attrs.get("notes", ())), series, source)
        except DownloadError as error:
            notes.append(without_key(f"{source}: {error}"))
            passing |= error.passing
        except Exception as error:  # whatever one reply holds, the other series must still come
            notes.append(without_key(f"{source}: The reply could not be read ({error!r})."))
        if stored is not None and is_pinned(name, stored):
            break  # a second source could only be worse
    return Fetched(name, tuple(notes), passing=passing)


def _refuse_loss(stored: pd.Series, series: pd.Series) -> None:
    lost = stored.index.difference(series.index)
    if len(lost):
        raise DownloadError(
            f"The reply lacks {len(lost):,} of the stored dates, the first being {lost[0]}. "
            "--force takes it all the same."
        )


def _stored(fetched: Fetched, folder: Path, services: dict[str, Service]) -> Fetched:
    series = fetched.series
    if series is None:
        if not fetched.passing and missing_series([fetched.name], folder):
            with suppress(OSError):
                _note(folder / UNAVAILABLE, fetched.name, " ".join(fetched.notes))
        return fetched
    try:
        write_atomically(folder / f"{fetched.name}.csv", dated_csv(series.to_frame("value")))
    except OSError as error:
        return Fetched(fetched.name, (f"It cannot be written to {folder}: {error.strerror}.",))
    facts = {
        "source": fetched.source,
        "service": services[service_of(fetched.source)].address,
        "label": series.name,
        "fetched": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "first": str(series.index[0]),
        "last": str(series.index[-1]),
        "values": len(series),
    }
    _note(folder / RECORD, fetched.name, facts)
    _note(folder / UNAVAILABLE, fetched.name, None)
    return fetched


def _note(path: Path, name: str, facts: object) -> None:
    """Set, or with None remove, what a record says of one series."""
    record = {key: value for key, value in (read_record(path) | {name: facts}).items() if value}
    if record:
        write_atomically(path, json.dumps(record, indent=1, sort_keys=True) + "\n")
    else:
        path.unlink(missing_ok=True)
