"""Building a small stand-in book: what is executed again, and what stops the build."""

import shutil

import nbformat
import pytest
import yaml

from beam_utils import paths
from beam_utils.errors import ChapterError
from beam_utils.runner import cache, site
from beam_utils.runner.chapters import all_chapters

CLOSING = """from beam_utils.data.source import NO_DATA
from beam_utils.report import Report
Report("part/one", NO_DATA).close("Done.")"""


def write_chapter(name, code, text="Text."):
    cells = [nbformat.v4.new_markdown_cell(f"# {name}\n\n{text}"), nbformat.v4.new_code_cell(code)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
        paths.BOOK / f"{name}.ipynb",
    )


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name in ("_config.yml", "book/references.bib", "book/_static/book.css"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(paths.PROJECT / name, tmp_path / name)
    for name, folder in {
        "PROJECT": "",
        "BOOK": "book",
        "PUBLISHED": "published",
        "RECORDED": "recorded",
    }.items():
        monkeypatch.setattr(paths, name, tmp_path / folder)
    (paths.BOOK / "part").mkdir()
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/part/one\n")
    return tmp_path


def test_a_failed_cell_fails_the_build(project):
    write_chapter("part/one", "1 / 0")
    with pytest.raises(ChapterError, match="ZeroDivisionError"):
        site.build(project, print)
    assert not (project / "_build" / "html").exists()


def test_a_warning_fails_the_build(project):
    write_chapter("part/one", CLOSING, "See [this](nowhere.md).")
    with pytest.raises(ChapterError, match="nowhere"):
        site.build(project, print)


def test_only_what_changed_is_executed_again(project, monkeypatch):
    executed = []
    monkeypatch.setattr(
        cache,
        "execute",
        lambda chapter, _: executed.append(chapter.name) or nbformat.v4.new_notebook(),
    )
    monkeypatch.setattr(paths, "PACKAGE", project / "package")
    monkeypatch.setenv("BEAM_DATA", str(project / "series"))

    def after_writing(name, text):
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(text)
        executed.clear()
        cache.Cache(project / "cache", print).all_executed(all_chapters())
        return sorted(executed)

    both = ["part/one", "part/two"]
    after_writing("book/part/one.ipynb", "first")
    assert after_writing("book/part/two.ipynb", "first") == ["part/two"]
    assert after_writing("book/notes.md", "prose") == []
    assert after_writing("book/part/one.ipynb", "second") == ["part/one"]
    assert after_writing("published/part/two.csv", "rows") == ["part/two"]
    for name in ("series/ca_cpi.csv", "package/vecm/model.py"):
        assert after_writing(name, "1") == both
        assert after_writing(name, "2") == both


def test_launch_buttons_wait_for_an_address(monkeypatch):
    monkeypatch.delenv("BEAM_REPOSITORY", raising=False)
    configured = yaml.safe_load((paths.PROJECT / "_config.yml").read_text())
    assert ("launch_buttons" in yaml.safe_load(site.sources({})["_config.yml"])) == (
        "repository" in configured
    )
    monkeypatch.setenv("BEAM_REPOSITORY", "https://github.com/OWNER/NAME")
    config = yaml.safe_load(site.sources({})["_config.yml"])
    assert (
        config["repository"]["url"].endswith("OWNER/NAME")
        and config["launch_buttons"]["binderhub_url"]
    )
