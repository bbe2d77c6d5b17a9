"""The first solution of each pentomino board, by mddcore's search and by OR-Tools CP-SAT.

Both get the same model, one automaton over the whole board for each tile: as `from_automaton`
diagrams, and as `add_automaton` constraints. Each time runs from the parsed board to the answer,
with kernels compiled beforehand. Ours searches on one thread, in each of its two orders; CP-SAT
runs at its defaults on every core. Each solution is verified by running the tiles' automata on it.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model

from benchmarks import cpsat
from benchmarks.common import print_table, timed
from benchmarks.pentomino_boards import Board, Tile, read_board
from mddcore.mdd import MDD
from mddcore.solver.problem import Order, Problem, Solution


def make_problem(board: Board) -> Problem:
    problem = Problem(board.domains)
    for tile in board.tiles:
        problem.add(MDD.from_automaton(tile.transitions, 0, tile.accepting, board.domain_sizes))
    return problem


def by_mddcore(board: Board, seconds: float, order: Order) -> Solution | None:
    return make_problem(board).solve(order=order, seconds=seconds)


def by_cpsat(board: Board, seconds: float, workers: int) -> Solution | None:
    model = cp_model.CpModel()
    cells = cpsat.variables_for(model, board.domains)
    for tile in board.tiles:
        model.add_automaton(cells, 0, tile.accepting, tile.transitions.tolist())
    return cpsat.solve(model, cells, seconds, workers)


def verify(board: Board, solution: Solution) -> None:
    assert all(value in domain for value, domain in zip(solution, board.domains, strict=True))
    for table, accepting in board.tiles:
        state = 0
        for value in solution:
            state = table[state, value]
            assert state >= 0
        assert state in accepting


def measure(paths: list[Path], seconds: float, workers: int) -> Iterator[list[str]]:
    solvers: list[Callable[[Board, float], Solution | None]] = [
        partial(by_mddcore, order="adaptive"),
        partial(by_mddcore, order="input"),
        partial(by_cpsat, workers=workers),
    ]
    for path in paths:
        board = read_board(path)
        row = [path.stem, f"{board.width - 1} x {board.height}", str(len(board.tiles))]
        for solver in solvers:
            try:
                spent, solution = timed(partial(solver, board, seconds))
            except TimeoutError:
                row.append(f"over {seconds:g}")
                continue
            if solution:
                verify(board, solution)
            row.append(f"{spent:.2f}" + ("" if solution else " (no solution)"))
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", type=Path, help="a .dzn file, or a folder of them")
    parser.add_argument("--seconds", type=float, default=60, help="limit for each search")
    parser.add_argument("--workers", type=int, default=0, help="CP-SAT's (default: one a core)")
    options = parser.parse_args()
    paths = sorted(options.boards.glob("*.dzn")) or [options.boards]
    make_problem(Board(2, 1, [Tile(np.zeros((1, 2), np.int32), [0])])).solve()
    header = ["board", "cells", "tiles", "mddcore, s", "in input order, s", "CP-SAT, s"]
    print_table(header, measure(paths, options.seconds, options.workers))


if __name__ == "__main__":
    main()
