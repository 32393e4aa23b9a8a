"""The built book, as a reader's browser meets it."""

import io
import json
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
import yaml
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect

from beam_utils.runner.chapters import all_chapters
from beam_utils.runner.explorer import GRID
from beam_utils.runner.pdf import whole_book, write_pdf
from beam_utils.runner.recording import needs_series
from beam_utils.support import paths

HTML = paths.PROJECT / "_build" / "html"
CONTENTS = yaml.safe_load((paths.PROJECT / "_toc.yml").read_text())
PAGES = [
    CONTENTS["root"],
    *(entry["file"] for part in CONTENTS["parts"] for entry in part["chapters"]),
]
pages = pytest.mark.parametrize("name", PAGES)


class Silent(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site():
    assert (HTML / "index.html").is_file(), "Build the book first."
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Silent, directory=HTML)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pages
def test_a_page_renders_offline_and_fits_a_phone(site, page, name):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{site}/{name}.html")
    if page.locator("article .math").count():
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise")
        expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
        expect(page.locator("mjx-merror")).to_have_count(0)
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden').forEach(d => d.classList.remove('toggle-hidden'))"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(
        "[...document.querySelectorAll('article img')].every(i => i.naturalWidth && i.alt)"
    )
    edges = "cells => cells.map(cell => cell.getBoundingClientRect().right)"
    assert max(page.eval_on_selector_all(".beam-verdict", edges), default=0) <= 375
    assert page.problems == []


@pages
def test_links_and_citations_lead_somewhere(name):
    path = HTML / f"{name}.html"
    for link in parsed(path).select("a[href]"):
        address = urlsplit(link["href"])
        if not address.scheme:
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            assert target.is_file(), link["href"]
            if address.fragment and link.find_parent("article"):
                assert parsed(target).find(id=unquote(address.fragment)), link["href"]
    prose = " ".join(paragraph.get_text() for paragraph in parsed(path).select("article p"))
    assert "{cite" not in prose and "```" not in prose
    assert str(paths.PROJECT) not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda chapter: chapter.name)
def test_the_download_is_the_chapter(chapter):
    path = HTML / "book" / f"{chapter.name}.html"
    download = path.parent / parsed(path).select_one("a.btn-download-source-button")["href"]
    served, source = (
        json.loads(file.read_text(encoding="utf-8"))["cells"] for file in (download, chapter.path)
    )
    assert [cell["source"] for cell in served] == [cell["source"] for cell in source]


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda chapter: chapter.name)
def test_a_chapter_shows_real_results_and_says_whence(chapter):
    article = parsed(HTML / "book" / f"{chapter.name}.html").article
    line = article.select_one(".beam-provenance").get_text()
    assert line.startswith("Recorded" if needs_series(chapter) else "Executed in this build")
    assert f"beam-book run {chapter.name}" in line
    assert not article.select(".beam-source-simulated, .beam-not-checked")


def test_the_front_page_leads_into_the_book(site, page):
    page.goto(site)
    expect(page.locator("article h1")).to_contain_text("The BEAM book")


def test_search_finds_cointegration(site, page):
    page.goto(f"{site}/search.html?q=cointegration")
    expect(page.locator("#search-results a[href*='beam/theory']").first).to_be_visible(
        timeout=20_000
    )


def test_a_solution_unfolds(site, page):
    page.goto(f"{site}/book/beam/cointegration.html")
    solution = page.locator(".solution").first
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    folded = solution.bounding_box()["height"]
    solution.locator(".admonition-title").click(position={"x": 10, "y": 10})
    expect(solution.locator(".cell_output").first).to_be_visible()
    page.wait_for_function(
        "height => document.querySelector('.solution').offsetHeight > 3 * height", arg=folded
    )


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_figures_and_tables_read_in_both_themes(site, page, theme):
    page.emulate_media(color_scheme=theme)
    page.goto(f"{site}/book/beam/shocks.html")
    expect(page.locator("html")).to_have_attribute("data-theme", theme)
    page.locator(".beam-audit > summary").first.evaluate(
        "summary => summary.parentNode.open = true"
    )
    page.evaluate("document.querySelectorAll('.beam-fold').forEach(fold => fold.open = true)")
    for selector in ("article figure img", ".beam-comparison table", ".beam-opening"):
        shot = Image.open(io.BytesIO(page.locator(selector).first.screenshot()))
        grey = np.asarray(shot.convert("L"), dtype=float)
        assert np.mean(abs(grey - np.median(grey)) > 100) > 0.005, (
            f"{selector} has too little contrast"
        )


def test_there_is_one_search_box_and_chapters_are_numbered(site, page):
    page.goto(f"{site}/book/{all_chapters()[-1].name}.html")
    expect(page.locator(".search-button-field:visible")).to_have_count(1)
    expect(page.locator("#pst-header:visible")).to_have_count(0)
    expect(page.locator("article h1")).to_contain_text(f"{len(all_chapters())}.")


def test_the_pdf_holds_the_whole_book(tmp_path):
    document = BeautifulSoup(whole_book(HTML), "html.parser")
    assert len(document.select("article")) == len(PAGES)
    targets = {element["id"] for element in document.select("[id]")}
    assert {link["href"][1:] for link in document.select("nav a")} <= targets
    printed = write_pdf(HTML, tmp_path / "book.pdf").read_bytes()
    assert printed.startswith(b"%PDF") and printed.count(b"/Type /Page\n") > 5 * len(all_chapters())


def test_the_explorer_follows_its_controls(site, page):
    page.goto(f"{site}/book/explorer.html")
    grid = json.loads(GRID.read_text(encoding="utf-8"))
    drawn = "document.querySelectorAll('#explorer-panels > div')[1].data[3].y"
    assert page.evaluate(drawn) == grid[0]["values"]["supply.y"][:-1]
    for name, value in {"start": "1983-01", "end": "2019-12", "lags": "4", "shock": "yus"}.items():
        page.select_option(f"#explorer [name={name}]", value)
    point = next(p for p in grid if (p["start"], p["end"], p["lags"]) == ("1983-01", "2019-12", 4))
    assert page.evaluate(drawn) == point["values"]["yus.y"][:-1]
    expect(page.locator("#explorer tbody tr").first).to_contain_text(
        f"{point['statistic']:.2f}7.02"
    )
    expect(page.locator("#explorer-verdict")).to_contain_text("rejects the three relations")
    page.click("#explorer button")
    expect(page.locator("#explorer-verdict")).to_contain_text("does not reject")
    assert page.problems == []
