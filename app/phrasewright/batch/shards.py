"""The unit of work, and what is asked of those who do it."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from phrasewright.batch.jobs import blaming
from phrasewright.drawing.distribution import Draws
from phrasewright.drawing.output import Format, encode, encode_written
from phrasewright.drawing.stream import BATCH
from phrasewright.errors import as_bad_input
from phrasewright.model import Model
from phrasewright.request import Request, WriteRequest
from phrasewright.results import Phrase


@dataclass(frozen=True)
class Shard:
    """Rows `first:first + rows` of a job. `drawn` has them if they depend on earlier rows."""

    job: str
    request: Request | WriteRequest
    format: Format
    first: int
    rows: int
    drawn: Draws | list[Phrase] | None = None


@dataclass(frozen=True)
class Encoded:
    """A shard's file. `searched` tells whether drawing it fell back on search."""

    job: str
    first: int
    rows: int
    searched: bool
    sha256: str
    data: bytes


class Workers(Protocol):
    def make(self, model: Path, shards: Iterator[Shard]) -> Iterator[Encoded]:
        """Each shard once, in any order, taking only a few ahead of those given back."""


def make_shard(model: Model, shard: Shard) -> Encoded:
    with blaming(shard.job), as_bad_input("shard_size"):
        if isinstance(shard.drawn, list):
            data, searched = encode_written(shard.drawn, shard.format), False
        else:
            data, searched = _draw(model, shard, shard.drawn)
    checksum = hashlib.sha256(data).hexdigest()
    return Encoded(shard.job, shard.first, shard.rows, searched, checksum, data)


def _draw(model: Model, shard: Shard, drawn: Draws | None) -> tuple[bytes, bool]:
    stream = model.stream(**shard.request.model_dump(exclude_unset=True))
    batches = [
        Draws(drawn.paths[at : at + BATCH])
        if drawn
        else stream.part(shard.first + at, min(BATCH, shard.rows - at))
        for at in range(0, shard.rows, BATCH)
    ]
    data = b"".join(encode(stream.distribution, batches, shard.format))
    return data, any(draws.searched for draws in batches)


def regroup(batches: Iterable[Draws], size: int) -> Iterator[Draws]:
    """The same rows in batches of exactly `size`, but for the last."""
    held, count = [], 0
    for draws in batches:
        held.append(draws.paths)
        count += len(draws.paths)
        if count >= size:
            paths, whole = np.concatenate(held), count - count % size
            yield from (Draws(paths[at : at + size]) for at in range(0, whole, size))
            held, count = [paths[whole:]], count - whole
    if count:
        yield Draws(np.concatenate(held))
