"""Run one chapter and write the notebook, the page and `results.json`."""

import json
from collections.abc import Mapping
from pathlib import Path

import nbformat

from beam_utils.files import write_atomically
from beam_utils.report.outcome import Outcome
from beam_utils.runner.chapters import Chapter
from beam_utils.runner.execution import execute
from beam_utils.runner.page import standalone_page
from beam_utils.runner.site import outcome_of


def run_chapter(
    chapter: Chapter, parameters: Mapping[str, object], out: Path, *, progress: bool = False
) -> Outcome:
    """Nothing in `out` changes until the chapter has run to its end."""
    notebook = execute(chapter, parameters, progress=progress)
    outcome = outcome_of(chapter.name, notebook)
    defaults = {name: parameter.default for name, parameter in chapter.parameters.items()}
    results = {
        "source": outcome.source,
        "parameters": defaults | dict(parameters),
        "figures": outcome.figures,
    }
    files = {
        f"{chapter.path.stem}.ipynb": nbformat.writes(notebook),
        f"{chapter.path.stem}.html": standalone_page(notebook, chapter.title),
        "results.json": json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False) + "\n",
    }
    for name, content in files.items():
        write_atomically(out / name, content)
    return outcome
