"""The jobs file, read and checked as far as can be without building a model."""

import difflib
import re
import tomllib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from corpora.options import DEFAULT_SOURCE, SCHEMES
from phrasewright.drawing.output import NOTATIONS, Format
from phrasewright.errors import BadInput, NoPhrase, PhrasewrightError
from phrasewright.limits import MAX_MIDI_PHRASES
from phrasewright.option_types import Several
from phrasewright.request import Options, Request, Settings, WriteRequest, parse
from phrasewright.respelling import as_keys
from phrasewright.storage.building import saved_model, settings_for

MAX_SHARDS = 100_000
MAX_SHARD_SIZE = 1_000_000
_MAX_NAME_BYTES = 200
_MAX_FAULTS_SHOWN = 20

_NAME = re.compile(r"\w([\w .-]*[\w-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


class _Table(Settings):
    """The keys of a `[[job]]`. As on the command line, a size is read as the request's."""

    name: str
    command: Literal["generate", "write"] = "generate"
    sources: Several = (DEFAULT_SOURCE,)
    format: Format = "jsonl"
    shard_size: int = Field(default=10_000, ge=1, le=MAX_SHARD_SIZE)

    def given(self, options: type[Options]) -> dict[str, Any]:
        return self.model_dump(include=set(options.model_fields), exclude_unset=True)


class _Generate(Request, _Table):  # type: ignore[misc]
    pass


class _Write(WriteRequest, _Table):  # type: ignore[misc]
    pass


@dataclass(frozen=True)
class Job:
    """`request` always has a seed. Files among the `sources` are absolute paths."""

    name: str
    sources: tuple[str | Path, ...]
    settings: Settings
    request: Request | WriteRequest
    format: Format
    shard_size: int

    @property
    def model_key(self) -> object:
        """Equal for jobs that share a model. A saved model's own settings replace the defaults."""
        saved = saved_model(self.sources) is not None
        return self.sources, self.settings.model_dump_json(exclude_unset=saved)


def read_jobs(path: Path) -> list[Job]:
    """Raises one `BadInput` that lists the first fault of every job."""
    jobs: dict[str, Job] = {}
    faults = []
    for number, table in enumerate(_read_tables(path), 1):
        name = table.get("name")
        try:
            with blaming(name if isinstance(name, str) and name else number):
                job = _read_job(table, path.parent)
                # Many file systems take names that differ only in case for the same folder.
                if jobs.setdefault(job.name.casefold(), job) is not job:
                    raise BadInput("An earlier job has this name. Give each a name of its own.")
        except BadInput as error:
            faults.append(error.message)
    if len(faults) > 1:
        faults.insert(0, f"{len(faults):,} jobs in {path} cannot be run.")
    if faults:
        raise BadInput("\n  ".join(faults[: 1 + _MAX_FAULTS_SHOWN]))
    return list(jobs.values())


@contextmanager
def blaming(job: str | int) -> Iterator[None]:
    """Make an error name its job, and spell options as the jobs file does."""
    try:
        yield
    except PhrasewrightError as error:
        error.message = f"Job {job!r:.80}: {as_keys(error.message)}"
        error.args = (error.message,)
        if isinstance(error, NoPhrase):
            error.suggestions = tuple(
                replace(change, message=as_keys(change.message)) for change in error.suggestions
            )
        raise


def _read_tables(path: Path) -> list[dict[str, Any]]:
    try:
        document = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise BadInput(f"{path} is not UTF-8 text, which TOML must be. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise BadInput(f"{path} is not valid TOML: {error}. Correct it.") from None
    tables = document.pop("job", None)
    for key in document:
        misspelt = difflib.get_close_matches(key.lower(), ["job"])
        cure = "Did you mean [[job]]?" if misspelt else "Put every key under a [[job]] line."
        raise BadInput(f"{path} has the key {key!r:.60} outside any job. {cure}")
    if not tables or not isinstance(tables, list) or any(type(t) is not dict for t in tables):
        raise BadInput(f"{path} has no jobs. Begin each with a line [[job]], in double brackets.")
    return tables


def _read_job(keys: dict[str, Any], folder: Path) -> Job:
    writes = keys.get("command") == "write"
    table: _Generate | _Write = parse(_Write, keys) if writes else parse(_Generate, keys)
    _check_name(table.name)
    if not table.sources:
        raise BadInput(f"sources is empty. Name a file, a folder or {DEFAULT_SOURCE}.")
    sources = tuple(_locate(source, folder) for source in table.sources)
    seeded = {"seed": zlib.crc32(table.name.encode())}
    reading = table.given(Settings)
    reading.pop("length", None)
    request: Request | WriteRequest
    if writes:  # the request carries the sizes, as on the command line
        request = parse(WriteRequest, seeded | table.given(WriteRequest))
        settings = parse(
            Settings, {k: v for k, v in reading.items() if k not in ("ngram", "max_copy")}
        )
    else:
        request = parse(Request, seeded | table.given(Request))
        settings = parse(Settings, settings_for(sources, reading, request))
    if table.format in NOTATIONS and min(table.shard_size, request.n) > MAX_MIDI_PHRASES:
        raise BadInput(
            f"A file of music holds at most {MAX_MIDI_PHRASES:,} melodies. Lower shard_size."
        )
    if request.n > MAX_SHARDS * table.shard_size:
        raise BadInput(
            f"A job has at most {MAX_SHARDS:,} shards, which hold "
            f"{MAX_SHARDS * table.shard_size:,} phrases at this shard_size. Raise it, or lower n."
        )
    return Job(table.name, sources, settings, request, table.format, table.shard_size)


def _check_name(name: str) -> None:
    if _WINDOWS_DEVICE.fullmatch(name):
        raise BadInput("Windows keeps this name for a device. Choose another.")
    if not _NAME.fullmatch(name) or len(name.encode()) > _MAX_NAME_BYTES:
        raise BadInput(
            f"The name must suit a folder. Use up to {_MAX_NAME_BYTES} bytes of letters, digits "
            "and _, with any -, . or space between them."
        )


def _locate(source: str, folder: Path) -> str | Path:
    if source.startswith(SCHEMES):
        return source
    if source == "-":
        raise BadInput("Standard input cannot be read again on resuming. Save it to a file.")
    try:
        path = (folder / Path(source).expanduser()).absolute()
        path.stat()
    except (OSError, RuntimeError, ValueError) as error:
        raise BadInput(
            f"The source {source!r:.200} cannot be read: {getattr(error, 'strerror', error)}. "
            "Check its path, which is taken from the folder of the jobs file."
        ) from None
    return path
