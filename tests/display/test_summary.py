"""`summary()` as text, HTML and LaTeX."""

import re

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose

import beam_utils as bu
from tests import systems
from tests.shared import quarterly, shared_file


@pytest.fixture(scope="module")
def fit():
    return systems.model().fit(systems.RELATIONS)


def table(summary, caption):
    return next(found for title, found in summary.tables if title.startswith(caption))


def test_short_run_errors_as_jmulti():
    fit = bu.VECM(quarterly("peers/e6_data.csv"), 4, seasonal=True).fit(rank=1)
    theirs = pd.read_csv(shared_file("peers/e6_short_run_jmulti.csv"), index_col=[0, 1])
    summary = fit.summary()
    ours = pd.concat({v: table(summary, f'Equation for the change in "{v}"') for v in ("Dp", "R")})
    ours = ours.loc[theirs.index]
    correction = np.sqrt(103 / (103 - 11))  # which JMulTi does not make
    assert_allclose(ours["Estimate"], theirs["estimate"], atol=5e-4)
    assert_allclose(ours["Std. error"] / correction, theirs["se"], atol=5e-4)
    assert_allclose(ours["t-value"] * correction, theirs["t"], atol=5e-4)


def test_errors_under_strict_exogeneity_are_those_of_generalised_least_squares():
    fit = systems.model(lags=3).fit(systems.RELATIONS, strictly_exogenous=["b"])
    design = fit.model.design
    relations = design[[f"L1.{term}" for term in fit.beta.index]].to_numpy() @ fit.beta.to_numpy()
    terms = np.hstack([relations, design[fit.short_run.columns]])
    free = fit.alpha.join(fit.short_run).to_numpy().ravel() != 0
    information = np.kron(np.linalg.inv(fit.covariance), terms.T @ terms)[np.ix_(free, free)]
    ours = fit.alpha_se.join(fit.short_run_se).to_numpy().ravel()
    ratios = ours[free] / np.sqrt(np.diag(np.linalg.inv(information)))
    assert not ours[~free].any() and 1 < ratios[0] < 1.03
    assert_allclose(ratios, ratios[0])


def test_a_fit_reports_its_sample_likelihood_and_criteria(fit):
    facts = table(fit.summary(), "Vector")["Value"]
    assert facts["Sample"] == "1950Q2 to 2025Q1" and facts["Log likelihood"] == fit.loglik
    # Alpha, beta, seven short-run terms an equation, and the covariance.
    assert facts["Free parameters"] == 8 + 2 + 28 + 10
    assert facts["BIC"] == fit.criteria["bic"] == pytest.approx(48 * np.log(298) - 2 * fit.loglik)


def test_small_numbers_keep_their_digits_and_zeros_stay_zero(fit):
    small = systems.model(systems.sample() * [1e-12, 1, 1, 1, 1]).fit(systems.RELATIONS)
    digits = f"{-1e-12 * fit.beta.at['b', 'first']:.3e}"
    for written in (
        small.summary().as_text(),
        small.summary().as_html(),
        small.summary().as_latex(),
    ):
        assert digits in written
    usual, tiny = (
        table(each.identify().summary(50), "Effects in the long run") for each in (fit, small)
    )
    assert_allclose(tiny["t-value"], usual["t-value"], rtol=1e-6)
    assert tiny.at[("permanent2", "a"), "Estimate"] == 0 < tiny.at[("permanent1", "a"), "Estimate"]


def test_every_result_has_a_summary_with_names_as_plain_text():
    name = r"<b>R&D_$1 50% #{x}~^\β"
    fit = bu.VECM(systems.sample().set_axis([name, "[b]", *"cdx"], axis=1)).fit(rank=2)
    shocks = fit.identify(scheme=bu.Recursive(list(fit.alpha.index)))
    escaped = (
        r"\textless{}b\textgreater{}R\&D\_\$1 50\% \#\{x\}"
        r"\textasciitilde{}\textasciicircum{}\textbackslash{}$\beta$"
    )
    for summary in (fit.summary(), shocks.summary(0), bu.toda_yamamoto_test(fit, name).summary()):
        page, latex = BeautifulSoup(summary.as_html(), "html.parser"), summary.as_latex()
        assert name in summary.as_text() and name in page.text and not page.find("b")
        assert escaped in latex and "[b]" not in latex
        assert not re.search(r"(?<!\\)[%#_]", latex)


def test_latex_splits_a_large_table_and_loses_no_cell():
    cells = pd.DataFrame(np.arange(1000, 1900).reshape(45, 20))
    latex = bu.latex_table(cells, "Large")
    assert sorted(map(int, re.findall(r"\d{4}", latex))) == list(range(1000, 1900))
    assert latex.count(r"\begin{tabular}") == 4 and latex.count("(continued)") == 3
