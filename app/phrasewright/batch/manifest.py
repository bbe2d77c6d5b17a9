"""What a job's folder says of itself. It holds no time, date or path of any machine."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from phrasewright.batch.jobs import Job
from phrasewright.drawing.output import Format
from phrasewright.errors import BadInput
from phrasewright.request import WriteRequest
from phrasewright.storage.built_model import BuiltModel

VERSION = 1
_ALWAYS_KNOWN = {"length", "ngram", "max_copy", "form", "kind"}


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class Corpus(_Strict):
    fingerprint: str
    sources: list[str]


class Record(_Strict):
    file: str
    first: int
    rows: int
    bytes: int
    sha256: str


class Manifest(_Strict):
    version: int = VERSION
    phrasewright: str
    name: str
    format: Format
    shard_size: int
    settings: dict[str, Any]
    corpus: Corpus
    complete: bool = False
    rows: int = 0
    notes: list[str] = []
    shards: list[Record] = []

    @classmethod
    def of(cls, job: Job, built: BuiltModel) -> Self:
        """The manifest of a job that has no shard yet.

        Sizes are given unless `write` chooses them, and other options unless they are at their
        default, so that jobs that mean the same have the same settings.
        """
        names = [source.name if isinstance(source, Path) else source for source in job.sources]
        writes = isinstance(job.request, WriteRequest)
        fixed = {"max_copy"} if writes else {"length", "ngram", "max_copy"}
        settings = {
            **({"command": "write"} if writes else {}),
            **built.settings.model_dump(include=fixed),
            "form": built.phrase_set.form,
            "kind": built.indexed.corpus.kind,
            "n": job.request.n,
            **built.settings.model_dump(mode="json", exclude=_ALWAYS_KNOWN, exclude_defaults=True),
            **job.request.model_dump(mode="json", exclude_defaults=True),
        }
        return cls(
            phrasewright=version("phrasewright"),
            name=job.name,
            format=job.format,
            shard_size=job.shard_size,
            settings=settings,
            corpus=Corpus(fingerprint=built.fingerprint, sources=names),
        )

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            fields = json.loads(path.read_bytes())
            newer = "phrasewright" in fields and fields["version"] > VERSION
            if not newer:
                return cls.model_validate(fields)
        except (KeyError, TypeError, ValueError):
            raise BadInput(
                f"{path} is damaged, or is not a manifest of Phrasewright's. Move its folder "
                "away, or choose another output folder."
            ) from None
        raise BadInput(
            f"{path} is of format {fields['version']}, which is newer than this Phrasewright "
            f"reads ({VERSION}). Upgrade it, or choose another output folder."
        )

    def difference(self, wanted: Self) -> str | None:
        """How the job that this describes differs from the one wanted, if it does."""
        if self.corpus.fingerprint != wanted.corpus.fingerprint:
            return "the corpus has changed"
        old, new = (
            {**side.model_dump(include={"name", "format", "shard_size"}), **side.settings}
            for side in (self, wanted)
        )
        for key in old | new:
            if old.get(key) != new.get(key):
                was, now = (
                    json.dumps(side[key]) if key in side else "unset" for side in (old, new)
                )
                return f"{key} was {was:.60}, and is now {now:.60}"
        return None
