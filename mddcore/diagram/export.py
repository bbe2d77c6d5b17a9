"""A diagram for other tools: as an automaton, and in Graphviz's DOT language."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from mddcore.flat import Flat
from mddcore.layer import Layer, width
from mddcore.machine import require_bytes

Transition = tuple[int, int, int]

# A tuple of three Python integers, its place in a list, and the lists that it is made from.
BYTES_PER_TRANSITION = 200


def to_automaton(flat: Flat) -> tuple[list[Transition], int, list[int]]:
    """A state for each node, from the root, 0, to the terminal, and a transition for each arc."""
    firsts, offsets, labels, targets = flat
    if not len(labels):
        # Solvers, and `from_automaton`, take a start that leads nowhere for a mistake.
        return [(0, 0, 1)], 0, [2]
    what = f"{len(labels):,} transitions"
    require_bytes(BYTES_PER_TRANSITION * len(labels), what, "read the arrays of `layers` instead")
    sources = np.repeat(np.arange(firsts[-1]), np.diff(offsets))
    following = targets + np.repeat(firsts[1:], np.diff(offsets[firsts]))
    transitions = zip(sources.tolist(), labels.tolist(), following.tolist(), strict=True)
    return list(transitions), 0, [int(firsts[-1])]


def to_dot(layers: Sequence[Layer], variables: range) -> str:
    """A node is named for its variable. Arcs between the same two nodes are drawn as one."""
    lines = ["digraph mdd {", "  node [shape=circle];"]
    for variable, layer in zip(variables, layers, strict=True):
        offsets, labels, targets = (array.tolist() for array in layer)
        for node in range(width(layer)):
            lines.append(f'  n{variable}_{node} [label="x{variable}"];')
            values: dict[int, list[int]] = {}
            for arc in range(offsets[node], offsets[node + 1]):
                values.setdefault(targets[arc], []).append(labels[arc])
            for target, group in values.items():
                edge = f"n{variable}_{node} -> n{variable + 1}_{target}"
                lines.append(f'  {edge} [label="{",".join(_runs(group))}"];')
    lines += [f'  n{variables.stop}_0 [label="true", shape=box];', "}", ""]
    return "\n".join(lines)


def _runs(values: list[int]) -> Iterator[str]:
    """Ascending values, with consecutive ones written as `first-last`."""
    for _, run in groupby(enumerate(values), key=lambda item: item[1] - item[0]):
        first, *rest = (value for _, value in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)
