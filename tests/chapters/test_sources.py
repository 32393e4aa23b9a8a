"""The notebooks as a reader opens them: plain Markdown, in order, with prose that is held to a run."""

import re
from itertools import pairwise

import nbformat
import pytest

from beam_utils.report.facts import OPENING, check_facts, unheld_numbers
from beam_utils.runner.chapters import all_chapters
from beam_utils.runner.markup import (
    CITATION,
    COLLAPSED,
    EXERCISE,
    REFERENCE,
    SOLUTION,
    folded_sections,
    heading_level,
)
from beam_utils.support import paths

CHAPTERS = all_chapters()
chapters = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.name)
lessons = pytest.mark.parametrize(
    "chapter", [c for c in CHAPTERS if "one-screen" not in c.tags], ids=lambda chapter: chapter.name
)
REFERENCES = dict(REFERENCE.findall((paths.BOOK / "references.md").read_text(encoding="utf-8")))


def cells_of(chapter):
    return nbformat.read(chapter.path, as_version=4).cells


def texts_of(chapter):
    return [cell.source for cell in cells_of(chapter) if cell.cell_type == "markdown"]


@chapters
def test_the_source_is_clean_and_plain(chapter):
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells_of(chapter))
    assert chapter.parameters and all(parameter.help for parameter in chapter.parameters.values())
    assert f"book/{chapter.name}\n" in (paths.PROJECT / "_toc.yml").read_text()
    imported = re.findall(r"^(?:from|import) (beam_utils\S*)", "\n".join(chapter.code), re.M)
    assert set(imported) <= {"beam_utils", "beam_utils.papers", "beam_utils.report"}
    text = "\n".join(texts_of(chapter))
    assert not re.findall(
        r"```\{|^:::|\{(?:cite\S*|ref|doc|term|eq|math)\}`|^\(\S+\)=$", text, re.M
    )
    assert set(CITATION.findall(text)) <= set(REFERENCES)


@lessons
def test_it_opens_with_its_answer_and_ends_with_further_reading(chapter):
    opening, *_, reading, _ = texts_of(chapter)
    assert all(f"**{part}" in opening for part in ("The question", "The answer", "You will learn"))
    assert reading.startswith("## Further reading") and CITATION.search(reading)


@lessons
def test_each_exercise_has_a_folded_solution_that_says_what_it_found(chapter):
    sections = list(folded_sections(cells_of(chapter)))
    exercises = [place for place, (cell, _) in enumerate(sections) if EXERCISE.match(cell.source)]
    assert len(exercises) >= 2
    for number, place in enumerate(exercises, 1):
        assert sections[place][0].source.startswith(f"### Exercise {number}")
        solution, hidden = sections[place + 1]
        assert SOLUTION.match(solution.source) and solution.metadata.get(COLLAPSED)
        assert [solution, *hidden][-1].cell_type == "markdown"
    # The site cannot fold across a heading.
    assert all(heading_level(cell) == 7 for _, hidden in sections for cell in hidden)


@chapters
def test_each_figure_is_interpreted_in_words_that_facts_hold(chapter):
    cells = cells_of(chapter)
    for place, cell in enumerate(cells):
        if "mystnb" in cell.metadata:
            passages = [c for c in cells[place + 1 : place + 4] if c.cell_type == "markdown"]
            assert any(OPENING.search(c.source) and c.metadata.get("facts") for c in passages), (
                place
            )
        if cell.cell_type == "markdown":
            assert unheld_numbers(cell.source, cell.metadata.get("facts", [])) == [], place


def test_a_false_fact_is_reported(capsys):
    true = ["0.31 = x", "-0.3 = x", "x < 0", "1981-08 = date", "1,200 = n"]
    false = ["0.32 = x", "+0.31 = x", "x > 0", "1981-09 = date", "0.31 = missing"]
    check_facts([*true, *false], {"x": -0.312, "date": "1981-08", "n": 1200})
    assert [line.split(", but")[0] for line in capsys.readouterr().out.splitlines()] == false
    assert unheld_numbers("At 9.9. On the paper's sample, 0.31 and 0.5.", true) == ["0.5"]


def test_the_contents_and_the_links_between_chapters_follow_the_book():
    contents = nbformat.read(paths.BOOK / "contents.ipynb", as_version=4).cells[0].source
    listed = re.findall(r"^(\d+)\. \[(.+)\]\((.+)\.ipynb\)$", contents, re.M)
    assert listed == [(str(n), c.title, c.name) for n, c in enumerate(CHAPTERS, 1)]
    for chapter, following in pairwise(CHAPTERS):
        assert f"[Next chapter](../{following.name}.ipynb)" in texts_of(chapter)[-1]
        assert f"[Previous chapter](../{chapter.name}.ipynb)" in texts_of(following)[-1]
