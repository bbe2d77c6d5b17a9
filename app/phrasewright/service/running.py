"""Runs the service, in this process or in several."""

import gc
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from phrasewright.errors import SIGNALLED, BadInput
from phrasewright.model import Model
from phrasewright.service.app import assemble
from phrasewright.service.guard import Access
from phrasewright.service.limits import Limits
from phrasewright.service.listening import BACKLOG, Listener
from phrasewright.service.logs import logged, start_logs
from phrasewright.service.schemas import ModelRecord
from phrasewright.service.state import State
from phrasewright.service.warming import warm
from phrasewright.storage.files import home

_GRACE_SECONDS = 3
_SILENT_SECONDS = 600  # a worker that gives no sign of life for so long is replaced


@dataclass(frozen=True)
class Setup:
    """What every worker is started with."""

    default: ModelRecord
    access: Access
    access_log: bool
    root_path: str


def run(
    model: Model, setup: Setup, listener: Listener, workers: int, ready: Callable[[], None]
) -> None:
    """Serve until interrupted, calling `ready` once requests will be answered."""
    warm(model)  # with workers too, or each would compile the same kernels
    start_logs()
    configure = partial(
        uvicorn.Config,
        workers=workers,
        backlog=BACKLOG,
        ws="none",
        log_config=None,
        log_level="warning",
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
        timeout_worker_healthcheck=_SILENT_SECONDS,
    )
    if workers == 1:
        server = uvicorn.Server(configure(_app(model, setup)))
        # uvicorn repeats the signal once it has shut down. A normal exit would wait for threads.
        signal.signal(signal.SIGINT, lambda number, _: os._exit(SIGNALLED + number))
        listener.open()
        ready()
        server.run([listener.socket])
        return
    with tempfile.TemporaryDirectory(prefix="phrasewright-") as folder:
        model.save(path := Path(folder, "model"))
        config = configure(partial(_worker_app, path, setup), factory=True)
        supervisor = _Supervisor(config, [listener.socket])
        supervisor.ready = ready
        listener.open()
        supervisor.run()
    if not supervisor.stopped_by:
        raise BadInput("A worker could not start. Use fewer --workers.", "workers")
    sys.exit(SIGNALLED + supervisor.stopped_by)


class _Supervisor(Multiprocess):
    ready: Callable[[], None]
    stopped_by = 0

    def init_processes(self) -> None:
        super().init_processes()
        if all(worker.wait_until_ready(_SILENT_SECONDS) for worker in self.processes):
            self.ready()
        else:
            self.should_exit.set()
        self.handle_signals()

    def handle_signals(self) -> None:
        # uvicorn would restart the workers on a hang-up, and outlive its terminal.
        for number in self.signal_queue:
            if signal.Signals(number).name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
                self.stopped_by = number
                self.should_exit.set()


def _app(model: Model, setup: Setup) -> ASGIApp:
    app = assemble(State(model, setup.default, home(), Limits()), setup.access, setup.root_path)
    app.openapi()  # which prepares every route, as its first request otherwise would
    sys.setswitchinterval(0.001)  # the event loop waits this long after each of its system calls
    gc.freeze()  # or every full collection would pause to walk numba's objects
    return logged(app) if setup.access_log else app


def _worker_app(path: Path, setup: Setup) -> ASGIApp:
    def end_with_supervisor() -> None:
        if supervisor := multiprocessing.parent_process():
            supervisor.join()
        shutil.rmtree(path.parent, ignore_errors=True)  # one that was killed could not
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=end_with_supervisor, daemon=True).start()
    start_logs()
    warm(model := Model.load(path))
    return _app(model, setup)
