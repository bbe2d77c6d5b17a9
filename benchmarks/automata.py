"""Creation from an automaton against Pesant's layered graph, on pentomino boards.

The baseline is the set-up of the regular constraint (Pesant 2004) as one compiled kernel: a forward
pass over the reached states, then a backward pass that keeps the arcs which lead to acceptance and
lists them by source, by target, and by variable and value. It does not reduce, and ours does. Each
side has one thread and starts from the transitions in the form it wants. The last time is our
public call, which also checks and sorts a list of transitions. Reducing the baseline's graph must
give our diagram. A row sums the automata of a board, each the least of `--repeats` runs.

The paper reports gains of 2.0 to 5.3, and 4.1 on average. The last rows are seeded random automata
with as many transitions as its other experiment on regular constraints, and a hundred times more.
"""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numba import njit

from benchmarks.common import print_table, timed
from benchmarks.one_core import use_one_core
from benchmarks.pentomino_boards import Tile, read_board
from mddcore import MDD
from mddcore.diagram.automaton import checked_automaton, from_automaton
from mddcore.layer import NIL, Flags, Ints, from_degrees


@njit(cache=True, nogil=True)
def layered_graph(table: Ints, accepts: Flags, variables: int) -> tuple[Ints, Ints, Ints, Ints]:
    """The arcs, and the first arc of each list: out of a node, into a node, and of a value.

    An arc is its variable, state, value and next state, then the next arc in each of its lists.
    """
    states, values = table.shape
    reached = np.zeros((variables + 1, states), np.bool_)
    reached[0, 0] = True
    most = 0
    for variable in range(variables):
        for state in range(states):
            if reached[variable, state]:
                for value in range(values):
                    if table[state, value] != NIL:
                        reached[variable + 1, table[state, value]] = True
                        most += 1
    for state in range(states):
        reached[variables, state] &= accepts[state]

    arcs = np.empty((most, 7), np.int32)
    outgoing = np.full((variables + 1, states), NIL, np.int32)
    incoming = np.full((variables + 1, states), NIL, np.int32)
    supports = np.full((variables, values), NIL, np.int32)
    count = 0
    for variable in range(variables - 1, -1, -1):
        for state in range(states):
            if not reached[variable, state]:
                continue
            for value in range(values):
                target = table[state, value]
                if target != NIL and reached[variable + 1, target]:
                    arcs[count, 0], arcs[count, 1] = variable, state
                    arcs[count, 2], arcs[count, 3] = value, target
                    arcs[count, 4], outgoing[variable, state] = outgoing[variable, state], count
                    arcs[count, 5] = incoming[variable + 1, target]
                    incoming[variable + 1, target] = count
                    arcs[count, 6], supports[variable, value] = supports[variable, value], count
                    count += 1
            reached[variable, state] = outgoing[variable, state] != NIL
    return arcs[:count], outgoing, incoming, supports


def reduced(arcs: Ints, states: int, domain_sizes: Sequence[int]) -> MDD:
    layers = []
    for variable in range(len(domain_sizes)):
        _, sources, values, targets = arcs[arcs[:, 0] == variable, :4].T
        degrees = np.bincount(sources, minlength=states if variable else 1)
        layers.append(from_degrees(degrees, values, targets * (variable + 1 < len(domain_sizes))))
    return MDD(layers, domain_sizes)


def race(tile: Tile, domain_sizes: Sequence[int], repeats: int) -> list[float]:
    """The arcs of each side, then the seconds of ours, the baseline and our public call."""
    given = tile.transitions, 0, tile.accepting
    automaton = checked_automaton(*given, max(domain_sizes))
    ours, _ = timed(partial(from_automaton, automaton, np.array(domain_sizes)), repeats)
    accepts = np.isin(np.arange(len(tile.table)), tile.accepting)
    baseline = partial(layered_graph, tile.table, accepts, len(domain_sizes))
    theirs, (arcs, *_) = timed(baseline, repeats)
    public, mdd = timed(partial(MDD.from_automaton, *given, domain_sizes), repeats)
    if mdd != reduced(arcs, len(tile.table), domain_sizes):
        raise SystemExit("the layered graph accepts other tuples")
    return [mdd.arcs, len(arcs), ours, theirs, public]


def workloads(paths: Sequence[Path]) -> Iterator[tuple[str, list[Tile], list[int], str]]:
    for path in paths:
        board = read_board(path)
        yield path.name, board.tiles, board.domain_sizes, "2.0 to 5.3"
    for states in (400, 40_000):
        table = np.random.default_rng(0).integers(states, size=(states, 20), dtype=np.int32)
        tile = Tile(table, list(range(0, states, 2)))
        yield f"random, {table.size:,} transitions", [tile], [20] * 12, ""


def rows(paths: Sequence[Path], repeats: int) -> Iterator[list[object]]:
    for name, tiles, domain_sizes, paper in workloads(paths):
        *arcs, ours, theirs, public = np.sum([race(t, domain_sizes, repeats) for t in tiles], 0)
        sizes = [f"{count:,.0f}" for count in (len(tiles), *arcs)]
        times = [f"{seconds * 1e3:.3f}" for seconds in (ours, theirs, public)]
        yield [name, *sizes, *times[:2], f"{theirs / ours:.2f}", paper, times[2]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="*", type=Path, help="pentominoes .dzn files")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    use_one_core()
    header = ["board", "automata", "our arcs", "Pesant's arcs", "ours (ms)", "Pesant (ms)"]
    header += ["gain", "paper's gain", "ours, with checks (ms)"]
    print_table(header, rows(options.boards, options.repeats))


if __name__ == "__main__":
    main()
