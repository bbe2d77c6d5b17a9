"""pReduce against Cheng and Yap's mddify, on the tables of the paper's section 6.

Both reduce the same trie, built beforehand in the form that each wants, on one thread. Each
allocates and writes its result, and they must reach the same size. The baseline is one compiled
kernel: a node is an array of one child for each value, and is looked up by that array in a hash
table once its children are done. Each time is the least of `--repeats`, the two taking turns.

The paper's two families of random instances are drawn here, one table of each: arity 5 with 12,442
tuples over 12 values, and arity 8 with 78,125 tuples over 5.

Instances in XCSP3 are given as files. The paper's figure for one is the range over its families of
that kind, which hold other instances. The times of a file are summed over its distinct tables.
"""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numba import njit

from benchmarks.common import print_table, timed
from benchmarks.one_core import use_one_core
from benchmarks.xcsp import read_tables
from mddcore.diagram.create import trie
from mddcore.diagram.pairs import SPREAD
from mddcore.diagram.reduction import reduce
from mddcore.flat import Flat
from mddcore.layer import NIL, Ints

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
BY_SHAPE = {(12_442, 5, 12): 5.7, (78_125, 8, 5): 2.6}
BY_FAMILY = {"crossword": "7.0 to 19.4", "rand": "2.6 to 5.7", "bdd": "2.2"}
COLUMNS = ["pReduce (ms)", "mddify (ms)", "gain", "paper's gain"]


@njit(cache=True, nogil=True)
def mddify(children: Ints) -> Ints:
    """The reduced nodes, the terminal first.

    A node's children come after it, and the terminal is numbered after them all.
    """
    nodes, domain_size = children.shape
    unique = np.empty((nodes + 1, domain_size), np.int32)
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
    return unique[:count]


def child_arrays(tree: Flat, domain_size: int) -> Ints:
    firsts, offsets, labels, targets = tree
    children = np.full((firsts[-1], domain_size), NIL, np.int32)
    sources = np.repeat(np.arange(firsts[-1]), np.diff(offsets))
    children[sources, labels] = targets + np.repeat(firsts[1:], np.diff(offsets[firsts]))
    return children


def race(rows: Ints, domain_size: int, repeats: int) -> tuple[float, float]:
    """The seconds of pReduce and of mddify."""
    tree = trie(rows, domain_size)
    children = child_arrays(tree, domain_size)
    times = []
    for _ in range(repeats):
        ours, reduced = timed(partial(reduce, Flat(*map(np.copy, tree)), domain_size))
        theirs, unique = timed(partial(mddify, children))
        times.append((ours, theirs))
    if (len(unique), np.count_nonzero(unique[1:] != NIL)) != reduced.size():
        raise SystemExit(f"mddify disagrees: {len(unique)} nodes for {reduced.size()[0]}")
    return tuple(np.min(times, axis=0))


def figures(ours: float, theirs: float, paper: object) -> list[object]:
    return [f"{ours * 1e3:.3f}", f"{theirs * 1e3:.3f}", f"{theirs / ours:.2f}", paper]


def random_tables(repeats: int) -> Iterator[list[object]]:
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
        yield [f"{tuples:,}", arity, domain_size, *figures(*race(rows, domain_size, repeats), gain)]
    for (tuples, arity, domain_size), gain in BY_SHAPE.items():
        chosen = np.random.default_rng(0).choice(domain_size**arity, tuples, replace=False)
        rows = np.column_stack(np.unravel_index(chosen, [domain_size] * arity))
        yield [f"{tuples:,}", arity, domain_size, *figures(*race(rows, domain_size, repeats), gain)]


def instances(paths: Sequence[Path], repeats: int) -> Iterator[list[object]]:
    for path in paths:
        times = [race(rows, max(sizes), repeats) for rows, sizes in read_tables(path) if len(rows)]
        if times:
            paper = BY_FAMILY.get(path.stem.split("-")[0].lower(), "")
            yield [path.stem, len(times), *figures(*np.sum(times, axis=0), paper)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", type=Path, help="XCSP3 files with tables")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    paths, repeats = options.instances, options.repeats
    use_one_core()
    print_table(["tuples", "arity", "domain", *COLUMNS], random_tables(repeats))
    if paths:
        print_table(["instance", "tables", *COLUMNS], instances(paths, repeats))


if __name__ == "__main__":
    main()
