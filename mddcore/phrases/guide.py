"""What a request asks of the diagram: which paths count, and how much each weighs."""

from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints


class Opening(NamedTuple):
    """The labels that may begin a path of `variables` labels, and the plane each leads to."""

    variables: int
    labels: Ints
    planes: Ints


class Guide(NamedTuple):
    """An acyclic automaton that runs beside the diagram; its states are called planes.

    A label of class `classes[label]` moves from a plane to `moves[plane, class]`, or is
    forbidden if that is -1. A plane is `heights[plane]` labels from plane 0, the only one that
    accepts, and heights never descend. Paths of different lengths may share planes.
    """

    moves: Ints
    heights: Ints
    classes: Ints
    openings: tuple[Opening, ...]

    def reached(self) -> list[Ints]:
        """For each height, the planes that some opening leads to."""
        top = max((opening.variables for opening in self.openings), default=0)
        bounds = np.searchsorted(self.heights, np.arange(top + 1))
        seen = np.zeros(len(self.heights) + 1, np.bool_)  # the spare entry takes the -1s
        for opening in self.openings:
            seen[opening.planes] = True
        layers = []
        for height in reversed(range(top)):
            planes = np.flatnonzero(seen[bounds[height] : bounds[height + 1]]) + bounds[height]
            seen[self.moves[planes]] = True
            layers.append(planes.astype(np.int32))
        return layers[::-1]


class Weights(NamedTuple):
    """A path weighs `first` of its first label times `later` of each other, all to `power`.

    Every weight is positive. A power of 0 makes all paths equal.
    """

    first: Floats | Ints
    later: Floats
    power: float = 1.0

    def raised(self) -> Floats:
        """`later`, to the power."""
        return self.later if self.power == 1 else self.later**self.power

    def logs(self, paths: Ints) -> Floats:
        """The logarithm of the weight of each row of labels."""
        first, later = np.log(self.first[paths[:, 0]]), np.log(self.later[paths[:, 1:]])
        logs: Floats = self.power * (first + later.sum(axis=1))
        return logs
