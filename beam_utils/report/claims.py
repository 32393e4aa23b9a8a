"""Each paper's headline claims (`data/published/claims`), judged from the figures of its chapters."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from beam_utils.report.outcome import Outcome, read_recorded
from beam_utils.report.published import DIFFERS, REPRODUCED, SAME_CONCLUSION, as_text, read_rows

HOLDS, IN_PART, FAILS, UNTESTABLE = "holds", "holds in part", "fails", "cannot be tested"
SUPPORTS = {REPRODUCED: True, SAME_CONCLUSION: True, DIFFERS: False}
# A figure in a sentence, as in {cointegration:table2.lr:.2f}.
FIGURE = re.compile(r"\{(\w+):([^:{}]+)(?::([^{}]*))?\}")


@dataclass(frozen=True)
class Claim:
    """One row of a paper's file. `data/README.md` explains the columns."""

    paper: str
    claim: str
    tests: str
    evidence: str
    link: str

    def verdict(self, outcomes: Mapping[str, Outcome]) -> str:
        support = {self._supports(outcomes, *test.split(":")) for test in self.tests.split()} - {
            None
        }
        if len(support) != 1:
            return IN_PART if support else UNTESTABLE
        return HOLDS if support.pop() else FAILS

    def evidence_text(self, outcomes: Mapping[str, Outcome]) -> str:
        def filled(match: re.Match[str]) -> str:
            figure = self._outcome(outcomes, match[1]).figures[match[2]]
            return format(figure, match[3]) if match[3] else as_text(figure)

        return FIGURE.sub(filled, self.evidence)

    def _outcome(self, outcomes: Mapping[str, Outcome], chapter: str) -> Outcome:
        """A scorecard has no run of a chapter that replicates no figure, so take its recording."""
        name = f"{self.paper}/{chapter}"
        return outcomes.get(name) or read_recorded(name) or outcomes[name]

    def _supports(self, outcomes: Mapping[str, Outcome], chapter: str, key: str) -> bool | None:
        outcome = self._outcome(outcomes, chapter)
        if key in outcome.verdicts:
            return SUPPORTS.get(outcome.verdicts[key])
        figure = outcome.figures[key]
        if not isinstance(figure, bool):
            raise TypeError(f"{key} is neither a published figure nor a truth value.")
        return figure


def read_claims(paper: str) -> list[Claim]:
    return [Claim(paper, **row) for row in read_rows(f"claims/{paper}")]
