"""What a run of a chapter found, and our recorded run on the official series (`data/recorded`)."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from beam_utils.report.published import NOT_CHECKED, Figure
from beam_utils.support import paths

# The key, in the metadata of a notebook's last output, under which a run leaves its outcome.
METADATA_KEY = "beam_outcome"


@dataclass(frozen=True)
class Outcome:
    source: str
    answer: str
    figures: dict[str, Figure]
    verdicts: dict[str, str]
    vintage: str = ""

    def covers(self, recorded: "Outcome | None") -> bool:
        """Say whether this run had the data to compute and check all that the recorded one did."""
        if recorded is None:
            return self.source != "simulated"
        computed = (key for key, figure in recorded.figures.items() if figure is not None)
        return (
            self.source in (recorded.source, "moments")
            and NOT_CHECKED not in self.verdicts.values()
            and all(self.figures.get(key) is not None for key in computed)
        )

    def to_json(self) -> str:
        return json_text(asdict(self))

    @classmethod
    def read(cls, path: Path) -> "Outcome | None":
        return cls(**json.loads(path.read_text(encoding="utf-8"))) if path.is_file() else None


def json_text(content: object) -> str:
    return json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def recorded_path(chapter: str, suffix: str = ".json") -> Path:
    return paths.RECORDED / f"{chapter}{suffix}"


def read_recorded(chapter: str) -> Outcome | None:
    return Outcome.read(recorded_path(chapter))
