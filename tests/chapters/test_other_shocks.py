"""The manual's page on ways to name shocks."""

import re

from beam_utils.support import paths


def test_the_examples_in_the_manual_run():
    page, variables = (paths.BOOK / "manual" / "shocks.md").read_text("utf-8"), {}
    for code in re.findall("```python\n(.*?)```", page, re.S):
        exec(code, variables)
    assert variables["responses"].exact
