"""The first solution of each pentomino board, by mddcore's search and by OR-Tools CP-SAT.

Ours gets the paper's model, one automaton over the whole board for each tile, and one thread. Its
time runs from the parsed board to the answer, with kernels compiled beforehand. CP-SAT gets every
core and an exact-cover model, which suits it far better than automata do: a Boolean for each
placing that an automaton accepts, exactly one for each tile and for each cell. Listing the placings
is not in its time. A first solution is partly luck, so both run with several seeds, and ours also
with none, its default. Each solution is verified by running the tiles' automata on it.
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
from mddcore.layer import Flags
from mddcore.mdd import MDD
from mddcore.solver.problem import Problem, Solution


def make_problem(board: Board) -> Problem:
    problem = Problem(board.domains)
    for tile in board.tiles:
        problem.add(MDD.from_automaton(tile.transitions, 0, tile.accepting, board.domain_sizes))
    return problem


def by_mddcore(board: Board, seconds: float, seed: int | None) -> Solution | None:
    return make_problem(board).solve(seed=seed, seconds=seconds)


def placings(board: Board, number: int) -> Flags:
    """A row of covered cells for each placing of a tile. Any one other tile stands for the rest."""
    tile, other = board.tiles[number], (number + 1) % len(board.tiles)
    mdd = MDD.from_automaton(tile.transitions, 0, tile.accepting, board.domain_sizes)
    allowed = [[number, other] if number in domain else domain for domain in board.domains]
    return mdd.restrict(dict(enumerate(allowed))).to_array() == number


def by_cpsat(
    board: Board, covers: list[Flags], seconds: float, workers: int, seed: int
) -> Solution | None:
    model = cp_model.CpModel()
    tiles, cells = np.repeat(range(len(covers)), list(map(len, covers))), np.concatenate(covers)
    chosen = [model.new_bool_var("") for _ in tiles]
    for number in range(len(covers)):
        model.add_exactly_one(chosen[place] for place in np.flatnonzero(tiles == number))
    for covering, domain in zip(cells.T, board.domains, strict=True):
        if len(covers) not in domain:
            model.add_exactly_one(chosen[place] for place in np.flatnonzero(covering))
    if (found := cpsat.solve(model, chosen, seconds, workers, seed)) is None:
        return None
    solution = np.full(cells.shape[1], len(covers))
    for place in np.flatnonzero(found):
        solution[cells[place]] = tiles[place]
    return tuple(solution.tolist())


def verify(board: Board, solution: Solution) -> None:
    assert all(value in domain for value, domain in zip(solution, board.domains, strict=True))
    for table, accepting in board.tiles:
        state = 0
        for value in solution:
            state = table[state, value]
            assert state >= 0
        assert state in accepting


def outcome(board: Board, search: Callable[[], Solution | None], seconds: float) -> str:
    try:
        spent, solution = timed(search)
    except TimeoutError:
        return f"over {seconds:g}"
    if solution:
        verify(board, solution)
    return f"{spent:.2f}" + ("" if solution else " (no solution)")


def measure(paths: list[Path], seconds: float, workers: int, seeds: int) -> Iterator[list[str]]:
    for path in paths:
        board = read_board(path)
        covers = [placings(board, number) for number in range(len(board.tiles))]
        ours = partial(by_mddcore, board, seconds)
        theirs = partial(by_cpsat, board, covers, seconds, workers)
        row = [path.stem, f"{board.width - 1} x {board.height}", str(len(board.tiles))]
        row.append(outcome(board, partial(ours, None), seconds))
        for side in ours, theirs:
            row.append(", ".join(outcome(board, partial(side, n), seconds) for n in range(seeds)))
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", type=Path, help="a .dzn file, or a folder of them")
    parser.add_argument("--seconds", type=float, default=60, help="limit for each search")
    parser.add_argument("--workers", type=int, default=0, help="CP-SAT's (default: one a core)")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    paths = sorted(options.boards.glob("*.dzn")) or [options.boards]
    make_problem(Board(2, 1, [Tile(np.zeros((1, 2), np.int32), [0])])).solve()
    header = ["board", "cells", "tiles", "mddcore (s)", "by seed (s)", "CP-SAT by seed (s)"]
    print_table(header, measure(paths, options.seconds, options.workers, options.seeds))


if __name__ == "__main__":
    main()
