"""Runs builds, one at a time in a folder, each in a process of its own."""

import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from threading import Event, Thread, current_thread
from typing import IO

from phrasewright.errors import OverLimit
from phrasewright.limits import MEMORY_VARIABLE
from phrasewright.model import Model
from phrasewright.results import Info
from phrasewright.service import builder
from phrasewright.service.limits import Limits
from phrasewright.service.replies import Refusal, notes_of, storage_failure, worded
from phrasewright.service.schemas import ModelRecord
from phrasewright.service.store import Store, failed, try_lock
from phrasewright.storage import model_file

_POLL_SECONDS = 0.05


class Builds:
    """Deleting a model's record, from any process, is what cancels its build."""

    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits
        self._queue: list[Thread] = []
        self._closing = Event()

    def submit(self, job: builder.Job, name: str | None, grown: str | Model | None) -> ModelRecord:
        """Queue a build. It may add to a stored model, in place, or to a copy of one in memory."""
        with ExitStack() as held:
            try:
                self._store.folder.mkdir(parents=True, exist_ok=True)
                # A job waits on disk, in a file without a name, which no crash can leave behind.
                spool = held.enter_context(tempfile.TemporaryFile(dir=self._store.folder))
                pickle.dump(job, spool)
                spool.seek(0)
            except OSError as error:
                raise storage_failure(error) from None
            record, owner = self._store.begin(grown if isinstance(grown, str) else None, name)
            held.callback(owner.release)
            # A thread for each, so that a build cancelled in the queue lets go of its upload at
            # once. A daemon, because a mounted app is never told that its server is stopping.
            arguments = record, spool, grown, held.pop_all()
        self._queue.append(thread := Thread(target=self._attend, args=arguments, daemon=True))
        thread.start()
        return record

    def close(self) -> None:
        """Stop every build. Their records, left without an owner, will read as cancelled."""
        self._closing.set()
        for thread in list(self._queue):
            thread.join()

    def _wanted(self, id: str) -> bool:
        return not self._closing.is_set() and self._store.has(id)

    def _attend(
        self, record: ModelRecord, spool: IO[bytes], grown: object, held: ExitStack
    ) -> None:
        with held:
            turn, me = self._store.turn(), current_thread()
            held.callback(self._queue.remove, me)
            held.callback(turn.release)
            try:
                while self._wanted(record.id) and not (self._queue[0] is me and try_lock(turn)):
                    time.sleep(_POLL_SECONDS)
                if not self._wanted(record.id):
                    return
                record = replace(record, status="building", progress=["Starting"])
                if isinstance(grown, Model):
                    model_file.save(grown._built, self._store.model_file(record.id))
                record = replace(record, status="ready", info=self._build(record, spool))
            except Exception as failure:
                if self._closing.is_set():
                    return
                cause = storage_failure(failure) if isinstance(failure, OSError) else failure
                record = failed(record, cause)
            self._store.update(record)

    def _build(self, record: ModelRecord, spool: IO[bytes]) -> Info:
        self._store.update(record)
        deadline = time.monotonic() + self._limits.build_seconds
        # -P keeps the current folder off the module path. A session of its own keeps Ctrl-C away.
        paths = self._store.model_file(record.id), self._store.next_file(record.id)
        command = [sys.executable, "-P", "-m", builder.__name__, *map(str, paths)]
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        watch = Thread(target=self._watch, args=(process, record.id, deadline), daemon=True)
        watch.start()
        try:
            for message in _converse(process, spool):
                if isinstance(message, Info):
                    return replace(message, notes=notes_of(message.notes))
                if isinstance(message, Exception):
                    raise message
                record.progress.append(worded(message))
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
