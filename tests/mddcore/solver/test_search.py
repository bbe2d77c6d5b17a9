import _thread
import itertools
import math
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mddcore.errors import MDDError, TooLarge
from mddcore.mdd import MDD
from mddcore.solver import search
from mddcore.solver.problem import Problem, TimeLimit

OPTIONS = [{}, {"order": "input"}, {"seed": 1}, {"order": "input", "seed": 2}]


def random_problem(rng):
    """A problem with every kind of constraint, and its solutions by brute force."""
    size, count = rng.randint(2, 4), rng.randint(2, 6)
    domains = [sorted(rng.sample(range(size), rng.randint(size - 1, size))) for _ in range(count)]
    problem, solutions = Problem(domains), list(itertools.product(*domains))
    for _ in range(rng.randint(0, 3)):
        arity, density = rng.randint(1, 4), rng.choice([0.5, 0.8, 0.95])
        every = itertools.product(range(size), repeat=arity)
        rows = {row for row in every if rng.random() < density}
        mdd = MDD.from_tuples(rows, [size] * arity)
        for _ in range(rng.randint(1, 2)):
            scope = rng.choices(range(count), k=arity)
            problem.add(mdd, scope)
            solutions = [s for s in solutions if tuple(s[v] for v in scope) in rows]
    for _ in range(rng.randint(0, 2)):
        length = rng.randint(1, 3)
        lists = sorted({tuple(rng.choices(range(count), k=length)) for _ in range(3)})
        problem.add_all_different(lists)
        solutions = [
            s for s in solutions if len({tuple(s[v] for v in c) for c in lists}) == len(lists)
        ]
    return problem, solutions


def queens(size):
    problem = Problem([size] * size)
    problem.add_all_different(range(size))
    for gap in range(1, size):
        pairs = [(a, b) for a in range(size) for b in range(size) if abs(a - b) != gap]
        safe = MDD.from_tuples(pairs, [size, size])
        for column in range(size - gap):
            problem.add(safe, [column, column + gap])
    return problem


def pigeons(holes):
    """No solution, and a proof that is exponential in `holes`, as only pairs are constrained."""
    problem = Problem([holes] * (holes + 1))
    unequal = MDD.from_tuples(itertools.permutations(range(holes), 2), [holes, holes])
    for pair in itertools.combinations(range(holes + 1), 2):
        problem.add(unequal, pair)
    return problem


@pytest.mark.parametrize("seed", range(10))
def test_solutions_equal_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(30):
        problem, expected = random_problem(rng)
        assert list(problem.solutions(order="input")) == expected
        assert problem.count() == len(expected)
        for options in OPTIONS:
            found = list(problem.solutions(10**6, **options))
            assert sorted(found) == sorted(problem.solutions(**options)) == expected
            assert list(problem.solutions(3, **options)) == found[:3]
            assert problem.solve(**options) == (found[0] if found else None)


@pytest.mark.parametrize("options", OPTIONS)
def test_restarts_neither_lose_nor_repeat_a_solution(options, monkeypatch):
    monkeypatch.setattr(search, "RUN_FAILURES", 1)
    found = list(queens(9).solutions(1000, **options))
    assert len(found) == len(set(found)) == 352
    assert pigeons(6).solve(**options) is None


@pytest.mark.parametrize("seed", range(5))
def test_all_different_is_arc_consistent_so_that_alone_it_never_fails(seed):
    rng = random.Random(seed)
    for _ in range(40):
        count, size = rng.randint(2, 6), rng.randint(5, 9)
        domains = [
            sorted(rng.sample(range(size), rng.choice([1, 2, 2, 3, size]))) for _ in range(count)
        ]
        expected = [row for row in itertools.product(*domains) if len(set(row)) == count]
        problem = Problem(domains)
        problem.add_all_different(range(count))
        search = problem.solutions(seed=seed)
        assert sorted(search) == expected
        assert search.failures == (0 if expected else 1)


def test_one_diagram_is_searched_without_a_failure():
    mdd = MDD.from_knapsack([3, 5, 7, 11, 13, 17], [6] * 6, low=100, high=104)
    problem = Problem(mdd.domain_sizes)
    problem.add(mdd)
    search = problem.solutions(seed=0)
    assert sorted(search) == list(mdd)
    assert (search.failures, search.decisions) == (0, mdd.count() - 1)


def test_the_scope_defaults_to_the_variables_of_the_diagram():
    rising = MDD.from_tuples(itertools.combinations(range(4), 2), [4, 4])
    problem = Problem([4, range(4), range(3, 0, -1), {3, 1}])
    for offset in range(3):
        problem.add(rising.at(offset))
    assert list(problem.solutions()) == [(0, 1, 2, 3)]


def test_constraints_share_the_index_of_one_diagram():
    mdd = MDD.from_sum([5] * 4, high=9)
    problem = Problem([5] * 10)
    for offset in range(7):
        problem.add(mdd.at(offset))
    assert len(problem.solutions()._network.arcs.ends) == 3 * mdd.arcs


def test_large_domains_are_enumerated_in_order():
    values = np.arange(200_000)
    problem = Problem([len(values)] * 3)
    successor = MDD.from_tuples(np.column_stack([values[:-1], values[1:]]), [len(values)] * 2)
    problem.add(successor, [0, 1])
    problem.add(successor, [1, 2])
    problem.add_all_different([0, 1, 2])
    assert list(problem.solutions(order="input")) == [(v, v + 1, v + 2) for v in range(199_998)]


def test_a_search_costs_by_the_values_in_use():
    top = 2**31 - 2
    problem = Problem([[0, top], [top, 5], 3, top + 1, [7, 10**9, top]])
    problem.add(MDD.from_tuples([(10**9, 10**9), (top, 7), (1, 7), (6, 8)], [top + 1] * 2), [3, 4])
    problem.add_all_different(range(5))
    search = problem.solutions(order="input")
    assert len(search._network.domains.members) < 100
    rows = itertools.product([0, top], [5, top], range(3), [1, top], [7])
    assert list(search) == [row for row in rows if len(set(row)) == 5]
    assert Problem([[0, 10**8]]).count() == 2


def test_a_seed_repeats_its_order_and_seeds_differ():
    problem = queens(10)
    assert list(problem.solutions(20, seed=3)) == list(problem.solutions(20, seed=3))
    assert len({problem.solve(seed=seed) for seed in range(20)}) > 10


def test_searches_are_independent_also_across_threads():
    problem = queens(8)
    begun = problem.solutions()
    next(begun)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: problem.count(), range(3))) == [92] * 3
    problem.add(MDD.from_tuples([(0,)], [8]))
    assert (problem.count(), begun.count(), list(begun)) == (4, 92, [])


def test_empty_domains_diagrams_and_limits():
    assert Problem([2, []]).solve() is None
    assert Problem([0]).count() == 0
    problem = Problem([2, 2, 2])
    problem.add_all_different([])
    assert (problem.count(), list(problem.solutions(0))) == (8, [])
    problem.add(MDD.empty([2, 2, 2]))
    assert problem.solve() is None


def test_running_out_of_time_never_looks_like_an_answer():
    with pytest.raises(TimeLimit, match="after 0 solutions"):
        pigeons(20).solve(seconds=0.05)
    with pytest.raises(TimeLimit) as caught:
        Problem([10] * 30).count(seconds=0.05)
    assert pickle.loads(pickle.dumps(caught.value)).found == caught.value.found
    search, found = Problem([10] * 30).solutions(seconds=0.05), []
    for _ in range(2):
        with pytest.raises(TimeLimit) as caught:
            found.extend(search)
        assert caught.value.found == len(found)
    assert queens(6).count(seconds=math.inf) == 4


def test_ctrl_c_stops_a_search_that_finds_nothing():
    queens(4).count()  # so that the signal arrives in the search, and not in the compiler
    search = pigeons(20).solutions(seconds=60)
    timer = threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        next(search)
    timer.join()


def test_a_state_past_memory_is_refused_with_its_size():
    with pytest.raises(TooLarge, match="GB"):
        Problem([range(2**31 - 1)] * 1000).solve()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda p: Problem([]), "at least one"),
        (lambda p: Problem(3), "a domain for each variable"),
        (lambda p: Problem([-1]), "0 or more"),
        (lambda p: Problem([2**40]), "the most is"),
        (lambda p: Problem([[1, -2]]), "-2 does not"),
        (lambda p: Problem([range(1, 10**12)]), "999999999999 does not"),
        (lambda p: Problem([2.0]), "must be an integer"),
        (lambda p: p.add([(0, 1)], [0, 1]), "is an MDD"),
        (lambda p: p.add(MDD.universal([3, 3]), [0]), "scope has 1 variables and the diagram 2"),
        (lambda p: p.add(MDD.universal([3, 3]), [0, -1]), "no variable -1"),
        (lambda p: p.add(MDD.universal([3, 3]).at(2)), "no variable 3"),
        (lambda p: p.add(MDD.universal([3, 2])), r"variable 1 can be 2, outside .* range\(2\)"),
        (lambda p: p.add_all_different([0, 1, 0]), "given twice"),
        (lambda p: p.add_all_different([[0, 1], [2]]), "differ in length"),
        (lambda p: p.add_all_different([[0, 1], 2]), "list of integers"),
        (lambda p: p.add_all_different(3), "list of integers"),
        (lambda p: p.add_all_different(itertools.product(range(3), repeat=7)), "takes 1,000"),
        (lambda p: p.solutions(-1), "limit must be 0 or more"),
        (lambda p: p.solve(order="random"), "'adaptive' or 'input'"),
        (lambda p: p.solve(seed=-1), "seed must be 0 or more"),
        (lambda p: p.count(seconds=math.nan), "seconds must be"),
        (lambda p: p.count(seconds="1"), "seconds must be"),
    ],
)
def test_misuse_is_named_and_changes_nothing(misuse, message):
    problem = Problem([3, 3, 3])
    with pytest.raises(MDDError, match=message):
        misuse(problem)
    assert problem.count() == 27
