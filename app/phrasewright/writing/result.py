"""What `write` hands to the command line, the service and batch runs."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mddcore.layer import Floats
from phrasewright.drawing.describing import Piece
from phrasewright.errors import BadInput
from phrasewright.results import Phrase

Judge = Callable[[list[str]], Sequence[float]]


class Writing(NamedTuple):
    """`sizes` is steering under which `count`, `options` and `trace` know all these phrases."""

    phrases: list[Phrase]
    pieces: list[list[Piece]]
    seed: int
    notes: list[str]
    sizes: dict[str, Any]


def check_judge(judge: Judge | None) -> None:
    if judge is not None and not callable(judge):
        raise BadInput("judge should be a function from a list of texts to their scores.", "judge")


def judged(judge: Judge, texts: list[str]) -> Floats:
    answer = judge(list(texts))
    try:
        scores = np.array([float(score) for score in answer])
    except (TypeError, ValueError):
        scores = np.empty(0)
    if len(scores) != len(texts) or np.isnan(scores).any():
        raise BadInput(
            f"judge was given {len(texts)} texts and returned {answer!r:.60}. Return a number for "
            "each, higher for better.",
            "judge",
        )
    return scores
