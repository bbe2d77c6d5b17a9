"""pReduce against Cheng and Yap's mddify, on the tables of the paper's section 6.

Both reduce the same trie, built beforehand in the form that each wants, and must reach the same
size. The baseline is one compiled kernel: a node is an array of one child for each value, and is
looked up by that array in a hash table once its children are done. Each time is the least of five.

Instances in XCSP3 are given as files. The paper's figure for one is the range over its families of
that kind, which hold other instances. The times of a file are summed over its distinct tables.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numba import njit

from benchmarks.common import print_table, timed
from benchmarks.xcsp import read_tables
from mddcore.diagram.create import trie
from mddcore.diagram.preduce import SPREAD, preduce
from mddcore.layer import NIL, Ints, Layer, size, width

REPEATS = 5
# The paper's gains: by domain size for 1,000 tuples of arity 6, 8, 10 and 12, and by domain size
# for 1,000, 10,000 and 100,000 tuples of arity 12.
BY_ARITY = {12: (11, 20.6, 26.7, 29.8), 30: (32.3, 47.5, 57.8, 54.7), 60: (80.6, 84.6, 76.1, 79.1)}
BY_TUPLES = {
    4: (8.2, 5.3, 5.9),
    8: (20, 18.7, 18.6),
    12: (29.8, 25.8, 38.6),
    30: (54.7, 40.1, 110.6),
    60: (79.1, 55.1, 150.0),
}
BY_FAMILY = {"crossword": "7.0 to 19.4", "rand": "2.6 to 5.7", "bdd": "2.2"}
COLUMNS = ["pReduce (ms)", "mddify (ms)", "gain", "paper's gain"]


@njit(cache=True, nogil=True)
def mddify(children: Ints, unique: Ints) -> int:
    """Fill `unique` with the reduced nodes, the terminal first, and return how many there are.

    A node's children come after it, and the terminal is numbered after them all.
    """
    nodes, domain_size = children.shape
    merged = np.zeros(nodes + 1, np.int32)
    slots = 2
    while slots < 2 * nodes:
        slots *= 2
    table = np.zeros(slots, np.int32)
    count = 1
    for node in range(nodes - 1, -1, -1):
        key = np.uint64(0)
        for value in range(domain_size):
            child = children[node, value]
            unique[count, value] = NIL if child == NIL else merged[child]
            if child != NIL:
                key = (key + np.uint64(merged[child] * domain_size + value + 1)) * SPREAD
        slot = np.int64(key >> np.uint64(32)) & (slots - 1)
        while table[slot]:
            value = 0
            while value < domain_size and unique[table[slot], value] == unique[count, value]:
                value += 1
            if value == domain_size:
                break
            slot = (slot + 1) & (slots - 1)
        if not table[slot]:
            table[slot] = count
            count += 1
        merged[node] = table[slot]
    return count


def child_arrays(layers: Sequence[Layer], domain_size: int) -> Ints:
    nodes = sum(map(width, layers))
    children = np.full((nodes, domain_size), NIL, np.int32)
    first = 0
    for layer in layers:
        below = first + width(layer)
        sources = np.repeat(np.arange(first, below), np.diff(layer.offsets))
        children[sources, layer.labels] = np.minimum(below + layer.targets, nodes)
        first = below
    return children


def race(rows: Ints, domain_size: int) -> tuple[float, float]:
    """The seconds of pReduce and of mddify."""
    layers, leaves = trie(rows.T)
    ends = np.zeros(leaves, np.int32)
    ours, reduced = timed(lambda: preduce(list(layers), ends), REPEATS)
    children = child_arrays(layers, domain_size)
    unique = np.empty((len(children) + 1, domain_size), np.int32)
    theirs, nodes = timed(lambda: mddify(children, unique), REPEATS)
    if (nodes, np.count_nonzero(unique[1:nodes] != NIL)) != size(reduced):
        raise SystemExit(f"mddify disagrees: {nodes} nodes for {size(reduced)[0]}")
    return ours, theirs


def figures(ours: float, theirs: float, paper: object) -> list[object]:
    return [f"{ours * 1e3:.2f}", f"{theirs * 1e3:.2f}", f"{theirs / ours:.1f}", paper]


def random_tables() -> Iterator[list[object]]:
    gains = {
        (1000, arity, domain_size): gain
        for domain_size, row in BY_ARITY.items()
        for arity, gain in zip((6, 8, 10, 12), row, strict=True)
    } | {
        (tuples, 12, domain_size): gain
        for domain_size, row in BY_TUPLES.items()
        for tuples, gain in zip((1000, 10_000, 100_000), row, strict=True)
    }
    for (tuples, arity, domain_size), gain in sorted(gains.items()):
        rows = np.random.default_rng(0).integers(domain_size, size=(tuples, arity), dtype=np.int32)
        yield [f"{tuples:,}", arity, domain_size, *figures(*race(rows, domain_size), gain)]


def instances(paths: Sequence[Path]) -> Iterator[list[object]]:
    for path in paths:
        times = [race(rows, max(sizes)) for rows, sizes in read_tables(path) if len(rows)]
        if times:
            paper = BY_FAMILY.get(path.stem.split("-")[0].lower(), "")
            yield [path.stem, len(times), *figures(*np.sum(times, axis=0), paper)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", type=Path, help="XCSP3 files with tables")
    paths = parser.parse_args().instances
    print_table(["tuples", "arity", "domain", *COLUMNS], random_tables())
    if paths:
        print_table(["instance", "tables", *COLUMNS], instances(paths))


if __name__ == "__main__":
    main()
