"""Runs builds, one at a time in a folder, each in a process of its own."""

import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from threading import Event, Thread, current_thread
from typing import IO

from phrasewright.errors import OverLimit
from phrasewright.limits import MEMORY_VARIABLE
from phrasewright.model import Model
from phrasewright.service import builder
from phrasewright.service.failures import Refusal, storage_failure
from phrasewright.service.limits import Limits
from phrasewright.service.schemas import ModelRecord
from phrasewright.service.store import Store, try_lock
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
            arguments = record.id, spool, grown, held.pop_all()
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

    def _attend(self, id: str, spool: IO[bytes], grown: object, held: ExitStack) -> None:
        with held:
            turn, me = self._store.turn(), current_thread()
            held.callback(self._queue.remove, me)
            held.callback(turn.release)
            try:
                while self._wanted(id) and not (self._queue[0] is me and try_lock(turn)):
                    time.sleep(_POLL_SECONDS)
                if self._wanted(id):
                    self._store.advance(id, "Starting")
                    if isinstance(grown, Model):
                        model_file.save(grown._built, self._store.model_file(id))
                    self._build(id, spool)
            except Exception as failure:
                if not self._closing.is_set():
                    self._store.fail(id, failure)

    def _build(self, id: str, job: IO[bytes]) -> None:
        """Raises unless the builder has recorded the outcome itself."""
        deadline = time.monotonic() + self._limits.build_seconds
        # -P keeps the current folder off the module path. A group of its own keeps Ctrl-C away.
        command = [sys.executable, "-P", "-m", builder.__name__, str(self._store.home), id]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)
        assert process.stdin
        with suppress(OSError), process.stdin:  # it may end before it has read its job
            shutil.copyfileobj(job, process.stdin)
            process.stdin.flush()
            while process.poll() is None and self._wanted(id) and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
        process.kill()
        if process.wait() == 0:
            return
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
