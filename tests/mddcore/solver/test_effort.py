"""What each heuristic saves, in failures: no other test would notice one that was switched off."""

import itertools

from mddcore import MDD, Problem


def unequal(size):
    return MDD.from_tuples(itertools.permutations(range(size), 2), [size, size])


def failures(search):
    next(search, None)
    return search.failures


def test_the_adaptive_order_starts_from_the_small_domains():
    problem = Problem([5] * 5 + [2] * 3)
    for pair in itertools.combinations(range(5, 8), 2):
        problem.add(unequal(2), pair)
    assert failures(problem.solutions()) == 2
    assert failures(problem.solutions(order="input")) == 2 * 5**5


def test_weights_lead_the_search_to_where_it_fails():
    """Four pigeons in three holes, behind loose variables that look more urgent until it fails."""
    problem, anything = Problem([2] * 12 + [3] * 4), MDD.universal([2, 2])
    for pair in itertools.combinations(range(12), 2):
        problem.add(anything, pair)
    for pair in itertools.combinations(range(12, 16), 2):
        problem.add(unequal(3), pair)
    unweighted = problem.solutions()
    unweighted._state.weights[:] *= 1e30  # Blame no longer changes them.
    assert failures(unweighted) == 6 * 2**12
    assert failures(problem.solutions()) < 500


def test_restarts_undo_a_bad_first_choice():
    """While variable 0 is 0, eight pigeons must take seven holes. Only a limit brings restarts."""
    problem = Problem([2] + [7] * 8)
    apart = unequal(7).at(1) | MDD.from_tuples([(1,)], [2])
    for pair in itertools.combinations(range(1, 9), 2):
        problem.add(apart, [0, *pair])
    seeds = range(12)
    assert max(failures(problem.solutions(seed=seed)) for seed in seeds) > 2000
    assert max(failures(problem.solutions(1, seed=seed)) for seed in seeds) < 500


def test_lists_that_differ_lose_the_value_that_would_make_them_equal():
    problem = Problem([3] * 6)
    problem.add_all_different([[0, 1, 2], [3, 4, 5]])
    search = problem.solutions(order="input")
    assert (search.count(), search.failures) == (27 * 26, 0)
