"""The `beam-book` command. Commands import what they need when they run, so help is instant."""

from typing import Any

import click

from beam_utils import __version__
from beam_utils.cli import book, files, running
from beam_utils.errors import ChapterError, ConvergenceError, InputError


class _PlainErrors(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when a reader such as `head` has had enough
        except (InputError, ConvergenceError, ChapterError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_PlainErrors, commands=[*book.COMMANDS, *running.COMMANDS, *files.COMMANDS])
@click.version_option(__version__)
def main() -> None:
    """Build the BEAM book, or run its chapters on other samples."""
