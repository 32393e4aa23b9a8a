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
    return HTML(html_table(frame, caption, decimals=decimals))


def say(sentence: str) -> HTML:
    """Show a sentence that holds numbers from this run."""
    return HTML(html_text(sentence, "beam-computed"))
