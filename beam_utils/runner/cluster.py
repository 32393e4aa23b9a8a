"""Execute chapters on the workers of a Dask cluster. They write nothing: notebooks come back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import beam_utils
from beam_utils.data.series import series_folder
from beam_utils.runner.cache import digest
from beam_utils.runner.chapters import Chapter, find_chapter
from beam_utils.runner.execution import Notebook, execute
from beam_utils.support.errors import ChapterError, InputError

if TYPE_CHECKING:
    from distributed import Client

SECONDS_TO_CONNECT, SECONDS_FOR_A_WORKER = 10, 60


class ClusterError(Exception):
    """A fault of the cluster, which is no outcome of a run. `connected` reports it to the user."""


@dataclass(frozen=True)
class Cluster:
    client: "Client"
    threads: int

    def execute(self, chapter: Chapter, parameters: Mapping[str, object], **_: object) -> Notebook:
        """As `execution.execute`. A worker must see the reader's `data` at the same full path."""
        from distributed import KilledWorker

        typed = str(parameters.get("data") or "")
        full = str(Path(typed).expanduser().absolute()) if typed else ""
        sent = {**parameters, "data": full} if typed else parameters
        try:
            arguments = (chapter.name, sent, _inputs(chapter))
            return self.client.submit(_on_worker, *arguments, pure=False).result()
        except InputError as error:
            raise InputError(str(error).replace(full, typed)) from None
        except KilledWorker:
            raise ChapterError(
                f"{chapter.name} stopped its workers, perhaps for lack of memory."
            ) from None
        except (ChapterError, ClusterError):
            raise
        except Exception as error:  # a lost connection, or a worker that lacks the package
            raise ClusterError(f"failed with {type(error).__name__}: {error}") from None


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask: pip install "dask[distributed]".') from None
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f'No Dask scheduler answers at "{address}": {error}.') from None
    with client:
        try:
            client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(f"The cluster at {address} has no workers.") from None
        try:
            yield Cluster(client, sum(client.nthreads().values()))
        except ClusterError as error:
            raise InputError(f"The cluster at {address} {error}") from None


def _inputs(chapter: Chapter) -> dict[str, str]:
    """Return what must be the same on every machine for the results to be the same."""
    return {
        "version of beam-book": beam_utils.__version__,
        "copy of the chapter": digest([], *chapter.code),
        "series folder (see BEAM_DATA)": digest(series_folder().glob("*.csv")),
    }


def _on_worker(name: str, parameters: Mapping[str, object], expected: dict[str, str]) -> Notebook:
    chapter = find_chapter(name)
    for what, found in _inputs(chapter).items():
        if found != expected.get(what):
            raise ClusterError(f"has a worker whose {what} differs from the one here.")
    return execute(chapter, parameters)
