"""The choices that each paper leaves open, and its verdicts under each alternative.

`data/published/choices` lists them. `beam-book record --choices` keeps what each gives.
"""

import hashlib
import json
from dataclasses import dataclass

from beam_utils.report.outcome import read_recorded, recorded_path
from beam_utils.report.published import read_published, read_rows


@dataclass(frozen=True)
class Choice:
    """One alternative to one choice. `data/README.md` explains the columns."""

    paper: str
    choice: str
    text: str
    ours: str
    after_seeing: str
    alternative: str
    parameters: str
    chapters: str

    def runs(self) -> dict[str, str]:
        """Name the run of each chapter by all that its verdicts depend on, so none goes stale."""
        found = {}
        for name in (f"{self.paper}/{chapter}" for chapter in self.chapters.split()):
            recorded = read_recorded(name)
            figures = recorded.figures if recorded else {}
            rows = [
                (
                    row.key,
                    row.value,
                    row.rule,
                    row.scale,
                    row.decision,
                    _rough(figures.get(row.key)),
                    *([_rough(figures.get(f"{row.key}.se"))] if row.rule == "simulated" else []),
                )
                for row in read_published(name)
            ]
            digest = hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:12]
            found[name] = f"{name} {self.parameters} {digest}"
        return found


def read_choices(paper: str) -> list[Choice]:
    return [Choice(paper, **row) for row in read_rows(f"choices/{paper}")]


def read_alternatives(paper: str) -> dict[str, dict[str, str]]:
    """Return, for each recorded run, the verdicts that are not those of the book's own choice."""
    path = recorded_path(f"choices/{paper}")
    return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}


def _rough(figure: object) -> object:
    return f"{figure:z.3f}" if isinstance(figure, float) else figure
