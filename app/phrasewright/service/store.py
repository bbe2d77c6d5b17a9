"""The folder of stored models, which any number of processes may share.

    models/v1/store.lock          held for every change, briefly
    models/v1/turn.lock           held by the one build that is running
    models/v1/ID/record.json      a `ModelRecord`; a model exists for as long as this does
    models/v1/ID/model            a model file, whole before the record says "ready"
    models/v1/ID/owner.lock       held by the process that took the build on, until it ends
    models/v1/ID/next.partial     what that build writes, to take the place of `model`
    models/v1/ID/spare.partial    its record should the disk fill up, written while there is room

The system frees a lock when its holder dies, so a pending record whose `owner.lock` is free
belongs to a server that was killed. Later releases must keep opening this layout: a field may be
added to the record only with a default.
"""

import errno
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import orjson
from filelock import BaseFileLock, FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from phrasewright.errors import OverLimit
from phrasewright.results import Info
from phrasewright.service.failures import Refusal, as_error, storage_failure
from phrasewright.service.limits import Limits
from phrasewright.service.schemas import ModelRecord, Status
from phrasewright.storage.files import PARTIAL, replacing

_ID = re.compile("[0-9a-f]{16}")
_RECORD = TypeAdapter(ModelRecord)
_INTERRUPTED = Refusal("interrupted", "The server stopped during the build. Send the corpus again.")
_FULL = storage_failure(OSError(errno.ENOSPC, "No space left on device"))
DAMAGED = "The stored model is damaged, or from a newer release. Delete it and build it again."


def timestamp(seconds: float | None = None) -> str:
    moment = datetime.now(UTC) if seconds is None else datetime.fromtimestamp(seconds, UTC)
    return moment.isoformat(timespec="milliseconds")


def _failed(record: ModelRecord, why: BaseException, status: Status = "failed") -> ModelRecord:
    """The record of a build that came to nothing. A model that was to grow stays as it was."""
    return replace(record, status="ready" if record.info else status, error=as_error(why))


def not_ready(record: ModelRecord) -> Refusal:
    why = f"was not built. {record.error.message if record.error else DAMAGED}"
    wait = f"is {record.status}. Poll GET /v1/models/{record.id} until it is ready."
    return Refusal("not_ready", f"The model {wait if record.pending else why}", "id")


def try_lock(lock: BaseFileLock) -> bool:
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return False
    return True


class Store:
    """Nothing is written until a model is added, so a read-only folder can still be served."""

    def __init__(self, home: Path, limits: Limits) -> None:
        self.home, self._limits = home.absolute(), limits
        self.folder = self.home / "models" / "v1"

    def model_file(self, id: str) -> Path:
        return self.folder / id / "model"

    def next_file(self, id: str) -> Path:
        return self.folder / id / f"next{PARTIAL}"

    def version(self, id: str) -> object:
        """What changes when a model is replaced or deleted."""
        with suppress(OSError):
            if self.has(id):
                found = self.model_file(id).stat()
                return found.st_ino, found.st_mtime_ns
        return None

    def turn(self) -> BaseFileLock:
        return FileLock(self.folder / "turn.lock")

    def has(self, id: str) -> bool:
        return _ID.fullmatch(id) is not None and self._record_file(id).exists()

    def get(self, id: str) -> ModelRecord:
        record = self._existing(id)
        if record.pending:
            with self._changing():
                return self._settled(id) or self._existing(id)
        return record

    def records(self) -> list[ModelRecord]:
        """Every model, oldest first."""
        found = []
        for id in self._ids():
            with suppress(Refusal):  # deleted meanwhile
                found.append(self.get(id))
        return sorted(found, key=lambda record: record.created)

    def begin(self, id: str | None, name: str | None) -> tuple[ModelRecord, BaseFileLock]:
        """Queue a new model, or else `id` to grow. Hold the lock until its record is final."""
        with self._changing():
            self._make_room(adding=id is None)
            if id is None:
                (self.folder / (id := secrets.token_hex(8))).mkdir()
                record = ModelRecord(id, "", "queued", timestamp(), [], None, None)
            elif (record := self._existing(id)).status != "ready":
                raise not_ready(record)
            elif not self.model_file(id).exists():
                raise Refusal("not_ready", DAMAGED, "id")
            name = name or record.name
            record = replace(record, name=name, status="queued", progress=[], error=None)
            self._spare(record.id).write_bytes(orjson.dumps(_failed(record, _FULL)))
            self._write(record)
            (owner := self._owner(id)).acquire()
        return record, owner

    def advance(self, id: str, stage: str) -> None:
        self._update(
            id, lambda old: replace(old, status="building", progress=[*old.progress, stage])
        )

    def finish(self, id: str, info: Info) -> None:
        self._update(id, lambda old: replace(old, status="ready", info=info))

    def fail(self, id: str, why: Exception) -> None:
        cause = storage_failure(why) if isinstance(why, OSError) else why
        with suppress(Refusal):
            return self._update(id, lambda old: _failed(old, cause))
        with self._changing(), suppress(FileNotFoundError):
            self._spare(id).replace(self._record_file(id))
            self._clear(self._existing(id))

    def _update(self, id: str, change: Callable[[ModelRecord], ModelRecord]) -> None:
        """Record the course of a build, unless that has ended."""
        with self._changing():
            if (record := self._read(id)) is None:
                self._remove(id)  # its builder may have written since it was deleted
            elif record.pending:
                self._write(change(record))

    def rename(self, id: str, name: str) -> ModelRecord:
        self.get(id)
        with self._changing():
            record = replace(self._existing(id), name=name)
            if record.error and record.error.message == DAMAGED:  # it may be a later release's
                raise not_ready(record)
            self._write(record)
        return record

    def delete(self, id: str) -> None:
        self._existing(id)
        with self._changing():
            self._remove(id)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.folder / "store.lock")
            with lock.acquire(self._limits.waiting_seconds, poll_interval=0.005):
                yield
        except Timeout:
            raise Refusal("busy", "Another server holds the models. Try again shortly.") from None
        except OSError as error:
            raise storage_failure(error) from None

    def _make_room(self, adding: bool) -> None:
        """Drop leftovers, and old failures if the store is full. Refuse if that is not enough."""
        limits, records = self._limits, []
        for id in self._ids():
            if record := self._settled(id):
                records.append(record)
            else:
                self._remove(id)
        if sum(record.pending for record in records) >= limits.queued_builds:
            raise Refusal(
                "busy", f"{limits.queued_builds} builds are under way. Wait for one, or cancel it."
            )
        size = sum(file.stat().st_size for file in self.folder.glob("*/model"))
        if size >= limits.stored_bytes:
            raise OverLimit(
                f"The stored models have reached the limit of {limits.stored_bytes:,} bytes. "
                "Delete one."
            )
        if adding and len(records) >= limits.stored_models:
            failures = [r for r in records if r.error and not self.model_file(r.id).exists()]
            if not failures:
                raise OverLimit(f"The server stores {limits.stored_models} models. Delete one.")
            self._remove(min(failures, key=lambda record: record.created).id)

    def _settled(self, id: str) -> ModelRecord | None:
        """A record, marked as cancelled if its build has lost its owner."""
        record = self._read(id)
        if record and record.pending and try_lock(owner := self._owner(id)):
            owner.release()
            self._write(record := _failed(record, _INTERRUPTED, "cancelled"))
        return record

    def _existing(self, id: str) -> ModelRecord:
        if record := self._read(id):
            return record
        why = f"There is no model {id!r:.60}. GET /v1/models lists them."
        raise Refusal("not_found", why, "id")

    def _read(self, id: str) -> ModelRecord | None:
        if not _ID.fullmatch(id):
            return None
        path = self._record_file(id)
        try:
            written, content = path.stat().st_mtime, path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise storage_failure(error) from None
        try:
            return replace(_RECORD.validate_json(content), id=id)
        except ValidationError:
            error_found = as_error(Refusal("storage", DAMAGED))
            return ModelRecord(id, id, "failed", timestamp(written), [], error_found, None)

    def _write(self, record: ModelRecord) -> None:
        built = self.next_file(record.id)
        with replacing(self._record_file(record.id), durable=not record.pending) as file:
            file.write(orjson.dumps(record))
            file.flush()  # so that a full disk is found while the old model still stands
            if not (record.pending or record.error) and built.exists():
                built.replace(self.model_file(record.id))
        if not record.pending:
            self._clear(record)

    def _clear(self, record: ModelRecord) -> None:
        """Remove what a build left behind."""
        for leftover in self.folder.glob(f"{record.id}/*{PARTIAL}"):
            leftover.unlink(missing_ok=True)
        if record.info is None:
            self.model_file(record.id).unlink(missing_ok=True)

    def _remove(self, id: str) -> None:
        self._record_file(id).unlink(missing_ok=True)
        shutil.rmtree(self.folder / id, ignore_errors=True)

    def _ids(self) -> list[str]:
        return [path.name for path in self.folder.glob("*/") if _ID.fullmatch(path.name)]

    def _record_file(self, id: str) -> Path:
        return self.folder.joinpath(id, "record.json")

    def _spare(self, id: str) -> Path:
        return self.folder / id / f"spare{PARTIAL}"

    def _owner(self, id: str) -> BaseFileLock:
        return FileLock(self.folder / id / "owner.lock", thread_local=False)
