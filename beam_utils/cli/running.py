"""Commands that run a chapter with other parameters."""

import sys
from pathlib import Path

import click


@click.command()
@click.argument("chapter")
@click.option(
    "-p",
    "--parameter",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a parameter.",
)
@click.option("--data", metavar="PATH", help="Your own file or folder of series.")
@click.option(
    "--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="Where to write."
)
def run(chapter: str, pairs: tuple[tuple[str, str], ...], data: str | None, out: Path) -> None:
    """Run a chapter; write its notebook, an HTML page and results.json."""
    from beam_utils.runner.chapters import find_chapter

    found = find_chapter(chapter)
    given = [*pairs, *([("data", data)] if data else [])]
    parameters = {name: found.typed(name, text) for name, text in given}

    from beam_utils.runner.run import run_chapter

    outcome = run_chapter(found, parameters, out, progress=sys.stderr.isatty())
    click.echo(f"Source: {outcome.source}. {outcome.answer}\nWrote {out}")


COMMANDS = [run]
