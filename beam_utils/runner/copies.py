"""Copies of the chapters: for a class, without solutions; and for Colab, with a set-up cell."""

from pathlib import Path

import nbformat

from beam_utils.runner.chapters import all_chapters
from beam_utils.runner.execution import Notebook
from beam_utils.runner.markup import COLLAPSED, SOLUTION, folded_sections
from beam_utils.support import paths
from beam_utils.support.errors import InputError
from beam_utils.support.files import write_atomically

COLAB_BRANCH = "colab"
# Jupyter's own packages are left out, and whatever Colab has installed keeps its version.
COLAB_SET_UP = """\
# Installs the book's package. No package that Colab already has is changed.
%pip list --format=freeze > installed.txt
%pip install --quiet --constraint installed.txt arch joblib lazy-loader platformdirs python-calamine statsmodels tqdm
%pip install --quiet --no-deps git+{address}"""


def write_notebooks(out: Path, *, solutions: bool, colab_address: str | None = None) -> int:
    """Write the chapters and the pages that they link to, and return how many chapters."""
    files = {page.relative_to(paths.BOOK): page.read_bytes() for page in paths.BOOK.rglob("*.md")}
    files[Path("contents.ipynb")] = (paths.BOOK / "contents.ipynb").read_bytes()
    for chapter in all_chapters():
        notebook = nbformat.read(chapter.path, as_version=4)
        if not solutions:
            _drop_solutions(notebook)
        if colab_address:
            _prepare_for_colab(notebook, colab_address)
        files[Path(f"{chapter.name}.ipynb")] = nbformat.writes(notebook).encode()
    for name, content in files.items():
        if (out / name).exists() and (out / name).read_bytes() != content:
            raise InputError(
                f"{out / name} would be replaced, so nothing was written. Choose another --out."
            )
    for name, content in files.items():
        write_atomically(out / name, content)
    return len(all_chapters())


def _drop_solutions(notebook: Notebook) -> None:
    kept = []
    for cell, hidden in folded_sections(notebook.cells):
        is_solution = cell.cell_type == "markdown" and SOLUTION.match(cell.source)
        answer = nbformat.v4.new_code_cell("# Your answer", id=cell.id)
        kept += [answer] if is_solution else [cell, *hidden]
    notebook.cells = kept


def _prepare_for_colab(notebook: Notebook, address: str) -> None:
    set_up = nbformat.v4.new_code_cell(COLAB_SET_UP.format(address=address), id="colab-set-up")
    notebook.cells.insert(1, set_up)
    folded = [cell for cell in notebook.cells if cell.metadata.get(COLLAPSED)]
    for cell in folded:
        cell.metadata["id"] = cell.id
    notebook.metadata["colab"] = {"collapsed_sections": [cell.id for cell in folded]}
