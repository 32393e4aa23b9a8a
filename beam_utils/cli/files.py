"""Commands about data files."""

from collections.abc import Callable
from typing import Any

import click

from beam_utils.data.reading.options import CHOICES, HELP


def _reading_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, text in reversed(HELP.items()):
        metavar = f"[{'|'.join(CHOICES[name])}]" if name in CHOICES else None
        command = click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)(command)
    return command


@click.command()
@click.argument("path", metavar="FILE")
@click.option(
    "-c",
    "--column",
    "columns",
    multiple=True,
    metavar="NAME",
    help="Keep only this series. Repeatable.",
)
@click.option("--frequency", metavar="[M|Q|Y]", help="Aggregate to months, quarters or years.")
@click.option("--start", metavar="DATE", help="Start a window, inside which a gap is an error.")
@click.option("--end", metavar="DATE", help="End that window.")
@_reading_flags
def read(
    path: str,
    columns: tuple[str, ...],
    frequency: str | None,
    start: str | None,
    end: str | None,
    **options: str | None,
) -> None:
    """Print, as CSV, what was understood of a file or folder. Notes go to stderr."""
    from beam_utils.data.csv_output import dated_csv
    from beam_utils.data.periods import frequency_of, window
    from beam_utils.data.reader import read_table

    table = read_table(path, options, frequency=frequency, columns=columns or None)
    for note in table.attrs["notes"]:
        click.echo(f"Note: {note}", err=True)
    if start or end:
        if frequency_of(table) == "D":
            raise click.UsageError("A window on daily data needs --frequency M, Q or Y.")
        table = window(table, start, end, path)
    # Bytes, so that the output is UTF-8 whatever the terminal's code page.
    click.echo(dated_csv(table).encode(), nl=False)


COMMANDS = [read]
