import random

import numpy as np
import pytest

from mddcore.errors import MDDError
from mddcore.mdd import MDD
from mddcore.solver.propagator import MDD4R


def domains_of(propagator, mdd):
    return [propagator.domain(variable).tolist() for variable in mdd.variables]


def columns_of(rows, arity):
    return [sorted({row[place] for row in rows}) for place in range(arity)]


@pytest.mark.parametrize("seed", range(40))
def test_domains_equal_those_from_scratch_after_random_removals_and_undos(seed):
    rng = random.Random(seed)
    sizes = [rng.choice([1, 2, 3, 5, 12]) for _ in range(rng.randint(1, 7))]
    rows = {tuple(map(rng.randrange, sizes)) for _ in range(rng.choice([1, 8, 60, 900]))}
    mdd = MDD.from_tuples(rows, sizes)
    propagator, saved = MDD4R(mdd), []
    for _ in range(200):
        if saved and rng.random() < (0.3 if rows else 0.8):
            propagator.undo()
            rows = saved.pop()
        else:
            if not saved or rng.random() < 0.7:
                propagator.push()
                saved.append(rows)
            place, keep = rng.randrange(len(sizes)), rng.random() < 0.3
            values = rng.choices(range(sizes[place]), k=rng.randint(0, sizes[place]))
            rows = {row for row in rows if (row[place] in values) == keep}
            assert (propagator.keep if keep else propagator.remove)(place, values) == bool(rows)
        assert propagator.feasible == bool(rows)
        assert domains_of(propagator, mdd) == columns_of(rows, len(sizes))


def work_of(propagator, change):
    """The cells that a change writes to the trail."""
    propagator.push()
    before = propagator._network.domains.tally["trail"][0]
    change()
    written = propagator._network.domains.tally["trail"][0] - before
    propagator.undo()
    return written


def test_a_layer_deletes_few_arcs_and_resets_from_few_survivors():
    values = np.arange(200_000)
    mdd = MDD.from_tuples(np.column_stack([values, values[::-1], values]), [len(values)] * 3)
    propagator = MDD4R(mdd)
    assert work_of(propagator, lambda: propagator.remove(1, [7])) < 200
    assert work_of(propagator, lambda: propagator.keep(1, [7, 9])) < 200
    assert propagator.keep(1, values[:3])
    assert propagator.domain(2).tolist() == [199_997, 199_998, 199_999]


def test_values_past_the_last_label_cost_nothing():
    mdd = MDD.from_tuples([(0, 1), (2, 3)], [2**31 - 1] * 2)
    propagator = MDD4R(mdd)
    assert propagator.remove(0, [2**31 - 2, 0])
    assert domains_of(propagator, mdd) == [[2], [3]]


def test_variables_are_those_of_the_diagram():
    mdd = MDD.from_tuples([(0, 1), (1, 0)], [2, 2]).at(5)
    propagator = MDD4R(mdd)
    propagator.keep(5, [1])
    assert propagator.domain(6).tolist() == [0]


def test_an_empty_diagram_has_empty_domains():
    mdd = MDD.empty([2, 3, 4])
    propagator = MDD4R(mdd)
    propagator.push()
    assert not propagator.remove(0, [1])
    propagator.undo()
    assert not propagator.feasible
    assert domains_of(propagator, mdd) == [[], [], []]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda p: p.undo(), "nothing to undo"),
        (lambda p: p.domain(2), "no variable 2"),
        (lambda p: p.domain(-1), "no variable -1"),
        (lambda p: p.remove(0, [0, 3]), r"range\(3\), and 3 does not"),
        (lambda p: p.keep(0, np.array([-1])), "-1 does not"),
        (lambda p: p.remove(0, [2**70]), "does not"),
        (lambda p: p.remove(0, 1), "list of integers"),
        (lambda p: p.remove(0, [0.5]), "must be an integer"),
        (lambda p: MDD4R([(0, 1)]), "takes an MDD"),
    ],
)
def test_misuse_is_named_and_changes_nothing(misuse, message):
    mdd = MDD.universal([3, 3])
    propagator = MDD4R(mdd)
    with pytest.raises(MDDError, match=message):
        misuse(propagator)
    assert domains_of(propagator, mdd) == [[0, 1, 2]] * 2


@pytest.mark.parametrize("start", [0, 30, 59])
def test_a_sweep_that_fills_the_trail_is_resumed(start):
    rows = np.arange(50).repeat(60).reshape(50, 60)
    mdd = MDD.from_tuples(rows, [50] * 60)
    propagator = MDD4R(mdd)
    before = len(propagator._network.domains.trail)
    propagator.push()
    propagator.remove(start, range(20))
    assert len(propagator._network.domains.trail) > 4 * before
    assert domains_of(propagator, mdd) == [list(range(20, 50))] * 60
    propagator.undo()
    assert domains_of(propagator, mdd) == [list(range(50))] * 60


def test_values_far_apart():
    top = 2**31 - 2
    propagator = MDD4R(MDD.from_tuples([(3, top), (top, 9), (10**9, 9)], [top + 1] * 2))
    assert propagator.remove(0, [4, 10**9, top - 1])
    assert propagator.domain(0).tolist() == [3, top]
    assert propagator.keep(1, [8, 9])
    assert propagator.domain(0).tolist() == [top]
    assert not propagator.keep(0, [top - 1])
