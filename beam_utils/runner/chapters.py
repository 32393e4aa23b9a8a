"""The chapters of the book, and the parameters that each declares."""

import ast
import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from beam_utils.support import paths
from beam_utils.support.errors import InputError, require_known


@dataclass(frozen=True)
class Parameter:
    default: object
    help: str


@dataclass(frozen=True)
class Chapter:
    name: str
    path: Path

    @property
    def title(self) -> str:
        return "".join(self._cells[0]["source"]).splitlines()[0].lstrip("# ")

    @property
    def code(self) -> list[str]:
        return ["".join(cell["source"]) for cell in self._cells if cell["cell_type"] == "code"]

    @property
    def tags(self) -> set[str]:
        return {tag for cell in self._cells for tag in cell["metadata"].get("tags", [])}

    @property
    def facts(self) -> list[str]:
        return [fact for cell in self._cells for fact in cell["metadata"].get("facts", [])]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Read the cell tagged `parameters`: literal assignments, each with its comment.

        A comment may go on in the next line, which is where papermill allows an equals sign.
        """
        tagged = [cell for cell in self._cells if "parameters" in cell["metadata"].get("tags", [])]
        source = "".join(tagged[0]["source"]) if tagged else ""
        found, source = {}, re.sub(r"\n#\s+as in", ", as in", source)
        for node in ast.parse(source).body:
            if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                last_line = source.splitlines()[(node.end_lineno or 1) - 1]
                comment = last_line.encode()[node.end_col_offset :].decode().strip().lstrip("# ")
                found[node.targets[0].id] = Parameter(ast.literal_eval(node.value), comment)
        return found

    @property
    def defaults(self) -> dict[str, object]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def read_parameters(self, pairs: Iterable[tuple[str, str]]) -> dict[str, object]:
        """Return the values of the command line's NAME VALUE pairs."""
        given = list(pairs)
        self.require_names(name for name, _ in given)
        return {name: self.typed(name, text) for name, text in given}

    def require_names(self, names: Iterable[str]) -> None:
        seen = set()
        for name in names:
            require_known(name, self.parameters, f"a parameter of {self.name}")
            if name in seen:
                raise InputError(f"{name} is set twice. Give it once.")
            seen.add(name)

    def typed(self, name: str, text: str) -> object:
        """Return a value from the command line as typed, or as a number if the default is one."""
        default = self.parameters[name].default
        if text != text.encode(errors="replace").decode():
            raise InputError(f"The value of {name} is not valid UTF-8 text.")
        if not isinstance(default, int | float):
            return text
        try:
            if isinstance(default, bool):
                return {"true": True, "false": False}[text.lower()]
            if math.isfinite(float(text)):
                return type(default)(text)
        except (KeyError, ValueError):
            pass
        kind = {bool: "true or false", int: "a whole number"}.get(type(default), "a number")
        raise InputError(f'{name} must be {kind}, not "{text}".')

    @cached_property
    def _cells(self) -> list[dict]:
        return json.loads(self.path.read_text(encoding="utf-8"))["cells"]


def all_chapters() -> list[Chapter]:
    """Return the chapters in the order of the table of contents."""
    contents = (paths.PROJECT / "_toc.yml").read_text(encoding="utf-8")
    found = [
        Chapter(f"{path.parent.name}/{path.stem}", path)
        for path in paths.BOOK.glob("*/*.ipynb")
        if not path.parent.name.startswith((".", "_"))
    ]
    return sorted(found, key=lambda chapter: contents.find(f"book/{chapter.name}\n"))


def find_chapter(name: str) -> Chapter:
    chapters = {chapter.name: chapter for chapter in all_chapters()}
    name = name.replace("\\", "/").removeprefix("book/").removesuffix(".ipynb")
    require_known(name, chapters, "a chapter")
    return chapters[name]


def select_chapters(names: tuple[str, ...]) -> list[Chapter]:
    """Return the chapters named, or all of them if none is."""
    return [find_chapter(name) for name in names] or all_chapters()
