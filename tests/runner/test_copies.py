"""`beam-book notebooks`: the chapters for a class, and for Colab."""

import subprocess
import sys

import nbformat
from click.testing import CliRunner

from beam_utils.cli import main
from beam_utils.runner.chapters import Chapter, all_chapters
from tests.chapters.in_process import run_cells


def notebooks(out, *options):
    return CliRunner().invoke(main, ["notebooks", "--out", str(out), *options])


def test_a_class_gets_the_exercises_without_their_solutions(tmp_path):
    assert notebooks(tmp_path).exit_code == 0
    for chapter in (c for c in all_chapters() if "one-screen" not in c.tags):
        text = (tmp_path / f"{chapter.name}.ipynb").read_text(encoding="utf-8")
        assert "#### Solution" not in text and "Further reading" in text
        assert text.count("# Your answer") == text.count("### Exercise") >= 2
    handed_out = Chapter("beam/inversion", tmp_path / "beam/inversion.ipynb")
    assert run_cells(handed_out)["report"].figures

    handed_out.path.write_text("a student's work")
    again = notebooks(tmp_path)
    assert again.exit_code == 1 and "inversion.ipynb would be replaced" in again.output
    assert handed_out.path.read_text() == "a student's work"


def test_colab_gets_a_set_up_that_keeps_its_own_packages(tmp_path, monkeypatch):
    monkeypatch.delenv("BEAM_REPOSITORY", raising=False)
    assert "BEAM_REPOSITORY" in notebooks(tmp_path, "--colab").output
    monkeypatch.setenv("BEAM_REPOSITORY", "https://github.com/OWNER/NAME")
    assert notebooks(tmp_path, "--colab", "--solutions").exit_code == 0
    notebook = nbformat.read(tmp_path / "beam/shocks.ipynb", as_version=4)
    installs = [line for line in notebook.cells[1].source.splitlines() if "pip install" in line]
    assert "--constraint installed.txt" in installs[0]
    assert installs[1].endswith("--no-deps git+https://github.com/OWNER/NAME")
    assert len(notebook.metadata.colab.collapsed_sections) >= 2


def test_a_chapter_needs_none_of_the_packages_that_colab_does_not_get():
    code = (
        "import sys, beam_utils.report, beam_utils.papers.needs, beam_utils.papers.own_model;"
        "print({'papermill', 'jupyter_book', 'sphinx', 'rdata', 'plotly'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
