"""The phrases of one request as the bytes of a reply, within a limit of time."""

import time
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
import orjson

from mddcore.layer import Ints
from mddcore.phrases.sampling import Streams
from mddcore.phrases.search import Path
from phrasewright import describing, formats
from phrasewright.errors import OverLimit
from phrasewright.model import Model
from phrasewright.plan import Draws, Plan
from phrasewright.service.schemas import PhrasesRequest

_DRAWN_AT_ONCE = 256


def rows(plan: Plan, paths: Ints, in_pieces: bool) -> list[bytes]:
    """Each phrase as JSON."""
    phrases = describing.describe(plan, paths)
    if not in_pieces:
        return list(map(orjson.dumps, phrases))
    pairs = zip(phrases, describing.pieces(plan, paths), strict=True)
    return [orjson.dumps(vars(phrase) | {"pieces": pieces}) for phrase, pieces in pairs]


def document(phrases: list[bytes], seed: int, notes: list[str]) -> bytes:
    """A `PhrasesReply`, from phrases that are JSON already."""
    return b'{"phrases":[%b],"seed":%d,"notes":%b}' % (
        b",".join(phrases),
        seed,
        orjson.dumps(notes),
    )


class Drawing:
    """A request whose steering has been weighed. Take its phrases once, in one of the forms."""

    def __init__(
        self, model: Model, request: PhrasesRequest, in_pieces: bool, seconds: float
    ) -> None:
        self.stream = model.stream(**request.model_dump(exclude_unset=True, exclude={"format"}))
        self.plan, self._in_pieces = self.stream.plan, in_pieces
        self._timed = TimedPlan(self.plan, seconds)
        self.stream.plan = cast(Plan, self._timed)

    def json(self) -> bytes:
        phrases = [row for draws in self.stream.draws() for row in self._rows(draws)]
        return document(phrases, self.stream.seed, self.stream.notes)

    def midi(self) -> bytes:
        return b"".join(formats.encode(self.plan, self.stream.draws(), "midi"))

    def lines(self) -> Iterator[bytes]:
        """A batch at a time. Plain draws have the time anew for each; a search has it once."""
        for draws in self.stream.draws():
            yield b"\n".join([*self._rows(draws), b""])
            if self.stream.independent:
                self._timed.spent = 0.0

    def _rows(self, draws: Draws) -> list[bytes]:
        return rows(self.plan, draws.paths, self._in_pieces)


class TimedPlan:
    """Stands in for a plan, and stops its draws and searches once they have taken `seconds`.

    Only the time inside them counts, so a client that reads slowly loses nothing.
    """

    def __init__(self, plan: Plan, seconds: float) -> None:
        self._plan, self._seconds, self.spent = plan, seconds, 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plan, name)

    def draw(self, seeds: Streams, numbers: Streams) -> Draws:
        parts = []
        for first in range(0, len(seeds), _DRAWN_AT_ONCE):
            part, began = slice(first, first + _DRAWN_AT_ONCE), self._start()
            parts.append(self._plan.draw(seeds[part], numbers[part]))
            self.spent += time.monotonic() - began
        return Draws(np.concatenate([p.paths for p in parts]), sum(p.searched for p in parts))

    def shuffled(self, seed: int) -> Iterator[Path]:
        return self._search(self._plan.shuffled(seed))

    def heaviest(self) -> Iterator[Path]:
        return self._search(self._plan.heaviest())

    def _search(self, paths: Iterator[Path]) -> Iterator[Path]:
        began = self._start()
        for path in paths:
            self.spent += time.monotonic() - began
            yield path
            began = self._start()

    def _start(self) -> float:
        if self.spent > self._seconds:
            raise OverLimit(
                f"Finding these phrases passed the limit of {self._seconds} seconds. Ask for "
                "fewer, leave out --unique and --best, or use the command line.",
                "n",
            )
        return time.monotonic()
