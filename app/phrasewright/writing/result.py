"""What `write` hands to the command line, the service and batch runs."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from phrasewright.drawing.describing import Piece
from phrasewright.results import Phrase

Judge = Callable[[list[str]], Sequence[float]]


class Writing(NamedTuple):
    """`sizes` is steering under which `count`, `options` and `trace` know all these phrases."""

    phrases: list[Phrase]
    pieces: list[list[Piece]]
    seed: int
    notes: list[str]
    sizes: dict[str, Any]
