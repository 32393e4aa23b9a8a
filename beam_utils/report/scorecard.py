"""The scorecard: every published figure of every chapter, with its verdict now and as recorded."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import HTML

from beam_utils import paths
from beam_utils.report.comparison import comparison_html
from beam_utils.report.outcome import Outcome, read_recorded
from beam_utils.report.published import (
    DIFFERS,
    NOT_CHECKED,
    REPRODUCED,
    SAME_CONCLUSION,
    VERDICTS,
    read_published,
)

STANDING = {REPRODUCED: 2, SAME_CONCLUSION: 1, DIFFERS: 0}
NO_RUN = Outcome("none", "", {}, {})


@dataclass(frozen=True)
class Scorecard:
    """`outcomes` holds this build's run of each chapter, in reading order."""

    outcomes: Mapping[str, Outcome]

    @classmethod
    def of_folder(cls, chapters: list[str], folder: str | Path | None) -> "Scorecard":
        """Read the outcomes that a build left in `folder`; with none, the recorded ones."""
        found = {
            name: Outcome.read(Path(folder or paths.RECORDED) / f"{name}.json") for name in chapters
        }
        return cls(
            {name: outcome or NO_RUN for name, outcome in found.items() if read_published(name)}
        )

    def rows(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        for chapter, now in self.outcomes.items():
            recorded = read_recorded(chapter) or NO_RUN
            # A figure that vanishes from a run on the recorded source is lost, not unchecked.
            comparable = now.source == recorded.source and any(
                v in STANDING for v in now.verdicts.values()
            )
            for row in read_published(chapter):
                verdict, before = (
                    run.verdicts.get(row.key, NOT_CHECKED) for run in (now, recorded)
                )
                standing = STANDING.get(verdict, -1 if comparable else max(STANDING.values()))
                rows.append(
                    {
                        "chapter": chapter,
                        "key": row.key,
                        "description": row.description,
                        "where": row.where,
                        "published": row.value,
                        "ours": now.figures.get(row.key) if verdict != NOT_CHECKED else None,
                        "source": now.source,
                        "verdict": verdict,
                        "recorded": recorded.figures.get(row.key),
                        "recorded_verdict": before,
                        "lost": before in STANDING and standing < STANDING[before],
                        "note": row.note,
                    }
                )
        return rows

    def counts(self, column: str = "verdict") -> pd.DataFrame:
        """Count the verdicts (or, with "recorded_verdict", the recorded ones) by chapter."""
        rows = pd.DataFrame(self.rows())
        counts = pd.crosstab(rows["chapter"], rows[column])
        counts = counts.reindex(index=list(self.outcomes), columns=VERDICTS, fill_value=0)
        counts.loc["All"] = counts.sum()
        return counts.rename_axis(index=None, columns=None)

    def details(self, part: str, titles: Mapping[str, str]) -> HTML:
        """Show each chapter of one part of the book as a table that unfolds."""
        sections = []
        for chapter, now in self.outcomes.items():
            if not chapter.startswith(f"{part}/"):
                continue
            rows, recorded = read_published(chapter), read_recorded(chapter)
            runs, caption = {"Ours": now}, f"Source: {now.source}."
            if recorded and not any(verdict in STANDING for verdict in now.verdicts.values()):
                runs = {"Recorded": recorded}
                caption = (
                    f"Not checked in this build, whose source is {now.source}. "
                    f"These are our recorded figures, from the {recorded.source} series."
                )
            table = comparison_html(rows, caption, runs, judged=next(iter(runs)))
            heading = f"{escape(titles[chapter])} (<code>{chapter}</code>, {len(rows)} figures)"
            sections.append(f"<details><summary>{heading}</summary>{table}</details>")
        return HTML("".join(sections))
