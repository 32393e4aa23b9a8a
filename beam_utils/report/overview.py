"""What the scorecard shows above its rows: claims, scores, a picture, and open choices."""

from collections.abc import Mapping, Sequence
from html import escape

import pandas as pd
from IPython.display import HTML
from matplotlib.figure import Figure

from beam_utils.display import plotting
from beam_utils.report.choices import read_alternatives, read_choices
from beam_utils.report.claims import read_claims
from beam_utils.report.published import DIFFERS, REPRODUCED, SAME_CONCLUSION
from beam_utils.report.scorecard import PAPERS, Scorecard, score

MARKS = {
    REPRODUCED: ("o", plotting.GREEN),
    SAME_CONCLUSION: ("s", plotting.BLUE),
    DIFFERS: ("x", plotting.RED),
}


def claims_table(scorecard: Scorecard, paper: str) -> HTML:
    rows = []
    for claim in read_claims(paper):
        verdict = claim.verdict(scorecard.outcomes)
        chapter, mark, section = claim.link.partition("#")
        link = f'<a href="{paper}/{chapter}.html{mark}{section}">See the chapter.</a>'
        evidence = escape(claim.evidence_text(scorecard.outcomes))
        rows.append(
            f"<td><strong>{escape(claim.claim)}</strong><br>{evidence} {link}</td>"
            f'<td class="beam-verdict beam-{verdict.replace(" ", "-")}">{verdict}</td>'
        )
    return _table(["Claim and evidence", "Verdict"], rows)


def scores(scorecard: Scorecard) -> pd.DataFrame:
    """Return, by paper, how many of the estimates and findings from data are reproduced."""
    groups = {title: scorecard.rows(paper) for paper, title in PAPERS.items()}
    groups["All"] = scorecard.rows()
    return pd.DataFrame({title: _scores(rows) for title, rows in groups.items()}).T


def picture(scorecard: Scorecard) -> Figure:
    """Draw each estimate from data against the published one, a panel a paper."""
    figure, axes = plotting.panels(len(PAPERS), columns=2, height=3.4)
    for axis, (paper, title) in zip(axes, PAPERS.items(), strict=True):
        rows = pd.DataFrame(scorecard.rows(paper)).query("kind == 'estimate'")
        points = rows[["published", "ours"]].apply(pd.to_numeric, errors="coerce").dropna()
        reach = [min(1.5 * points.min(axis=None), -0.1), 1.5 * points.max(axis=None)]
        axis.plot(reach, reach, color=plotting.GREY, linewidth=0.7, linestyle="-")
        for verdict, (marker, colour) in MARKS.items():
            x, y = points[rows["verdict"].reindex(points.index) == verdict].to_numpy().T
            axis.scatter(x, y, 16, colour, marker=marker, alpha=0.7, label=verdict)
        ticks = [tick for tick in (-100, -10, -1, 0, 1, 10, 100) if reach[0] <= tick <= reach[1]]
        for scale, mark in ((axis.set_xscale, axis.set_xticks), (axis.set_yscale, axis.set_yticks)):
            scale("symlog", linthresh=0.1)
            mark(ticks, [str(tick).replace("-", "−") for tick in ticks])
        plotting.label(axis, title, "Ours", "Published")
    plotting.shared_legend(figure, axes[0])
    return figure


def choices_table(scorecard: Scorecard, paper: str) -> HTML:
    """Show each open choice with the paper's recorded score under it, and under each alternative."""
    ours = [row | {"verdict": row["recorded_verdict"]} for row in scorecard.rows(paper)]
    recorded, lines, previous = read_alternatives(paper), [], ""
    for choice in read_choices(paper):
        if choice.choice != previous:
            when = "after" if choice.after_seeing == "yes" else "without"
            lines.append(
                f"<td><strong>{escape(choice.choice)}.</strong> {_sentence(choice.text)}<br>"
                f"<em>Ours, chosen {when} comparing with the paper:</em> {_sentence(choice.ours)}</td>"
                f"{_cells(ours)}"
            )
        changed = {chapter: recorded[run] for chapter, run in choice.runs().items()}
        other = [
            row | {"verdict": changed.get(row["chapter"], {}).get(row["key"], row["verdict"])}
            for row in ours
        ]
        lines.append(f"<td><em>Instead:</em> {_sentence(choice.alternative)}</td>{_cells(other)}")
        previous = choice.choice
    return _table(
        ["What the text leaves open", "Estimates reproduced", "Findings reproduced"], lines
    )


def _sentence(text: str) -> str:
    return escape(f"{text[0].upper()}{text[1:].removesuffix('.')}.")


def _scores(rows: Sequence[Mapping[str, object]]) -> dict[str, str]:
    counts = {"Estimates": score(rows, "estimate"), "Findings in words": score(rows, "finding")}
    return {
        name: f"{reproduced} of {checkable} ({reproduced / max(checkable, 1):.0%})"
        for name, (reproduced, checkable) in counts.items()
    }


def _cells(rows: Sequence[Mapping[str, object]]) -> str:
    return "".join(f"<td>{text}</td>" for text in _scores(rows).values())


def _table(headings: Sequence[str], rows: Sequence[str]) -> HTML:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return HTML(
        '<div class="beam-table beam-comparison tex2jax_ignore mathjax_ignore">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
