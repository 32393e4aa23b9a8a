"""Render the book. Jupyter Book works on a copy that holds the executed notebooks."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import yaml

from beam_utils import paths
from beam_utils.errors import ChapterError
from beam_utils.files import write_atomically
from beam_utils.report.outcome import Outcome
from beam_utils.runner.cache import Cache, Log
from beam_utils.runner.chapters import Chapter, all_chapters
from beam_utils.runner.execution import Notebook


def build(folder: Path, log: Log) -> Path:
    """Execute what has changed, render into `folder`/_build/html and return the first page."""
    work = folder.resolve() / "_build"
    cache = Cache(work / "cache", log)
    notebooks = cache.all_executed(all_chapters())

    outcomes = work / "outcomes"
    _mirror(
        outcomes,
        {f"{name}.json": outcome_of(name, nb).to_json().encode() for name, nb in notebooks.items()},
    )
    summarised = [p for top in (outcomes, paths.PUBLISHED, paths.RECORDED) for p in top.rglob("*")]
    for path in sorted(paths.BOOK.glob("*.ipynb")):
        page = Chapter(path.stem, path)
        parameters = {"results": str(outcomes)} if "results" in page.parameters else {}
        notebook = cache.executed(page, parameters, [*summarised, paths.PROJECT / "_toc.yml"])
        notebook.cells = [
            c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", [])
        ]
        notebooks[page.name] = notebook

    _mirror(work / "source", sources(notebooks))
    render(work / "source", work.parent)
    return work / "html" / "index.html"


def outcome_of(name: str, notebook: Notebook) -> Outcome:
    outcome = Outcome.of_notebook(notebook)
    if outcome is None:
        raise ChapterError(f"{name} does not end by closing its report.")
    return outcome


def sources(notebooks: Mapping[str, Notebook]) -> dict[str, bytes]:
    """Return the files that Jupyter Book reads, by relative path."""
    config = yaml.safe_load((paths.PROJECT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    _add_launch_buttons(config)
    files = {
        path.relative_to(paths.PROJECT).as_posix(): path.read_bytes()
        for path in [*paths.BOOK.rglob("*"), paths.PROJECT / "_toc.yml"]
        if path.is_file() and path.suffix != ".ipynb"
    }
    files["_config.yml"] = yaml.safe_dump(config).encode()
    return files | {
        f"book/{name}.ipynb": nbformat.writes(nb).encode() for name, nb in notebooks.items()
    }


def _add_launch_buttons(config: dict[str, Any]) -> None:
    """Link each page to Binder and to its source, if BEAM_REPOSITORY or _config.yml has an address."""
    repository = config.get("repository", {})
    if address := os.environ.get("BEAM_REPOSITORY") or repository.get("url"):
        config["repository"] = {"branch": "main"} | repository | {"url": address}
        config["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        }
        config["html"]["use_repository_button"] = True


def render(source: Path, folder: Path) -> None:
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    # Without --all a page that has not changed would not repeat its warning.
    options = [
        "--path-output",
        str(folder),
        "--warningiserror",
        "--keep-going",
        "--nitpick",
        "--all",
        "-q",
    ]
    done = subprocess.run(
        [*command, str(source), *options], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise ChapterError(f"Jupyter Book reported problems:\n{done.stdout}{done.stderr}")


def _mirror(folder: Path, files: Mapping[str, bytes]) -> None:
    for path in list(folder.rglob("*")):
        if path.is_file() and path.relative_to(folder).as_posix() not in files:
            path.unlink()
    for name, content in files.items():
        write_atomically(folder / name, content)
