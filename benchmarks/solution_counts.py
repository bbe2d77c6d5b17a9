"""Every solution of some XCSP3 instances, by mddcore's search, by ACE and by OR-Tools CP-SAT.

Our time and CP-SAT's run from the parsed instance to the last solution, so they include building
the diagrams or the model; kernels are compiled beforehand. ACE reads the file itself. Its time
is the better of a run with restarts and one without, and leaves out starting Java.

Each searches on one thread. CP-SAT gets its own table, automaton and all-different constraints, and
no linear relaxation, and is not run on tables whose copies would take it many gigabytes. Our
solutions and CP-SAT's are checked against the instance itself, and all who finish must count alike.
"""

import argparse
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ortools.sat.python import cp_model

from benchmarks import ace, cpsat
from benchmarks.common import print_table, timed
from benchmarks.xcsp import Instance, read_instance
from mddcore.mdd import MDD
from mddcore.solver.problem import Problem, Solution

# CP-SAT copies a table for each scope, and its time limit does not cover building the model.
MAX_TABLE_ENTRIES = 50_000_000


def make_problem(instance: Instance) -> Problem:
    problem, size = Problem(instance.domains), len(instance.values)
    for rows, supports, scopes in instance.tables:
        mdd = MDD.from_tuples(rows, [size] * rows.shape[1])
        mdd = mdd if supports else ~mdd
        for scope in scopes:
            problem.add(mdd, scope)
    for transitions, accepting, scopes in instance.automata:
        for scope in scopes:
            problem.add(MDD.from_automaton(transitions, 0, accepting, [size] * len(scope)), scope)
    for lists in instance.different:
        problem.add_all_different(lists)
    return problem


def by_mddcore(instance: Instance, seconds: float) -> list[Solution]:
    return list(make_problem(instance).solutions(seconds=seconds))


def by_cpsat(instance: Instance, seconds: float) -> list[Solution]:
    entries = sum(table.rows.size * len(table.scopes) for table in instance.tables)
    if entries > MAX_TABLE_ENTRIES:
        raise MemoryError(f"{entries:,} table entries")
    model = cp_model.CpModel()
    cells = cpsat.variables_for(model, instance.domains)
    for rows, supports, scopes in instance.tables:
        add = model.add_allowed_assignments if supports else model.add_forbidden_assignments
        listed = rows.tolist()
        for scope in scopes:
            add([cells[v] for v in scope], listed)
    for transitions, accepting, scopes in instance.automata:
        for scope in scopes:
            model.add_automaton([cells[v] for v in scope], 0, accepting, transitions.tolist())
    for lists in instance.different:
        if len(lists[0]) == 1:
            model.add_all_different(cells[v] for (v,) in lists)
            continue
        for first, second in itertools.combinations(lists, 2):
            unequal = [model.new_bool_var("") for _ in first]
            for a, b, flag in zip(first, second, unequal, strict=True):
                model.add(cells[a] != cells[b]).only_enforce_if(flag)
                model.add(cells[a] == cells[b]).only_enforce_if(~flag)
            model.add_bool_or(unequal)
    return list(cpsat.solutions(model, cells, seconds))


def verify(instance: Instance, solutions: list[Solution]) -> None:
    assert len(set(solutions)) == len(solutions)
    for solution in solutions:
        assert all(map(list.__contains__, instance.domains, solution))
        for lists in instance.different:
            assert len({tuple(solution[v] for v in scope) for scope in lists}) == len(lists)
    for rows, supports, scopes in instance.tables:
        listed = set(map(tuple, rows.tolist()))
        for solution, scope in itertools.product(solutions, scopes):
            assert (tuple(solution[v] for v in scope) in listed) == supports
    for transitions, accepting, scopes in instance.automata:
        moves = {(state, value): after for state, value, after in transitions.tolist()}
        for solution, scope in itertools.product(solutions, scopes):
            state = 0
            for variable in scope:
                state = moves[state, solution[variable]]
            assert state in accepting


def checked(
    solver: Callable[[Instance, float], list[Solution]], path: Path, seconds: float
) -> tuple[float, int]:
    instance = read_instance(path)
    spent, found = timed(partial(solver, instance, seconds))
    verify(instance, found)
    return spent, len(found)


SOLVERS: dict[str, Callable[[Path, float], tuple[float, int]]] = {
    "mddcore": partial(checked, by_mddcore),
    "ACE": ace.count,
    "CP-SAT": partial(checked, by_cpsat),
}


def measure(paths: list[Path], names: list[str], seconds: float) -> Iterator[list[str]]:
    for path in paths:
        times, counts = [], set()
        for name in names:
            try:
                spent, count = SOLVERS[name](path, seconds)
            except TimeoutError:
                times.append(f"over {seconds:g}")
            except MemoryError as error:
                times.append(f"not run: {error}")
            else:
                times.append(f"{spent:.3f}")
                counts.add(count)
        assert len(counts) <= 1, counts
        yield [path.stem, f"{counts.pop():,}" if counts else "", *times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", type=Path, help="XCSP3 files, or folders of them")
    parser.add_argument("--seconds", type=float, default=90, help="limit for each search")
    parser.add_argument("--peers", nargs="*", choices=["ACE", "CP-SAT"], default=["ACE", "CP-SAT"])
    options = parser.parse_args()
    paths = [path for given in options.instances for path in sorted(given.glob("*.xml")) or [given]]
    names = ["mddcore", *options.peers]
    warm_up = Problem([2, 2])
    warm_up.add(~MDD.from_tuples([(0, 0)], [2, 2]))
    warm_up.add(MDD.from_automaton([(0, 1, 0)], 0, [0], [2, 2]))
    warm_up.solve()
    header = ["instance", "solutions", *(f"{name} (s)" for name in names)]
    print_table(header, measure(paths, names, options.seconds))


if __name__ == "__main__":
    main()
