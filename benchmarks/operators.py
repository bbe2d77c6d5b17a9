"""Set operations on million-arc diagrams against OpenFst, and their cost by domain size.

There are two pairs of seeded operands: tables that share half their rows, whose nodes mostly have
one arc, and random automata that share most transitions, whose nodes have many. OpenFst gets them
sorted and minimal, runs once, and is timed up to its minimal result, which must equal ours; its
union needs epsilon removal and determinisation on the way. Ours is the least of five runs.

The second table multiplies every label and domain size by 1,000, which keeps the same arcs.
"""

import argparse
import operator
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pynini

from benchmarks.common import print_table, timed
from benchmarks.openfst import require_same, to_fst
from mddcore import MDD
from mddcore.diagram.create import trie
from mddcore.diagram.reduction import reduce
from mddcore.flat import Flat
from mddcore.layer import Longs

REPEATS = 5
STRETCH = 1000
Operation = Callable[[MDD, MDD], MDD]
PeerOperation = Callable[[pynini.Fst, pynini.Fst], pynini.Fst]
OPERATIONS: dict[str, tuple[Operation, PeerOperation]] = {
    "union": (
        operator.or_,
        lambda a, b: pynini.determinize(pynini.union(a, b).rmepsilon()).minimize(),
    ),
    "intersection": (operator.and_, lambda a, b: pynini.intersect(a, b, "trivial").minimize()),
    "difference": (operator.sub, lambda a, b: pynini.difference(a, b, "trivial").minimize()),
}


def random_rows(arcs: int) -> Longs:
    return np.random.default_rng(0).integers(30, size=(arcs // 4, 12))


def tables(arcs: int, stretch: int = 1) -> tuple[MDD, MDD]:
    rows = random_rows(arcs) * stretch
    third, sizes = len(rows) // 3, [30 * stretch] * 12
    return MDD.from_tuples(rows[: 2 * third], sizes), MDD.from_tuples(rows[third:], sizes)


def automata(arcs: int, stretch: int = 1) -> tuple[MDD, MDD]:
    random = np.random.default_rng(0)
    states, values = np.indices((arcs // 320 + 1, 50)).reshape(2, -1)
    rows = np.column_stack([states, values * stretch, random.choice(states, len(states))])
    accepting = range(0, states.max(), 2)
    left, right = (
        MDD.from_automaton(rows[random.random(len(rows)) < 0.9], 0, accepting, [50 * stretch] * 10)
        for _ in range(2)
    )
    return left, right


def against_openfst(arcs: int) -> Iterator[list[str]]:
    for make in (tables, automata):
        left, right = make(arcs)
        fsts = to_fst(left.layers), to_fst(right.layers)
        for name, (ours, theirs) in OPERATIONS.items():
            seconds, result = timed(partial(ours, left, right), REPEATS)
            peer, fst = timed(partial(theirs, *fsts))
            require_same(result.layers, fst)
            sizes = [f"{mdd.arcs:,}" for mdd in (left, right, result)]
            times = [f"{seconds * 1e3:.1f}", f"{peer * 1e3:.0f}", f"{peer / seconds:.0f}"]
            yield [f"{name} of {make.__name__}", *sizes, *times]


def times_by_task(arcs: int, stretch: int) -> dict[str, float]:
    tree = trie(random_rows(arcs) * stretch, 30 * stretch)
    drafts = (Flat(*map(np.copy, tree)) for _ in range(REPEATS))
    times = {"reduction of a trie": min(timed(partial(reduce, d, 30 * stretch))[0] for d in drafts)}
    for make in (tables, automata):
        operands = make(arcs, stretch)
        for name, (ours, _) in OPERATIONS.items():
            times[f"{name} of {make.__name__}"] = timed(partial(ours, *operands), REPEATS)[0]
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, default=1_000_000, help="roughly, in each operand")
    parser.add_argument("--skip-peer", action="store_true", help="print the second table alone")
    options = parser.parse_args()
    arcs = options.arcs
    sizes = ["left arcs", "right arcs", "result arcs"]
    if not options.skip_peer:
        header = ["operation", *sizes, "ours (ms)", "OpenFst (ms)", "times faster"]
        print_table(header, against_openfst(arcs))
    small, large = times_by_task(arcs, 1), times_by_task(arcs, STRETCH)
    print_table(
        ["task", "small domain (ms)", f"domain x {STRETCH:,} (ms)", "ratio"],
        (
            [task, f"{time * 1e3:.1f}", f"{large[task] * 1e3:.1f}", f"{large[task] / time:.2f}"]
            for task, time in small.items()
        ),
    )


if __name__ == "__main__":
    main()
