"""Rewrite `data/recorded` from runs on the official series."""

import base64

from beam_utils.errors import InputError, counted
from beam_utils.files import write_atomically
from beam_utils.report.outcome import recorded_path
from beam_utils.report.published import NOT_CHECKED
from beam_utils.runner.execution import Notebook
from beam_utils.runner.site import outcome_of


def record(notebooks: dict[str, Notebook]) -> None:
    """Keep each outcome, and the figure of the cell tagged `headline`; or, on a stand-in, nothing."""
    outcomes = {name: outcome_of(name, notebook) for name, notebook in notebooks.items()}
    for name, outcome in outcomes.items():
        if outcome.source in ("moments", "simulated") or NOT_CHECKED in outcome.verdicts.values():
            unchecked = [key for key, verdict in outcome.verdicts.items() if verdict == NOT_CHECKED]
            raise InputError(
                f"{name} ran on the source {outcome.source} and left {counted(len(unchecked), 'figure')} "
                f"unchecked {unchecked[:3]}. Nothing was recorded: that needs the whole series folder."
            )
    for name, notebook in notebooks.items():
        write_atomically(recorded_path(name), outcomes[name].to_json())
        for cell in notebook.cells:
            if "headline" in cell.metadata.get("tags", []):
                picture = next(
                    o.data["image/png"] for o in cell.outputs if "image/png" in o.get("data", {})
                )
                write_atomically(recorded_path(name, ".png"), base64.b64decode(picture))
