"""Runs the critic's reader, a small recurrent network that training/readers.py describes."""

from typing import NamedTuple

import numpy as np

from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.critic.weights import Weights


class Minds(NamedTuple):
    """What a reader holds after each of some beginnings."""

    outputs: Reals
    memories: Reals
    recent: Reals  # the last few cells, end to end

    def take(self, numbers: np.ndarray) -> "Minds":
        return Minds._make(column[numbers] for column in self)


class Reader:
    """An LSTM that guesses the next cell, beside a guess from the last few cells alone."""

    def __init__(self, weights: Weights) -> None:
        self._layers = {
            layer: (weights[f"reader.{layer}"], weights[f"reader.{layer}.bias"])
            for layer in ("gates", "far", "near_in", "near")
        }

    def _apply(self, layer: str, inputs: Reals) -> Reals:
        matrix, bias = self._layers[layer]
        outputs = inputs.reshape(-1, len(matrix)) @ matrix
        outputs += bias
        return outputs.reshape(*inputs.shape[:-1], len(bias))

    def blank(self, count: int) -> Minds:
        size, recent = (len(self._layers[layer][0]) for layer in ("far", "near_in"))
        return Minds(*(np.zeros((count, width), np.float32) for width in (size, size, recent)))

    def step(self, minds: Minds, cells: Reals) -> Minds:
        """Read one more cell each. The weights are scaled so that one tanh serves all the gates."""
        gates = self._apply("gates", np.concatenate([cells, minds.outputs], axis=1))
        np.tanh(gates, out=gates)
        enter, keep, new, show = gates.reshape(len(gates), 4, minds.outputs.shape[1]).swapaxes(0, 1)
        memories = ((enter + 1) * new + (keep + 1) * minds.memories) * np.float32(0.5)
        outputs = (show + 1) * np.tanh(memories) * np.float32(0.5)
        recent = np.concatenate([minds.recent[:, cells.shape[1] :], cells], axis=1)
        return Minds(outputs, memories, recent)

    def expect(self, minds: Minds) -> tuple[Reals, Reals]:
        """The far and the near expectation: its product with a cell is that cell's score."""
        hidden = np.maximum(self._apply("near_in", minds.recent), 0)
        return self._apply("far", minds.outputs), self._apply("near", hidden)

    def read(self, cells: Reals) -> Minds:
        """What it holds before each of [phrases, cells, width], with the same two first axes."""
        held = [self.blank(len(cells))]
        for column in range(cells.shape[1] - 1):
            held.append(self.step(held[-1], cells[:, column]))
        return Minds._make(np.stack(column, axis=1) for column in zip(*held, strict=True))


def guesses(far: Reals, near: Reals, cells: Reals) -> Reals:
    """[..., 3]: how likely each cell is from afar, from near by, and the difference."""
    scores = [np.einsum("...i,...i", expected, cells) for expected in (far, near)]
    return np.stack([scores[0] / 3, scores[1] / 3, scores[0] - scores[1]], axis=-1)
