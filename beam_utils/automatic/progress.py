"""A bar over work that is long only as a whole."""

import os
from collections.abc import Iterable, Sequence
from typing import TypeVar

from tqdm import tqdm

from beam_utils.support.batches import SECONDS_BEFORE_PROGRESS

Item = TypeVar("Item")


def progress(items: Sequence[Item], label: str) -> Iterable[Item]:
    is_off = os.environ.get("BEAM_PROGRESS") == "0"
    return tqdm(items, label, leave=False, disable=is_off, delay=SECONDS_BEFORE_PROGRESS)
