"""The `phrasewright` command. Each subcommand has a file, and imports its engine only to run."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from phrasewright.cli.console import console
from phrasewright.errors import SIGNALLED, NoPhrase, PhrasewrightError
from phrasewright.limits import collect_rarely

_COMMANDS = (
    "write",
    "generate",
    "count",
    "options",
    "check",
    "build",
    "info",
    "serve",
    "batch",
    "completion",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        """Give each way of ending its message and exit status."""
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except PhrasewrightError as error:
            _fail(str(error), 1 if isinstance(error, NoPhrase) else 2)
        except MemoryError:
            _fail("Out of memory. Use a smaller corpus, a shorter length or --form folded.", 2)
        except KeyboardInterrupt:
            ctx.exit(SIGNALLED + signal.SIGINT)
        except OSError as error:
            # Python would otherwise try the same write again, noisily, as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            if isinstance(error, BrokenPipeError):
                ctx.exit(0)
            _fail(
                f"{error.strerror or error}. Check the disk and {error.filename or 'the output'}.",
                2,
            )
        finally:
            console.clear()


def _fail(message: str, status: int) -> NoReturn:
    console.say(message if status == 1 else f"Error: {message}")
    raise click.exceptions.Exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="phrasewright")
def phrasewright() -> None:
    """Write new phrases in the style of a text or of melodies, without copying them.

    Every run of 4 words is from the corpus, and no run of 8 is.

    \b
    Examples:
      phrasewright write -n 5
      phrasewright write moby-dick.txt --contains whale
      phrasewright generate moby-dick.txt -n 100000 -o draws.jsonl
      phrasewright check moby-dick.txt --text "Call me Ishmael"
      phrasewright serve
    """


def main(args: Sequence[str] | None = None) -> None:
    collect_rarely()
    try:
        phrasewright(args, prog_name="phrasewright")
    finally:
        gc.freeze()  # or Python spends a third of a second collecting numba's objects as it exits
