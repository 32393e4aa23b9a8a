"""A result that raised an `InferenceWarning` repeats it whenever it is shown."""

from collections.abc import Sequence

import pandas as pd


def with_cautions(
    sections: list[tuple[str, pd.DataFrame]], cautions: Sequence[str]
) -> list[tuple[str, pd.DataFrame]]:
    """Return the sections with the cautions after the first caption."""
    (caption, table), *others = sections
    if cautions:
        caption = f"{caption.removesuffix('.')}. Caution: {' '.join(cautions)}"
    return [(caption, table), *others]
