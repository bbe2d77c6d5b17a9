"""A diagram in Graphviz's DOT language."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from mddcore.layer import Layer, width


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
