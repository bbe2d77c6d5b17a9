"""Runs the service, in this process or in several."""

import gc
import logging
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

import uvicorn

from corpora.report import listing
from phrasewright.errors import SIGNALLED, BadInput
from phrasewright.model import Model
from phrasewright.processes import start_worker
from phrasewright.service.app import create_app
from phrasewright.service.guard import Access
from phrasewright.service.limits import Limits
from phrasewright.service.listening import BACKLOG, Listener
from phrasewright.service.schemas import DEFAULT, ModelRecord
from phrasewright.service.state import State
from phrasewright.service.store import timestamp
from phrasewright.service.warming import warm
from phrasewright.storage.files import home

_GRACE_SECONDS = 3


@dataclass(frozen=True)
class Setup:
    """What every worker is started with."""

    default: ModelRecord
    access: Access
    access_log: bool


def default_record(model: Model, names: list[str]) -> ModelRecord:
    return ModelRecord(DEFAULT, listing(names, 1), "ready", timestamp(), [], None, model.info())


def run(
    model: Model, setup: Setup, listener: Listener, workers: int, ready: Callable[[], None]
) -> None:
    """Serve until interrupted, calling `ready` once requests will be answered."""
    warm(model)  # with workers too, or each would compile the same kernels

    def begin() -> None:
        listener.open()
        ready()

    if workers == 1:
        server = _Server(model, setup)
        # uvicorn repeats the signal once it has shut down. A normal exit would wait for threads.
        signal.signal(signal.SIGINT, lambda number, _: os._exit(SIGNALLED + number))
        begin()
        server.run([listener.socket])
    else:
        with tempfile.TemporaryDirectory(prefix="phrasewright-") as folder:
            model.save(path := Path(folder, "model"))
            _supervise(workers, (path, setup, listener.socket), begin)


class _Server(uvicorn.Server):
    def __init__(self, model: Model, setup: Setup) -> None:
        app = create_app(State(model, setup.default, home(), Limits()), setup.access)
        config = uvicorn.Config(
            app,
            backlog=BACKLOG,
            ws="none",
            log_level="info" if setup.access_log else "warning",
            access_log=setup.access_log,
            server_header=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        config.load()
        super().__init__(config)
        gc.freeze()  # or every full collection would pause to walk numba's objects

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logging.disable()  # requests that are cut off would each log a traceback
        await super().shutdown(sockets)


_Arguments = tuple[Path, Setup, socket.socket]


def _supervise(count: int, arguments: _Arguments, begin: Callable[[], None]) -> None:
    """Keep `count` workers running. Each ends when its line to this process closes."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(SIGNALLED + number))
    workers: dict[Connection, BaseProcess] = {}

    def start() -> Connection:
        line, worker = start_worker(_work, *arguments)
        workers[line] = worker
        return line

    try:
        for line in [start() for _ in range(count)]:
            _await_worker(line)
        begin()
        for line in workers:
            line.send(None)
        while True:
            ended = wait(list(workers))
            for line in [line for line in workers if line in ended]:
                workers.pop(line).join()
                _await_worker(line := start())
                line.send(None)
    finally:
        for line in workers:
            line.close()
        for worker in workers.values():
            worker.join(_GRACE_SECONDS + 1)
            worker.kill()


def _await_worker(line: Connection) -> None:
    try:
        line.recv()
    except EOFError:
        raise BadInput("A worker could not start. Use fewer --workers.", "workers") from None


def _work(line: Connection, path: Path, setup: Setup, listener: socket.socket) -> None:
    model = Model.load(path)
    warm(model)
    server = _Server(model, setup)

    def end_with_supervisor() -> None:
        wait([line])
        server.should_exit = True
        shutil.rmtree(path.parent, ignore_errors=True)  # one that was killed could not

    with suppress(EOFError, ConnectionError):
        line.send(None)
        line.recv()
        threading.Thread(target=end_with_supervisor, daemon=True).start()
        server.run([listener])
