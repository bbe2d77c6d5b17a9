"""Workers that are processes of this machine.

Each has a pipe to itself. `ProcessPoolExecutor` shares one, and waits for ever if a worker is
killed halfway through sending a large result.
"""

import gc
import multiprocessing
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import cast

from phrasewright.batch.shards import Encoded, Shard, make_shard
from phrasewright.errors import PhrasewrightError
from phrasewright.limits import collect_rarely
from phrasewright.model import Model
from phrasewright.processes import start_worker

ATTEMPTS = 3  # at one shard, before its workers' deaths are taken to be no accident


class _Worker:
    """A process that is given one shard at a time, and is replaced if it dies."""

    def __init__(self) -> None:
        self._start()

    def give(self, model: Path, shard: Shard) -> None:
        self._task, self._attempts = (model, shard), 0
        self._send()

    def take(self) -> Encoded | None:
        """The answer that the pipe holds, or None if the shard had to be begun again."""
        try:
            answer: Encoded | Exception = self.pipe.recv()
        except (EOFError, OSError):
            self._replace()
            return None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    def _start(self) -> None:
        self.pipe, self._process = start_worker(_serve, daemon=True)

    def _send(self) -> None:
        self._attempts += 1
        with suppress(OSError):  # it is dead, as `take` will find
            self.pipe.send(self._task)

    def _replace(self) -> None:
        self.stop()
        if self._attempts == ATTEMPTS:
            raise PhrasewrightError(
                f"Job {self._task[1].job!r}: {ATTEMPTS} workers in turn died on one shard, the "
                f"last with status {self._process.exitcode}. If memory is short, run again with "
                "fewer --workers: what is written is kept."
            )
        self._start()
        self._send()


class Processes:
    """Up to `most` workers, started as they are needed and kept from one model to the next."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._workers: list[_Worker] = []

    def make(self, model: Path, shards: Iterator[Shard]) -> Iterator[Encoded]:
        busy: list[_Worker] = []
        upcoming = next(shards, None)
        while upcoming and len(busy) < self._most:
            if len(busy) == len(self._workers):
                self._workers.append(_Worker())
            busy.append(self._workers[len(busy)])
            busy[-1].give(model, upcoming)
            upcoming = next(shards, None)
        while busy:
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                if not (encoded := worker.take()):
                    continue
                # The worker goes on while its shard is written and the next is prepared.
                if upcoming:
                    worker.give(model, upcoming)
                else:
                    busy.remove(worker)
                yield encoded
                upcoming = next(shards, None)

    def stop(self) -> None:
        for worker in self._workers:
            worker.stop()


@contextmanager
def local_workers(most: int) -> Iterator[Processes]:
    processes = Processes(most)
    try:
        yield processes
    finally:
        processes.stop()


def _serve(pipe: Connection) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    collect_rarely()
    models: dict[Path, Model] = {}
    with suppress(EOFError, OSError):
        while True:
            path, shard = pipe.recv()
            answer: Encoded | Exception
            try:
                if path not in models:
                    models.clear()
                    gc.collect()
                    models[path] = Model.load(path)
                answer = make_shard(models[path], shard)
            except (PhrasewrightError, MemoryError, OSError) as error:
                answer = error
            pipe.send(answer)


def _die_with_parent() -> None:
    cast(multiprocessing.Process, multiprocessing.parent_process()).join()
    os._exit(1)
