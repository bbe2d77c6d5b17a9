"""The phrases of one request, a batch at a time."""

import math
import secrets
from collections.abc import Iterator
from itertools import islice

import numpy as np
from xxhash import xxh3_128_intdigest

from mddcore.layer import Ints
from mddcore.phrases.prefix_tree import GaveUp, Path
from phrasewright.drawing.describing import describe_soon
from phrasewright.drawing.diagnosis import explain
from phrasewright.drawing.distribution import Draws, distribution_of
from phrasewright.errors import OverLimit
from phrasewright.request import Request
from phrasewright.results import Phrase
from phrasewright.storage.built_model import BuiltModel

BATCH = 2048
# Once no more than this many of a batch are new, searching finds the rest sooner than drawing.
_STALLED = BATCH // 100

SEARCHED = (
    "Loops or transposed copies hold nearly all the weight here, so some phrases were found by "
    "search. They meet every constraint, but are not drawn exactly by weight."
)
REPEATS = (
    "These draws are likely to repeat a phrase. --unique gives each once, and `phrasewright "
    "write` chooses sizes that give more variety."
)


def new_seeds(count: int) -> list[int]:
    """Seeds of 32 bits, which are short to type and exact in JavaScript."""
    return memoryview(secrets.token_bytes(4 * count)).cast("I").tolist()


class Stream:
    """Iterating gives `request.n` phrases in constant memory, or fewer if no more exist.

    The first `k` phrases of a seed are the same whatever `n` is. `notes` is complete once the
    phrases have been taken. `unique` remembers about 80 bytes a phrase.
    """

    def __init__(self, built: BuiltModel, request: Request) -> None:
        self.request, self.distribution = request, distribution_of(built, request)
        if not self.distribution.variables:
            raise explain(self.distribution)
        self.seed = new_seeds(1)[0] if request.seed is None else request.seed
        self.notes = self.distribution.selection.notes()

    def __iter__(self) -> Iterator[Phrase]:
        for draws in self.draws():
            yield from describe_soon(self.distribution, draws.paths)

    @property
    def independent(self) -> bool:
        """Whether a phrase depends on its number alone, so that any part can be drawn anywhere."""
        return not (self.request.unique or self.request.best)

    def part(self, first: int, count: int) -> Draws:
        """Independent draws `first:first + count`."""
        seeds = np.full(count, self.seed, np.uint64)
        return self.distribution.draw(seeds, np.arange(first, first + count, dtype=np.uint64))

    def draws(self) -> Iterator[Draws]:
        """The phrases before they are described, in batches of at most `BATCH`."""
        wanted, given, searched, repeats = self.request.n, 0, 0, False
        batches: Iterator[Draws]
        if self.independent:
            batches = (self.part(at, min(BATCH, wanted - at)) for at in range(0, wanted, BATCH))
        else:
            batches = self._best() if self.request.best else self._unique()
        try:
            for draws in batches:
                paths = draws.paths[: wanted - given]
                repeats = repeats or (not given and self._repeats(paths))
                given, searched = given + len(paths), searched + draws.searched
                if len(paths):
                    yield Draws(paths, draws.searched)
                if given == wanted:
                    break
            else:
                exist = "1 phrase fits" if given == 1 else f"{given:,} phrases fit"
                self.notes.append(f"Only {exist}: no more exist.")
        except GaveUp:
            why = "the rest are hidden among phrases that loop. --allow-repeats gives those too."
            if not given:
                raise OverLimit(f"The search for the best phrase gave up: {why}", "best") from None
            self.notes.append(f"The search stopped after {given:,} phrases: {why}")
        if searched:
            self.notes.append(SEARCHED)
        if repeats:
            self.notes.append(REPEATS)

    def _repeats(self, first: Ints) -> bool:
        """Whether the first batch has a repeat, or the whole run is more likely than not to."""
        if not self.independent or len(first) < 2:
            return False
        if len({row.tobytes() for row in first}) < len(first):
            return True
        return math.comb(self.request.n, 2) * self.distribution.repeat_chance(first) > math.log(2)

    def _best(self) -> Iterator[Draws]:
        return self._gather(self.distribution.heaviest(), self.request.n)

    def _unique(self) -> Iterator[Draws]:
        """Sampling without replacement: draws less their repeats, then a search of the rest."""
        seen: set[int] = set()

        def is_new(row: Ints) -> bool:
            before = len(seen)
            seen.add(xxh3_128_intdigest(row.tobytes()))
            return len(seen) > before

        drawn, size = 0, 8
        while True:
            paths, searched = self.part(drawn, size)
            fresh = paths[[is_new(row) for row in paths]]
            yield Draws(fresh, searched)
            drawn += size
            if len(fresh) <= _STALLED * size // BATCH:
                break
            size = min(2 * size, BATCH)
        rest = (
            path
            for path in self.distribution.shuffled(self.seed)
            if is_new(self.distribution.padded([path]))
        )
        yield from self._gather(rest, self.request.n - len(seen))

    def _gather(self, paths: Iterator[Path], most: int) -> Iterator[Draws]:
        """Batches of a search's paths. What it found before giving up is not lost."""
        found: list[Path] = []
        try:
            for path in islice(paths, most):
                found.append(path)
                if len(found) == BATCH:
                    yield Draws(self.distribution.padded(found))
                    found = []
        except GaveUp:
            yield Draws(self.distribution.padded(found))
            raise
        yield Draws(self.distribution.padded(found))
