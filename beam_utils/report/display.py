"""Tables and computed sentences for a notebook. Their text is never read as markup."""

from collections.abc import Mapping

import pandas as pd
from IPython.display import HTML

from beam_utils.results import html_table, html_text


def table(
    data: pd.DataFrame | pd.Series,
    caption: str = "",
    labels: Mapping[str, str] | None = None,
    *,
    decimals: int = 2,
) -> HTML:
    """Show a rounded table, with `labels` in place of the names of its rows and columns."""
    frame = pd.DataFrame(data).rename(index=labels or {}, columns=labels or {})
    # Lower-case axis names, such as "variable", are for code. A heading is capitalised.
    frame = frame.rename_axis(index=_heading, columns=_heading)
    return HTML(html_table(frame, caption, decimals=decimals))


def say(sentence: str) -> HTML:
    """Show a sentence that holds numbers from this run."""
    return HTML(html_text(sentence, "beam-computed"))


def _heading(name: object) -> object:
    return None if str(name).islower() else name
