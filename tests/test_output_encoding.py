"""Windows gives redirected output a code page, which lacks minus signs and Greek letters."""

import os
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from beam_utils.cli import main
from beam_utils.support.paths import BUNDLED


def beam_book(*arguments, encoding):
    done = subprocess.run(
        [sys.executable, "-m", "beam_utils", *arguments],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": encoding},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode(encoding)


def test_a_report_keeps_its_minus_signs(tmp_path):
    command = ["report", str(BUNDLED / "denmark.csv"), "--out", str(tmp_path), "--draws", "19"]
    command += ["--relations", "LRM - LRY + a*IBO"]
    full = beam_book(*command, encoding="utf-8")
    assert "−" in full
    assert beam_book(*command, encoding="cp1252") == full.replace("−", "-")


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "Québec: beta1 = -0.5 <= Lambda \\u2297"),
        ("cp437", "Québec: beta1 = -0.5 ≤ Lambda \\u2297"),
        ("utf-8", "Québec: β₁ = −0.5 ≤ Λ ⊗"),
    ],
)
@pytest.mark.parametrize("arguments", [["say"], ["say", "--help"], ["say", "--fail"]])
def test_any_command_spells_out_what_the_encoding_lacks(monkeypatch, encoding, expected, arguments):
    text = "Québec: β₁ = −0.5 ≤ Λ ⊗"

    @click.command(help=text)
    @click.option("--fail", is_flag=True)
    def say(fail):
        if fail:
            raise click.ClickException(text)
        click.echo(text)

    monkeypatch.setitem(main.commands, "say", say)
    assert expected in CliRunner(charset=encoding).invoke(main, arguments).output
