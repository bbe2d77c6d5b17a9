"""Runs a recurrent layer whose weights are scaled so that one tanh serves all the gates."""

from typing import NamedTuple

import numpy as np

from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.critic.weights import Weights


class States(NamedTuple):
    outputs: Reals
    memories: Reals

    def take(self, numbers: np.ndarray) -> "States":
        return States(self.outputs[numbers], self.memories[numbers])


class Lstm:
    def __init__(self, weights: Weights, name: str) -> None:
        self._gates, self._bias = weights[f"{name}.gates"], weights[f"{name}.gates.bias"]

    def blank(self, count: int) -> States:
        return States(*np.zeros((2, count, len(self._bias) // 4), np.float32))

    def step(self, states: States, inputs: Reals) -> States:
        gates = np.concatenate([inputs, states.outputs], axis=1) @ self._gates
        gates += self._bias
        np.tanh(gates, out=gates)
        enter, keep, new, show = gates.reshape(len(gates), 4, len(self._bias) // 4).swapaxes(0, 1)
        memories = ((enter + 1) * new + (keep + 1) * states.memories) * np.float32(0.5)
        return States((show + 1) * np.tanh(memories) * np.float32(0.5), memories)

    def read(self, inputs: Reals) -> Reals:
        """Its output before each of [phrases, steps, width]."""
        held = [self.blank(len(inputs))]
        for column in range(inputs.shape[1] - 1):
            held.append(self.step(held[-1], inputs[:, column]))
        return np.stack([states.outputs for states in held], axis=1)
