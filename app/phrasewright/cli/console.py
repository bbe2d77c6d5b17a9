"""Progress and notes, on standard error."""

import shutil
import sys
import time

import click

_PATIENT_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 0.3


class Console:
    """A terminal gets one line that is rewritten. A log gets lines, once the work proves long."""

    def __init__(self) -> None:
        self.quiet = False
        self._began, self._next_line = time.monotonic(), _PATIENT_SECONDS
        self._showing = self._compiling = False

    def say(self, message: str) -> None:
        self.clear()
        click.echo(message, err=True)

    def note(self, message: str) -> None:
        if not self.quiet:
            self.say(message)

    def progress(self, message: str) -> None:
        if self.quiet:
            return
        elapsed = time.monotonic() - self._began
        line = f"[{elapsed:5.1f} s] {message}"
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            click.echo(f"\r{line[:width]}\x1b[K", err=True, nl=False)
            self._showing = True
        elif elapsed > self._next_line:
            click.echo(line, err=True)
            self._next_line = elapsed + _SECONDS_BETWEEN_LINES

    def clear(self) -> None:
        if self._showing:
            click.echo("\r\x1b[K", err=True, nl=False)
            self._showing = False

    def start(self, quiet: bool) -> None:
        """Start the clock, and explain the wait if numba has to compile."""
        from numba.core import event

        class Compiling(event.Listener):
            def on_start(_, started: event.Event) -> None:
                if not self._compiling:
                    self._compiling = True
                    self.note("Compiling for this machine. This happens once, and takes a while.")

            def on_end(_, ended: event.Event) -> None:
                pass

        event.register("numba:compile", Compiling())  # type: ignore[no-untyped-call]
        self.quiet, self._began = quiet, time.monotonic()


console = Console()
