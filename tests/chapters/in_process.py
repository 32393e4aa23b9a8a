"""Run a chapter's code without a kernel, which is quick enough to try many settings."""

import json

from beam_utils.runner.chapters import find_chapter


def run_cells(chapter, **parameters):
    """Return the chapter's variables, with `parameters` injected where papermill puts them."""
    chapter, variables = find_chapter(chapter) if isinstance(chapter, str) else chapter, {}
    assert set(parameters) <= set(chapter.parameters)
    for cell in json.loads(chapter.path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), variables)
            if "parameters" in cell["metadata"].get("tags", []):
                variables.update(parameters)
    return variables
