"""Hold what a chapter's prose says of its default run to that run.

A text cell's metadata lists `facts`. Each is "0.31 = expression", which must round to that number,
"1981-08 = expression", which must print as that date, or an expression that must be true.
"""

import re
from collections.abc import Sequence
from typing import Any

# A passage that opens so is about the default run, and stays true when a reader changes that.
OPENING = re.compile(r"On the (?:paper|draft|book)'s sample|With the book's settings")
STATED = re.compile(r"([-+−]?\d[\d,]*(?:\.\d+)?|\d{4}(?:-\d\d|Q\d)) = (.+)", re.DOTALL)
DECIMAL = re.compile(r"(?<![\w.])\d[\d,]*\.\d+(?!\w)")


def check_facts(facts: Sequence[str], variables: dict[str, Any]) -> None:
    """Print each fact that is false. A number without a sign stands for a size."""
    for fact in facts:
        stated = STATED.fullmatch(fact)
        try:
            value = eval(stated[2] if stated else fact, dict(variables))
            holds = _agrees(stated[1], value) if stated else bool(value)
        except Exception as error:
            value, holds = repr(error), False
        if not holds:
            print(f"{fact}, but it is {value}")


def unheld_numbers(text: str, facts: Sequence[str]) -> list[str]:
    """Return the decimals, from the first passage about the default run on, that no fact holds."""
    opening = OPENING.search(text)
    held = {stated[1].lstrip("+-−") for stated in map(STATED.fullmatch, facts) if stated}
    passage = re.split(r"\n#+ ", text[opening.start() :])[0] if opening else ""
    return [n for n in DECIMAL.findall(re.sub(r"\]\([^)]*\)", "", passage)) if n not in held]


def _agrees(text: str, value: Any) -> bool:
    if re.fullmatch(r"\d{4}[-Q]\d+", text):
        return str(value) == text
    number = float(value) if text[0] in "+-−" else abs(float(value))
    half_a_place = 0.5 * 10.0 ** -len(text.partition(".")[2])
    return abs(number - float(text.replace(",", "").replace("−", "-"))) <= 1.001 * half_a_place
