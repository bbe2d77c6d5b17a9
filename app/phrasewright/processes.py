"""Starts the worker processes of batch runs."""

import multiprocessing
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

# A forked child would inherit the locks on files, and those that other threads hold.
_SPAWN = multiprocessing.get_context("spawn")


def start_worker(
    work: Callable[..., None], *arguments: object, daemon: bool = False
) -> tuple[Connection, BaseProcess]:
    """Run `work(pipe, *arguments)` in a new process. Returns the pipe's other end, and it."""
    ours, theirs = _SPAWN.Pipe()
    process = _SPAWN.Process(target=work, args=(theirs, *arguments), daemon=daemon)
    # Ctrl-C reaches the whole process group. A child inherits that it is ignored, and so is
    # quiet even while it imports.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        process.start()
    finally:
        signal.signal(signal.SIGINT, handler)
    theirs.close()
    return ours, process
