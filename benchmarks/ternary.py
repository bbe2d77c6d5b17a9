"""MDD4R on reduced diagrams, against ternary transition constraints with GAC4R.

Both sides run on our own engine: this compares two models, and not two solvers.

A problem is five random automata of 8,000 transitions, and a sum of at least its mean, all over
the same variables. The paper does not give the automata's density; here it is set so that about
`--solutions` tuples pass all five.

The decomposition has a state variable between each two variables, and a table constraint
(state, value, next state) for each layer, queued like any other constraint. GAC4R on such a table
is what MDD4R does to one layer, so both sides run the same compiled code on the same sparse sets,
and differ only in what the paper compares: reduction, and two sweeps in place of the queue. The
tables are first trimmed to the transitions that lie on a path. Both search in input order, and
must meet the same solutions and the same number of failures. Times run from the automata to the
answer, and are the least of `--repeats`.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.common import print_table, timed
from mddcore.flat import Flat
from mddcore.layer import Ints, from_degrees
from mddcore.mdd import MDD
from mddcore.solver.network import CONSTRAINT, DIAGRAM, Domain, make_network
from mddcore.solver.numbering import Numbering
from mddcore.solver.problem import NO_LIMIT, Problem, Search

AUTOMATA, TRANSITIONS = 5, 8000
# By (arity, domain size): the paper's seconds for ternary and MDD4R, one solution and then all.
PAPER = {
    (8, 6): (0.7, 0.3, 18.4, 12.2),
    (8, 8): (0.8, 0.5, 25.1, 17.2),
    (10, 8): (0.9, 0.4, 44.3, 31.8),
    (10, 10): (1.3, 0.7, 58.4, 41.3),
    (12, 10): (2.3, 1.5, 89.2, 66.4),
    (12, 12): (4.2, 2.8, 109.6, 82.5),
}


class Automaton(NamedTuple):
    """Sorted rows of (state, value, next state), from state 0, and a mask of accepting states."""

    transitions: Ints
    accepting: np.ndarray


def make_automata(arity: int, size: int, solutions: int) -> list[Automaton]:
    rng = np.random.default_rng([arity, size])
    density = min(1, (solutions ** (1 / arity) / size) ** (1 / AUTOMATA))
    states = math.ceil(TRANSITIONS / (size * density))
    automata = []
    for _ in range(AUTOMATA):
        # The start has every value, as five sparse starts often share none.
        others = size + rng.choice((states - 1) * size, TRANSITIONS - size, replace=False)
        moves = np.append(np.arange(size), np.sort(others))
        rows = np.column_stack([*np.divmod(moves, size), rng.integers(states, size=TRANSITIONS)])
        automata.append(Automaton(rows.astype(np.int32), np.ones(states, np.bool_)))
    most = arity * (size - 1)
    sums = [(s, v, s + v) for s in range(most) for v in range(size) if s + v <= most]
    return [*automata, Automaton(np.array(sums, np.int32), np.arange(most + 1) >= most / 2)]


def by_mdd4r(automata: Sequence[Automaton], sizes: list[int], limit: int) -> Search:
    problem = Problem(sizes)
    for transitions, accepting in automata:
        problem.add(MDD.from_automaton(transitions, 0, np.flatnonzero(accepting), sizes))
    return problem.solutions(limit, order="input")


def unroll(automaton: Automaton, arity: int) -> Flat:
    """One table a variable, not reduced. The last state variable is left out."""
    sources, values, targets = automaton.transitions.T
    reached = np.zeros((arity + 1, len(automaton.accepting)), np.bool_)
    reached[0, 0] = True
    for depth in range(arity):
        reached[depth + 1, targets[reached[depth, sources]]] = True
    useful, numbers = automaton.accepting, np.zeros(len(automaton.accepting), np.int32)
    tables = []
    for depth in reversed(range(arity)):
        kept = reached[depth, sources] & useful[targets]
        degrees = np.bincount(sources[kept], minlength=len(useful))
        useful = degrees > 0
        tables.append(from_degrees(degrees[useful], values[kept], numbers[targets[kept]]))
        numbers = np.cumsum(useful, dtype=np.int32) - 1
    return Flat.of(tables[::-1])


def by_gac4r(automata: Sequence[Automaton], sizes: list[int], limit: int) -> Search:
    """Lay the tables out as layers, then make each a constraint, and its nodes variables."""
    unrolled = [(unroll(automaton, len(sizes)), range(len(sizes))) for automaton in automata]
    network = make_network([Domain(size) for size in sizes], unrolled)
    tables = np.arange(len(network.scopes), dtype=np.int32)
    constraints = np.zeros(len(tables), CONSTRAINT)
    constraints["kind"], constraints["bottom"] = DIAGRAM, tables + 1
    constraints["top"] = constraints["first"] = constraints["last"] = tables
    network.queue["length"] = len(tables)
    watched = network.arcs.columns["domain"].astype(np.int64)
    variables = len(network.domains.starts) - 1
    network = network._replace(
        domains=network.domains._replace(
            changed=np.zeros(variables, np.uint32), is_changed=np.zeros(variables, np.bool_)
        ),
        constraints=constraints,
        owners=tables,
        watch_starts=np.append(0, np.cumsum(np.bincount(watched))),
        watches=np.argsort(watched, kind="stable") // 3,
        waiting=tables.copy(),
    )
    return Search(network, Numbering(), "input", None, limit, math.inf)


def answer(begin: Callable[[], Search], arity: int) -> tuple[object, int, int]:
    search = begin()
    return next(search, ())[:arity], search.count(), search.failures


def measure(solutions: int, repeats: int) -> Iterator[list[object]]:
    for (arity, size), paper in PAPER.items():
        automata = make_automata(arity, size, solutions)
        row: list[object] = [arity, size]
        for limit, published in (1, paper[0] / paper[1]), (NO_LIMIT, paper[2] / paper[3]):
            (slow, theirs), (fast, ours) = (
                timed(partial(answer, partial(by, automata, [size] * arity, limit), arity), repeats)
                for by in (by_gac4r, by_mdd4r)
            )
            assert ours == theirs
            row += [f"{ours[1]:,}", f"{slow:.3f}", f"{fast:.3f}", f"{slow / fast:.2f}"]
            row.append(f"{published:.2f}")
        yield row[:2] + row[3:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solutions", type=int, default=100_000, help="how many to aim for")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    by_mdd4r(make_automata(2, 2, 4), [2, 2], 1).count()
    sides = ["ternary, s", "MDD4R, s", "gain", "paper's gain"]
    header = ["arity", "domain", *(f"first: {side}" for side in sides), "solutions"]
    header += [f"all: {side}" for side in sides]
    print_table(header, measure(options.solutions, options.repeats))


if __name__ == "__main__":
    main()
