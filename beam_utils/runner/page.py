"""Turn one executed notebook into an HTML page."""

from nbconvert import HTMLExporter

from beam_utils.runner.execution import Notebook


def standalone_page(notebook: Notebook, title: str) -> str:
    return HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": title}})[0]
