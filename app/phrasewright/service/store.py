"""The folder of stored models, which any number of processes may share.

    models/v1/store.lock          held for every change, briefly
    models/v1/turn.lock           held by the one build that is running
    models/v1/ID/record.json      a `ModelRecord`; a model exists for as long as this does
    models/v1/ID/model            a model file, whole before the record says "ready"
    models/v1/ID/owner.lock       held by the process that took the build on, until it ends

The system frees a lock when its holder dies, so a pending record whose `owner.lock` is free
belongs to a server that was killed. Later releases must keep opening this layout: a field may be
added to the record only with a default.
"""

import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import orjson
from filelock import BaseFileLock, FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from phrasewright.errors import OverLimit
from phrasewright.service.limits import Limits
from phrasewright.service.replies import Refusal, as_error, storage_failure
from phrasewright.service.schemas import ModelRecord
from phrasewright.storage.files import PARTIAL, replacing

_ID = re.compile("[0-9a-f]{16}")
_RECORD = TypeAdapter(ModelRecord)
_INTERRUPTED = Refusal("interrupted", "The server stopped during the build. Send the corpus again.")
DAMAGED = "The stored model is damaged, or from a newer release. Delete it and build it again."


def timestamp(seconds: float | None = None) -> str:
    moment = datetime.now(UTC) if seconds is None else datetime.fromtimestamp(seconds, UTC)
    return moment.isoformat(timespec="milliseconds")


def try_lock(lock: BaseFileLock) -> bool:
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return False
    return True


class Store:
    """Nothing is written until a model is added, so a read-only folder can still be served."""

    def __init__(self, home: Path, limits: Limits) -> None:
        self.folder, self._limits = home.absolute() / "models" / "v1", limits

    def model_file(self, id: str) -> Path:
        return self.folder / id / "model"

    def turn(self) -> BaseFileLock:
        return FileLock(self.folder / "turn.lock")

    def has(self, id: str) -> bool:
        return _ID.fullmatch(id) is not None and self._record_file(id).exists()

    def get(self, id: str) -> ModelRecord:
        record = self._read(id)
        if record and record.pending:
            with self._changing():
                record = self._settled(id)
        if record is None:
            raise _unknown(id)
        return record

    def records(self) -> list[ModelRecord]:
        """Every model, oldest first."""
        found = []
        for id in self._ids():
            with suppress(Refusal):  # deleted meanwhile
                found.append(self.get(id))
        return sorted(found, key=lambda record: record.created)

    def add(self, name: str) -> tuple[ModelRecord, BaseFileLock]:
        """A queued model, and the lock to hold until its record is final."""
        with self._changing():
            self._make_room()
            record = ModelRecord(secrets.token_hex(8), name, "queued", timestamp(), [], None, None)
            (self.folder / record.id).mkdir()
            owner = self._owner(record.id)
            owner.acquire()
            self._write(record)
        return record, owner

    def update(self, record: ModelRecord) -> None:
        """Record progress or an outcome, unless the model has been deleted."""
        with self._changing():
            if self.has(record.id):
                self._write(record)
            elif not record.pending:  # its builder may have written since it was deleted
                self._remove(record.id)

    def delete(self, id: str) -> None:
        if not self.has(id):
            raise _unknown(id)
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

    def _make_room(self) -> None:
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
        if len(records) >= limits.stored_models:
            failures = [r for r in records if r.error and not self.model_file(r.id).exists()]
            if not failures:
                raise OverLimit(f"The server stores {limits.stored_models} models. Delete one.")
            self._remove(min(failures, key=lambda record: record.created).id)

    def _settled(self, id: str) -> ModelRecord | None:
        """A record, marked as cancelled if its build has lost its owner."""
        record = self._read(id)
        if record and record.pending and try_lock(owner := self._owner(id)):
            owner.release()
            record = replace(record, status="cancelled", error=as_error(_INTERRUPTED))
            self._write(record)
        return record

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
        if record.error:
            for leftover in (
                self.model_file(record.id),
                *self.folder.glob(f"{record.id}/*{PARTIAL}"),
            ):
                leftover.unlink(missing_ok=True)
        with replacing(self._record_file(record.id), durable=not record.pending) as file:
            file.write(orjson.dumps(record))

    def _remove(self, id: str) -> None:
        self._record_file(id).unlink(missing_ok=True)
        shutil.rmtree(self.folder / id, ignore_errors=True)

    def _ids(self) -> list[str]:
        return [path.name for path in self.folder.glob("*/") if _ID.fullmatch(path.name)]

    def _record_file(self, id: str) -> Path:
        return self.folder.joinpath(id, "record.json")

    def _owner(self, id: str) -> BaseFileLock:
        return FileLock(self.folder / id / "owner.lock", thread_local=False)


def _unknown(id: str) -> Refusal:
    return Refusal("not_found", f"There is no model {id!r:.60}. GET /v1/models lists them.", "id")
