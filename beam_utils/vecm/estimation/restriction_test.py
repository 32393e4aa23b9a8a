"""What a likelihood-ratio test of a model's restrictions returns."""

from dataclasses import dataclass

import pandas as pd

from beam_utils.display.results import ChiSquaredTest

ADVICE_BELOW = 0.1


@dataclass(frozen=True, repr=False)
class RestrictionTest(ChiSquaredTest):
    """`pvalue` is the chi-squared one, which rejects true relations far too often in samples of
    the usual length. With `draws`, `bootstrap_pvalue` is the one to trust; otherwise it is None.
    """

    bootstrap_pvalue: float | None = None
    bootstrap_method: str = ""

    def sections(self) -> list[tuple[str, pd.DataFrame]]:
        ((caption, table),) = super().sections()
        if self.bootstrap_pvalue is not None:
            table = table.rename(columns={"p-value": "Chi-squared p-value"})
            table = table.set_axis(["Likelihood ratio"])
            table["Bootstrap p-value"] = self.bootstrap_pvalue
            caption += f" {self.bootstrap_method}."
        elif self.pvalue < ADVICE_BELOW:
            caption += (
                " This test rejects true restrictions too often in small samples:"
                " bootstrap it with model.test(..., draws=999)."
            )
        return [(caption, table)]
