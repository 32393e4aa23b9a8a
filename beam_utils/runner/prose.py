"""Render a chapter's MyST text without Sphinx, which needs the whole book to resolve a link."""

import re
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

DIRECTIVE = re.compile(r"\{([\w:-]+)\}\s*(.*)")
OPTIONS = re.compile(r"\A(?:[ \t]*:[\w-]+:.*\n?)*")
# A link with a scheme, or to a place on this page, still leads somewhere outside the book.
WORKING_LINK = re.compile(r"#|https?:|mailto:")


class Prose:
    """Renders the text cells of one page, in order: exercises are numbered as they come."""

    def __init__(self) -> None:
        self._exercises = 0
        self._markdown = (
            MarkdownIt("commonmark", {"typographer": True})
            .enable(["table", "smartquotes"])
            .use(dollarmath_plugin, renderer=lambda tex, how: _math(tex, how["display_mode"]))
            .use(amsmath_plugin)
            .use(anchors_plugin, max_level=3)
        )
        self._markdown.add_render_rule("fence", lambda _, tokens, i, *__: self._fence(tokens[i]))
        self._markdown.core.ruler.push("links_into_the_book", _unlink_the_book)

    def render(self, text: str) -> str:
        return self._markdown.render(text)

    def _fence(self, token: Token) -> str:
        directive = DIRECTIVE.fullmatch(token.info.strip())
        if not directive:
            return f"<pre>{escape(token.content)}</pre>"
        name, body = directive[1], OPTIONS.sub("", token.content)
        # NAME-start and NAME-end stand in separate cells, with code between them.
        kind, _, edge = name.partition("-")
        opening, closing = self._box(kind, directive[2])
        if edge == "end":
            return closing
        return opening + self.render(body) + ("" if edge == "start" else closing)

    def _box(self, kind: str, argument: str) -> tuple[str, str]:
        if kind == "solution":
            return '<details class="box"><summary>Solution</summary>', "</details>"
        self._exercises += 1
        title = f"Exercise {self._exercises}. {self._markdown.renderInline(argument)}"
        return f'<aside class="box"><p class="box-title">{title}</p>', "</aside>"


def _math(tex: str, display: bool) -> str:
    return rf"\[{escape(tex)}\]" if display else rf"\({escape(tex)}\)"


def _unlink_the_book(state: Any) -> None:
    """Keep the words of a link to another page of the book, which does not travel with this one."""
    for block in state.tokens:
        inside = False
        for token in block.children or []:
            if token.type == "link_open" and not WORKING_LINK.match(token.attrs["href"]):
                page = re.sub(r"^(\.\./)+|\.(ipynb|md)(#.*)?$", "", token.attrs["href"])
                token.tag, inside = "span", True
                token.attrs = {"class": "in-the-book", "title": f"In the BEAM book: {page}"}
            elif token.type == "link_close" and inside:
                token.tag, inside = "span", False
