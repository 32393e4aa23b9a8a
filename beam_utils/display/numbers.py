"""Numbers as text, in any units."""

from numbers import Integral, Real

import pandas as pd


def cell_text(value: object) -> str:
    """Return a cell of a table: a number keeps at least four digits, and a missing one is blank."""
    if pd.isna(value) is True:
        return ""
    if not isinstance(value, Real) or isinstance(value, Integral):
        return str(value)
    number = float(value)
    if number == 0:
        return "0"
    return f"{number:.3f}" if 1 <= abs(number) < 1e9 else f"{number:#.4g}"


def p_text(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"
