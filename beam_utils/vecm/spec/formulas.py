"""Parse a relation such as "m + a*inf + a*onr - 1.2*y". Nothing in it is ever evaluated."""

import math
import re
from dataclasses import dataclass

from beam_utils.support.errors import InputError, suggestion

TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
      | (?P<name>[^\W\d][\w.]*)
      | `(?P<quoted>[^`]+)`
      | (?P<operator>[-+*−])
      | (?P<other>\S)
    )""",
    re.VERBOSE,
)
GRAMMAR = 'Write a sum of terms such as "m - 2*y + a*r", with `backticks` round an unusual name.'


@dataclass(frozen=True)
class Term:
    """`weight` times `variable`, times the free coefficient `coefficient` if there is one."""

    variable: str
    weight: float
    coefficient: str | None


def parse_relation(name: str, formula: str, variables: tuple[str, ...]) -> list[Term]:
    if not isinstance(formula, str) or not formula.strip():
        raise InputError(f'Relation "{name}" is not a formula: {formula!r}. {GRAMMAR}')
    terms = [_term(name, factors, variables) for factors in _products(name, formula)]
    named = [term.variable for term in terms]
    for variable in named:
        if named.count(variable) > 1:
            raise InputError(f'Relation "{name}" names "{variable}" twice. Give it one term.')
    if not any(term.weight for term in terms):
        raise InputError(f'Relation "{name}" has only zero coefficients.')
    return [term for term in terms if term.weight]


def _products(name: str, formula: str) -> list[list[float | str]]:
    """Split a formula into its terms, each a list of numbers (the sign included) and names."""
    products: list[list[float | str]] = [[]]
    expect_factor = True
    for token in TOKEN.finditer(formula.rstrip()):
        kind = token.lastgroup or "other"
        text = token[kind]
        if kind == "operator" and text != "*":
            if not expect_factor:
                products.append([])
            products[-1].append(1.0 if text == "+" else -1.0)
            expect_factor = True
        elif kind == "operator" and not expect_factor:
            expect_factor = True
        elif kind in ("number", "name", "quoted") and expect_factor:
            products[-1].append(float(text) if kind == "number" else text)
            expect_factor = False
        else:
            raise InputError(
                f'Relation "{name}" has an unexpected "{text}" at position '
                f"{token.start(kind) + 1}. {GRAMMAR}"
            )
    if expect_factor:
        raise InputError(f'Relation "{name}" ends in an operator. {GRAMMAR}')
    return products


def _term(name: str, factors: list[float | str], variables: tuple[str, ...]) -> Term:
    weight = math.prod(factor for factor in factors if isinstance(factor, float))
    names = [factor for factor in factors if isinstance(factor, str)]
    if not names:
        raise InputError(f'Relation "{name}" has a bare number. For a constant write "2*const".')
    if not math.isfinite(weight):
        raise InputError(f'Relation "{name}" gives "{names[-1]}" a coefficient that is not finite.')
    *coefficients, variable = names
    if variable in ("const", "trend") and variable not in variables:
        case = "restricted_constant" if variable == "const" else "restricted_trend"
        raise InputError(
            f'Relation "{name}" names "{variable}", which is inside the relations only with '
            f'deterministic="{case}".'
        )
    if variable not in variables:
        raise InputError(
            f'Relation "{name}" names "{variable}", which is not a variable. '
            f"{suggestion(variable, variables)}"
        )
    if len(coefficients) > 1 or set(coefficients) & set(variables):
        raise InputError(
            f'Relation "{name}" multiplies {" by ".join(names)}. A relation is linear: a term is '
            "one variable times at most one free coefficient, whose name is not a variable's."
        )
    return Term(variable, float(weight), coefficients[0] if coefficients else None)
