"""Runs the critic's reader, a small recurrent network that training/readers.py describes."""

import numpy as np

from phrasewright.writing.critic.blas import product
from phrasewright.writing.critic.lstm import Lstm
from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.critic.weights import Weights

NEAR = 3


class Reader(Lstm):
    """An LSTM that guesses the next cell, beside a guess from the last `NEAR` cells alone."""

    def __init__(self, weights: Weights) -> None:
        super().__init__(weights, "reader")
        self._weights = weights

    def _apply(self, layer: str, inputs: Reals) -> Reals:
        name = f"reader.{layer}"
        outputs: Reals = product(inputs, self._weights[name]) + self._weights[f"{name}.bias"]
        return outputs

    def far(self, minds: Reals) -> Reals:
        """What it expects, given its outputs: the product with a cell is that cell's score."""
        return self._apply("far", minds)

    def no_recent(self, count: int) -> Reals:
        return np.zeros((count, len(self._weights["reader.near_in"])), np.float32)

    def near(self, recent: Reals) -> Reals:
        """The same, given the last few cells end to end."""
        return self._apply("near", np.maximum(self._apply("near_in", recent), 0))


def recent_cells(cells: Reals) -> Reals:
    """The last few before each of [phrases, cells, width], end to end."""
    padded = np.pad(cells, ((0, 0), (NEAR, 0), (0, 0)))
    return np.concatenate([padded[:, back : back + cells.shape[1]] for back in range(NEAR)], axis=2)


def guesses(far: Reals, near: Reals, cells: Reals) -> Reals:
    """[..., 3]: how likely each cell is from afar, from near by, and the difference."""
    scores = [np.einsum("...i,...i", expected, cells) for expected in (far, near)]
    return np.stack([scores[0] / 3, scores[1] / 3, scores[0] - scores[1]], axis=-1)
