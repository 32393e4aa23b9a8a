import pytest
from papermill import inspect_notebook

from beam_utils.runner.chapters import all_chapters


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda chapter: chapter.name)
def test_plain_papermill_recognises_every_parameter(chapter):
    """It passes over a line whose comment holds an equals sign."""
    if chapter.parameters:
        assert list(inspect_notebook(str(chapter.path))) == list(chapter.parameters)
