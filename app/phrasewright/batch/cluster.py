"""Workers on Dask distributed. Models and shards travel over its connections, not a shared disk."""

import asyncio
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

from distributed import (
    Client,
    KilledWorker,
    Scheduler,
    SchedulerPlugin,
    Worker,
    WorkerPlugin,
    get_worker,
)

from phrasewright.batch.shards import Encoded, Shard, make_shard
from phrasewright.errors import BadInput, PhrasewrightError
from phrasewright.model import Model

CONNECT_SECONDS = 10
_POLL_SECONDS = 1.0
_SHARDS_PER_THREAD = 2  # one being made and one waiting, so that no thread idles
_DELIVERY_ATTEMPTS = 3
_INSTALL = "Install the same phrasewright[cluster] on the scheduler and on every worker."
_RESUME = "Then run the same command: what is written is kept."


class _Parcel(WorkerPlugin):
    """A model, which the scheduler hands once to every worker, even one that joins later."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data, self._version = name, data, version("phrasewright")

    def setup(self, worker: Worker) -> None:
        """This holds up the worker's event loop, so the model is opened by the first task."""
        self._path = Path(worker.local_directory, f"{self.name}.model")
        self._lock = threading.Lock()
        self._model: Model | None = None

    def open(self) -> Model:
        with self._lock:
            if self._model is None:
                if (found := version("phrasewright")) != self._version:
                    raise BadInput(
                        f"A worker has Phrasewright {found}, not {self._version}. {_INSTALL}"
                    )
                try:
                    self._path.write_bytes(self._data)
                except OSError as error:
                    raise PhrasewrightError(
                        f"A worker cannot keep the model in {self._path.parent}: "
                        f"{error.strerror}. Make room there. {_RESUME}"
                    ) from None
                self._model, self._data = Model.load(self._path), b""
            return self._model

    def teardown(self, worker: Worker) -> None:
        self._path.unlink(missing_ok=True)


class _Sweeper(SchedulerPlugin):
    """Takes a client's models off the cluster when it leaves, even if it was killed."""

    def __init__(self, client: str) -> None:
        self.name, self._client = f"phrasewright-{client}", client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            self._sweeping = asyncio.create_task(self._sweep(scheduler))

    async def _sweep(self, scheduler: Scheduler) -> None:
        for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
            with suppress(OSError):
                await scheduler.unregister_worker_plugin(None, name)
        scheduler.remove_plugin(self.name)


def _make_on_worker(parcel: str, shard: Shard) -> Encoded:
    plugin = get_worker().plugins[parcel]
    assert isinstance(plugin, _Parcel)
    return make_shard(plugin.open(), shard)


class Cluster:
    """Dask itself gives the shards of a worker that dies to another."""

    def __init__(self, client: Any, note: Callable[[str], None]) -> None:
        self._client, self._note = client, note
        self._address, self._sweeper = client.scheduler.address, _Sweeper(client.id)
        self._threads, self._counted_at = -1, -float("inf")
        self._flying: set[Any] = set()
        self._landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with self._explaining():
            client.register_plugin(self._sweeper)

    def make(self, model: Path, shards: Iterator[Shard]) -> Iterator[Encoded]:
        parcel = self._deliver(_Parcel(f"{self._sweeper.name}-{model.stem}", model.read_bytes()))
        while True:
            for shard in islice(shards, max(self._room() - len(self._flying), 0)):
                self._submit(parcel, shard)
            if not self._flying:
                break
            if encoded := self._collect():
                yield encoded
        with self._explaining(), suppress(OSError):  # a worker died, and its copy with it
            self._client.unregister_worker_plugin(parcel)

    def _deliver(self, parcel: _Parcel) -> str:
        with self._explaining():
            for _ in range(_DELIVERY_ATTEMPTS - 1):
                with suppress(OSError):  # a worker died as it was being sent
                    self._client.register_plugin(parcel)
                    return parcel.name
            self._client.register_plugin(parcel)
        return parcel.name

    def _submit(self, parcel: str, shard: Shard) -> None:
        with self._explaining():
            future = self._client.submit(_make_on_worker, parcel, shard, pure=False)
            future.add_done_callback(self._landed.put)
        self._flying.add(future)

    def _collect(self) -> Encoded | None:
        """A finished shard, if one comes soon."""
        with self._explaining():
            try:
                future = self._landed.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                return None
            encoded: Encoded = future.result()
            self._flying.remove(future)
            future.release()
        return encoded

    def _room(self) -> int:
        """How many shards may be under way, which follows the cluster as it grows or shrinks."""
        if time.monotonic() - self._counted_at >= _POLL_SECONDS:
            with self._explaining():
                threads = sum(self._client.nthreads().values())
            if self._threads and not threads:
                self._note(f"Waiting for a worker. Start one with: dask worker {self._address}")
            self._threads, self._counted_at = threads, time.monotonic()
        return _SHARDS_PER_THREAD * max(self._threads, 1)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except ImportError as error:
            raise BadInput(f"The cluster lacks a package: {error}. {_INSTALL}", "cluster") from None
        except KilledWorker:
            raise PhrasewrightError(
                f"Several workers in turn died on one shard. See their logs, and give them more "
                f"memory if it is short. {_RESUME}"
            ) from None
        except Exception as error:
            lost = isinstance(error, OSError | CancelledError) or self._client.status != "running"
            if not lost:
                raise
            raise PhrasewrightError(
                f"The cluster at {self._address} stopped answering. Start it again. {_RESUME}"
            ) from None


@contextmanager
def cluster_workers(address: str, note: Callable[[str], None]) -> Iterator[Cluster]:
    # Dask logs tracebacks of the failures that are reported here in a sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connect: Callable[..., Any] = Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise BadInput(
            f"No Dask scheduler answers at {address}: {str(error).rstrip('.')}. Give the address "
            "that `dask scheduler` prints, such as tcp://127.0.0.1:8786.",
            "cluster",
        ) from None
    try:
        yield Cluster(client, note)
    finally:
        with suppress(OSError):
            client.close()
