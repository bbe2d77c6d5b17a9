"""OR-Tools CP-SAT, as the peer of the search benchmarks."""

from collections.abc import Iterable, Sequence

from ortools.sat.python import cp_model

from mddcore.machine import cores


def variables_for(
    model: cp_model.CpModel, domains: Iterable[Sequence[int]]
) -> list[cp_model.IntVar]:
    return [
        model.new_int_var_from_domain(cp_model.Domain.from_values(list(values)), "")
        for values in domains
    ]


def solve(
    model: cp_model.CpModel,
    variables: Sequence[cp_model.IntVar],
    seconds: float,
    workers: int,
    seed: int,
) -> tuple[int, ...] | None:
    """A solution, None if there is none, or TimeoutError. No `workers` means one for each core."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers or cores()
    solver.parameters.random_seed = seed
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    if status == cp_model.UNKNOWN:
        raise TimeoutError
    return tuple(map(solver.value, variables))


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables: Sequence[cp_model.IntVar]) -> None:
        super().__init__()
        self._variables = variables
        self.found: set[tuple[int, ...]] = set()

    def on_solution_callback(self) -> None:
        self.found.add(tuple(map(self.value, self._variables)))


def solutions(
    model: cp_model.CpModel, variables: Sequence[cp_model.IntVar], seconds: float
) -> set[tuple[int, ...]]:
    """Every solution, or TimeoutError. CP-SAT enumerates on one worker."""
    solver, collector = cp_model.CpSolver(), _Collector(variables)
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0
    if solver.solve(model, collector) not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise TimeoutError
    return collector.found
