"""Runs builds, one at a time in a folder, each in a process of its own."""

import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import IO

from phrasewright.errors import OverLimit
from phrasewright.limits import MEMORY_VARIABLE
from phrasewright.results import Info
from phrasewright.service import builder
from phrasewright.service.limits import Limits
from phrasewright.service.replies import Refusal, as_error, storage_failure
from phrasewright.service.schemas import ModelRecord
from phrasewright.service.store import Store, try_lock

_POLL_SECONDS = 0.05


class Builds:
    """Deleting a model's record, from any process, is what cancels its build."""

    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits
        # A thread for each, so that a build cancelled in the queue lets go of its upload at once.
        self._threads = ThreadPoolExecutor(limits.queued_builds, "builds")
        self._queue: list[str] = []
        self._joining, self._closing = threading.Lock(), threading.Event()

    def submit(self, name: str, job: builder.Job) -> ModelRecord:
        record, owner = self._store.add(name)
        held = ExitStack()
        held.callback(owner.release)
        try:
            # A job waits on disk, in a file without a name, which no crash can leave behind.
            spool = held.enter_context(tempfile.TemporaryFile(dir=self._store.folder))  # noqa: SIM115
            pickle.dump(job, spool)
            spool.seek(0)
        except OSError as error:
            with suppress(OSError):
                held.close()
            self._store.delete(record.id)
            raise storage_failure(error) from None
        with self._joining:
            self._queue.append(record.id)
            held.callback(self._queue.remove, record.id)
            self._threads.submit(self._attend, record, spool, held)
        return record

    def close(self) -> None:
        """Stop every build. Their records, left without an owner, will read as cancelled."""
        self._closing.set()
        self._threads.shutdown()

    def _wanted(self, id: str) -> bool:
        return not self._closing.is_set() and self._store.has(id)

    def _attend(self, record: ModelRecord, spool: IO[bytes], held: ExitStack) -> None:
        with held:
            turn = self._store.turn()
            held.callback(turn.release)
            while self._wanted(record.id) and not (self._queue[0] == record.id and try_lock(turn)):
                time.sleep(_POLL_SECONDS)
            if not self._wanted(record.id):
                return
            record = replace(record, status="building", progress=["Starting"])
            try:
                info = self._build(record, spool)
                record = replace(record, status="ready", info=info)
            except Exception as failure:
                if self._closing.is_set():
                    return
                cause = storage_failure(failure) if isinstance(failure, OSError) else failure
                record = replace(record, status="failed", error=as_error(cause))
            self._store.update(record)

    def _build(self, record: ModelRecord, spool: IO[bytes]) -> Info:
        self._store.update(record)
        deadline = time.monotonic() + self._limits.build_seconds
        # -P keeps the current folder off the module path. A session of its own keeps Ctrl-C away.
        path = self._store.model_file(record.id)
        command = [sys.executable, "-P", "-m", builder.__name__, str(path)]
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        watch = threading.Thread(target=self._watch, args=(process, record.id, deadline))
        watch.start()
        try:
            for message in _converse(process, spool):
                if isinstance(message, Info):
                    return message
                if isinstance(message, Exception):
                    raise message
                record.progress.append(message)
                self._store.update(record)
        finally:
            process.kill()
            process.wait()
            watch.join()
        if time.monotonic() > deadline:
            raise OverLimit(
                f"The build passed the limit of {self._limits.build_seconds:,} seconds. "
                "Use a smaller corpus, or build it with the command line."
            )
        raise Refusal(
            "interrupted",
            "The build's process ended early, perhaps for lack of memory. Try again with a "
            f"smaller corpus, --form folded or a lower {MEMORY_VARIABLE}.",
        )

    def _watch(self, process: subprocess.Popen[bytes], id: str, deadline: float) -> None:
        while process.poll() is None:
            if not self._wanted(id) or time.monotonic() > deadline:
                process.kill()
            time.sleep(_POLL_SECONDS)


def _converse(process: subprocess.Popen[bytes], job: IO[bytes]) -> Iterator[str | Info | Exception]:
    """Hand the builder its job, and give its messages until it ends, however it ends."""
    assert process.stdin and process.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError), process.stdin, process.stdout:
        shutil.copyfileobj(job, process.stdin)
        process.stdin.flush()
        while True:
            yield pickle.load(process.stdout)
