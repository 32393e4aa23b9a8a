"""Kasumovich's (1996) printed statistics and vectors, put to our critical values and our data."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from beam_utils.analyses.critical_values import CriticalValues
from beam_utils.papers.money_shocks.designs import LABELS
from beam_utils.papers.money_shocks.specification import Study
from beam_utils.papers.money_shocks.tables import formulas, in_paper_units, relation_figures, scales
from beam_utils.vecm.fit import VECMFit

TITLES = {
    "free": "Unrestricted",
    "restricted": "Restricted",
    "constants": "Restricted, printed constants",
}
# The number of variables, then each statistic from rank 0. Table 1's third L-max is a misprint.
_RANK_TESTS = {
    "Benchmark": (4, [31.68, 24.79], [78.44, 46.75, 21.96]),
    "Open economy": (6, [51.69, 32.97, 31.95], [151.95, 100.27, 67.29]),
    "R-shock": (6, [54.18, 37.27, 32.76], [169.72, 115.54, 78.27]),
}
# By table, in the paper's units and in the order of "terms".
_VECTORS: dict[int, dict[str, Any]] = {
    1: {
        "terms": "m p y R const D81",
        "free": {"gap": [1, -0.834, -0.87, 0.04, 0.55, 0.11]},
        "restricted": {"gap": [1, -1, -0.70, 0.04, -1.66, 0.18]},
    },
    2: {
        "terms": "m p y R pfx pf const D81",
        "free": {
            "gap": [1, 1.08, -0.60, 0.05, -0.42, -2.37, -3.19, 0.22],
            "ppp": [-0.20, 1, -0.29, -0.12, 2.27, -1.10, 5.18, 0.63],
        },
        "restricted": {
            "gap": [1, -1, -0.73, 0.08, 0, 0, 6.23, 0.15],
            "ppp": [0, 1, 0, 0, -1, -1, -7.48, 0],
        },
    },
    3: {
        "terms": "mp dp y R dpf Rf const D81",
        "free": {
            "gap": [1, -0.04, -0.85, 0.06, 0.05, -0.03, 0.07, 0.32],
            "parity": [-8.93, 0.45, 4.98, 1, -0.75, -0.73, 25.94, -3.35],
        },
        "restricted": {
            "gap": [1, 0, -0.87, 0.03, 0, 0, 1.04, 0.31],
            "parity": [0, -1, 0, 1, 1, -1, 5.43, 0],
        },
    },
}


def relations_found(values: CriticalValues) -> pd.DataFrame:
    """Count the relations in Tables 1 to 3 by the simulated and the large-sample critical values."""

    def count(observed: list[float], variables: int, critical: pd.Series) -> str:
        kept = [rank for rank, value in enumerate(observed) if value <= critical[variables - rank]]
        return str(kept[0]) if kept else f"{len(observed)} or more"

    kinds = {"Simulated": values.table, "Usual": values.large_sample}
    return pd.DataFrame(
        {
            (f"{level}%", kind): {
                (title, test): count(observed, variables, critical[f"{name}_cv{level}"])
                for title, (variables, lmax, trace) in _RANK_TESTS.items()
                for name, test, observed in (("lmax", "L-max", lmax), ("trace", "Trace", trace))
            }
            for level in (90, 95)
            for kind, critical in kinds.items()
        }
    )


def fits(study: Study) -> dict[str, VECMFit]:
    """Return the study's model under each set of vectors that its table prints."""
    found = {vectors: imposed(study, vectors) for vectors in ("free", "restricted")}
    if "ppp" in study.relations:
        found["constants"] = imposed(study, "restricted", constants=True)
    return found


def imposed(study: Study, vectors: str, *, constants: bool = False) -> VECMFit:
    """Fit the study's model with its table's "free" or "restricted" vectors held as printed.

    The constants depend on base years that the paper omits, so they are estimated unless asked for.
    """
    printed = _VECTORS[study.design.table]
    beta = pd.DataFrame(printed[vectors], printed["terms"].split())
    beta = beta.div(scales(beta.index), axis=0) * scales(beta.columns)
    beta = beta.loc[list(study.model.spec.relation_terms)]
    relations = formulas(beta if constants else beta.drop("const"))
    if not constants:
        relations = {name: f"{text} + c_{name}*const" for name, text in relations.items()}
    foreign = study.design.foreign if vectors == "restricted" else ()
    return study.model.fit(relations, weakly_exogenous=foreign)


def table3_alpha() -> pd.DataFrame:
    """Return Table 3's restricted α in our units."""
    alpha = pd.DataFrame(
        {
            "gap": [0, 0, -0.902, 5.027, 0.017, -0.081],
            "parity": [0, 0, -0.041, 0.247, -0.001, -0.002],
        },
        ["Rf", "dpf", "R", "dp", "y", "mp"],
    )
    return alpha.mul(scales(alpha.index), axis=0) / scales(alpha.columns)


def figures(fits: Mapping[str, VECMFit]) -> dict[str, object]:
    """Return the estimates of each of `fits`, and the test of its vectors."""
    return {
        f"{name}.{key}": value
        for name, fit in fits.items()
        for key, value in (relation_figures(fit) | {"pvalue": fit.lr_test.pvalue}).items()
        if not key.startswith("beta") or key.endswith("const")
    }


def adjustments(fits: Mapping[str, VECMFit]) -> pd.DataFrame:
    """Return α in the paper's units, a row a relation, with each fit's likelihood ratio test."""
    rows = {
        TITLES[name]: in_paper_units(fit)[1].T.assign(
            **{"Likelihood ratio": fit.lr_test.statistic, "p-value": fit.lr_test.pvalue}
        )
        for name, fit in fits.items()
    }
    return pd.concat(rows).rename(index=LABELS, columns=LABELS)
