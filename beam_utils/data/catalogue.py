"""The official series of catalogue.csv: what each is, and where it is published."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Entry:
    frequency: str
    adjusted: bool  # for seasons, by the publisher
    scalar: int  # the power of ten in which Statistics Canada's values are stored
    optional: bool  # whether `beam-book fetch` may lose it and still succeed
    sources: tuple[str, ...]  # "service:identifier", best first
    description: str


_, *_ROWS = csv.reader(Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines())
CATALOGUE = {
    name: Entry(
        frequency, adjusted == "yes", int(scalar), optional == "yes", tuple(sources.split()), text
    )
    for name, frequency, adjusted, scalar, optional, sources, text in _ROWS
}
