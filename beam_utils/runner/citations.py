"""Author-year citations and a list of references, for a page that stands alone."""

from dataclasses import dataclass, field
from functools import cache
from html import escape

from pybtex.database import Entry, parse_file
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

from beam_utils.support import paths


@dataclass
class Citations:
    """Renders the `cite` roles of one page, and remembers what they cited."""

    cited: dict[str, Entry] = field(default_factory=dict)

    def cite(self, keys: str, *, in_brackets: bool) -> str:
        links = []
        for key in map(str.strip, keys.split(",")):
            entry = _entries().get(key)
            if entry is None:
                links.append(escape(key))
                continue
            self.cited[key] = entry
            names, year = _surnames(entry), _plain(entry.fields.get("year", ""))
            authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
            text = f"{authors}, {year}" if in_brackets else f"{authors} ({year})"
            links.append(f'<a href="#reference-{escape(key)}">{escape(text)}</a>')
        return f"({'; '.join(links)})" if in_brackets else ", ".join(links)

    def references(self) -> str:
        entries = Style().format_entries(self.cited.values())
        items = [
            f'<li id="reference-{escape(e.key)}">{e.text.render_as("html")}</li>' for e in entries
        ]
        return f'<h2>References</h2><ul class="references">{"".join(items)}</ul>' if items else ""


@cache
def _entries() -> dict[str, Entry]:
    return dict(parse_file(paths.BOOK / "references.bib", encoding="utf-8").entries)


def _surnames(entry: Entry) -> list[str]:
    people = entry.persons.get("author", [])
    return [_plain(" ".join(person.prelast_names + person.last_names)) for person in people]


def _plain(latex: str) -> str:
    return str(Text.from_latex(latex))
