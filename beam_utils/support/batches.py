"""Run a simulation in batches of bounded memory, with numbers that depend on the seed alone.

Each batch has its own random stream, and the split into batches ignores the number of workers.
Batches go through joblib, so `joblib.parallel_config` chooses threads, processes or Dask.
"""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend
from tqdm import tqdm

from beam_utils.support.arrays import Array
from beam_utils.support.errors import require_count

MAX_DRAWS = 1_000_000
BATCH_BYTES, LARGEST_BATCH_BYTES = 8 * 2**20, 64 * 2**20
RESULT_BYTES_IN_MEMORY = 256 * 2**20
SECONDS_BEFORE_PROGRESS = 1.5
TASKS_A_WORKER = 4

Batch = Callable[[int, np.random.Generator], Array]


def require_draws(draws: object, minimum: int = 1) -> int:
    return require_count(draws, "draws", minimum, MAX_DRAWS)


def run_batches(
    batch: Batch, draws: int, seed: int, *, floats_per_draw: int, label: str, fewest: int = 1
) -> Array:
    """Return `batch(size, generator)` over `draws` draws, joined along the first axis.

    `floats_per_draw` is the size of the largest array that one draw needs; it sets the batch size.
    A batch that loops over dates asks for `fewest` draws to share that loop, as memory allows.
    """
    draws = require_draws(draws)
    usual, most = (limit // (8 * floats_per_draw) for limit in (BATCH_BYTES, LARGEST_BATCH_BYTES))
    size = max(1, usual, min(fewest, most))
    starts = range(0, draws, size)
    streams = np.random.SeedSequence(require_count(seed, "seed", 0)).spawn(len(starts))
    # Once glibc has freed a block this large it reuses memory, which spares batches page faults.
    np.empty(3 * BATCH_BYTES, dtype=np.uint8)
    parts = _in_order(
        delayed(batch)(min(size, draws - start), np.random.default_rng(stream))
        for start, stream in zip(starts, streams, strict=True)
    )
    results: Array = np.empty(0)
    with progress(None, label, total=draws, unit="draw") as bar:
        for start, part in zip(starts, parts, strict=True):
            if start == 0:
                results = _allocate((draws, *part.shape[1:]))
            results[start : start + len(part)] = part
            bar.update(len(part))
    return results


def progress(items: Iterable[Any] | None, label: str, **style: Any) -> tqdm:
    """Return a bar that appears only if the work turns out to be long."""
    is_off = os.environ.get("BEAM_PROGRESS") == "0"
    return tqdm(items, label, leave=False, disable=is_off, delay=SECONDS_BEFORE_PROGRESS, **style)


def _in_order(tasks: Iterator[object]) -> Iterator[Array]:
    """Yield each task's result, holding only a few at once."""
    if get_active_backend()[0].supports_return_generator:
        yield from Parallel(return_as="generator")(tasks)
        return
    # The multiprocessing backend returns only whole lists, so it gets a few tasks at a time.
    with Parallel() as parallel:
        while group := list(islice(tasks, TASKS_A_WORKER * effective_n_jobs(None))):
            yield from parallel(group)


def _allocate(shape: tuple[int, ...]) -> Array:
    if 8 * np.prod(shape) <= RESULT_BYTES_IN_MEMORY:
        return np.empty(shape)
    with tempfile.TemporaryFile() as spill:  # the mapping outlives the handle
        return np.memmap(spill, dtype=np.float64, mode="w+", shape=shape)
