"""Every operator against Python's sets."""

import itertools
import operator
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mddcore import MDD, MDDError, TooLarge, machine

OPERATORS = [
    (operator.and_, lambda a, b: a and b),
    (operator.or_, lambda a, b: a or b),
    (operator.sub, lambda a, b: a and not b),
    (operator.xor, lambda a, b: a != b),
    (MDD.nor, lambda a, b: not (a or b)),
    (MDD.nand, lambda a, b: not (a and b)),
]


def every_tuple(sizes):
    return itertools.product(*map(range, sizes))


def random_set(rng, sizes):
    density = rng.choice([0, 0.05, 0.3, 0.6, 0.95, 1])
    return {row for row in every_tuple(sizes) if rng.random() < density}


def assert_is(mdd, rows, sizes):
    """The right tuples, in the one reduced form: a node for each distinct set of suffixes."""
    assert list(mdd) == sorted(rows)
    assert mdd.count() == len(rows)
    for depth, layer in enumerate(mdd.layers):
        suffixes = {}
        for row in rows:
            suffixes.setdefault(row[:depth], set()).add(row[depth:])
        distinct = len(set(map(frozenset, suffixes.values())))
        assert len(layer.offsets) - 1 == (distinct if depth else 1)
        assert all(array.dtype == np.int32 and not array.flags.writeable for array in layer)
    twin = MDD.from_tuples(rows, sizes).at(mdd.variables.start)
    assert mdd == twin
    assert hash(mdd) == hash(twin)


def check_operators(seed):
    rng = random.Random(seed)
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 5))]
    if seed % 5 == 0:
        sizes = [*sizes[:2], 70]
        rng.shuffle(sizes)
    spans = [slice(0, len(sizes))] * 2
    if seed % 2:
        end = rng.randint(1, len(sizes))
        start = rng.randint(0, min(end, len(sizes) - 1))
        stop = rng.randint(start + 1, len(sizes)) if end == len(sizes) else len(sizes)
        spans = rng.sample([slice(0, end), slice(start, stop)], 2)
    sets = [random_set(rng, sizes[span]) for span in spans]
    left, right = (
        MDD.from_tuples(rows, sizes[span]).at(3 + span.start)
        for rows, span in zip(sets, spans, strict=True)
    )
    for operation, keeps in OPERATORS:
        result = operation(left, right)
        assert result.variables == range(3, 3 + len(sizes))
        rows = [
            r for r in every_tuple(sizes) if keeps(r[spans[0]] in sets[0], r[spans[1]] in sets[1])
        ]
        assert_is(result, rows, sizes)
    inside = [{r for r in every_tuple(sizes) if r[spans[i]] in sets[i]} for i in (0, 1)]
    for compare in operator.le, operator.lt, operator.ge, operator.gt:
        assert compare(left, right) == compare(*inside)
    assert_is(~left, set(every_tuple(sizes[spans[0]])) - sets[0], sizes[spans[0]])


def test_operators_match_sets():
    for seed in range(400):
        check_operators(seed)


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(machine, "ARCS_PER_THREAD", 2)
    monkeypatch.setattr(machine, "cores", lambda: 3)
    for seed in range(30):
        check_operators(seed)


def test_interpreted_drivers_change_nothing(monkeypatch):
    monkeypatch.setattr(machine, "ARCS_PER_THREAD", 1)
    monkeypatch.setattr(machine, "cores", lambda: 1)
    for seed in range(150):
        check_operators(seed)


def test_narrow_operands_with_a_wide_product():
    same = MDD.from_tuples([(value, value) for value in range(1000)], [1000] * 2)
    assert (same | same.at(1)).count() == 2 * 1000**2 - 1000


def test_a_product_far_wider_than_its_operands():
    sizes = [40] * 4
    left = MDD.from_tuples([(a, b, a, d) for a, b, d in every_tuple(sizes[:3])], sizes)
    right = MDD.from_tuples([(a, b, c, b) for a, b, c in every_tuple(sizes[:3])], sizes)
    assert_is(left & right, [(a, b, a, b) for a, b in every_tuple(sizes[:2])], sizes)


def test_huge_domains_cost_nothing():
    top = 2**31 - 2
    sizes = [top + 1] * 2
    left = MDD.from_tuples([(0, top), (top, 5), (top, top)], sizes)
    right = MDD.from_tuples([(top, top), (5, 1)], sizes)
    assert list(left | right) == [(0, top), (5, 1), (top, 5), (top, top)]
    assert list(left - right) == [(0, top), (top, 5)]
    assert list(left & right.at(1)) == [(0, top, top), (top, 5, 1), (top, top, top)]
    assert left & right <= left and not left <= right and not left <= right.at(1)


def test_diagrams_can_be_shared_between_threads():
    mdds = [MDD.from_sum([9] * 12, low=low, high=low + 9) for low in range(30, 46)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(operator.xor, mdds, mdds[1:])) == list(
            map(operator.xor, mdds, mdds[1:])
        )


def test_a_complement_too_large_is_refused_with_its_size():
    mdd = MDD.from_tuples([(value, value) for value in range(1000)], [10**9] * 2)
    with pytest.raises(TooLarge, match="1,001,000,000,000 arcs"):
        _ = ~mdd


@pytest.mark.parametrize("operation", [operator.sub, operator.or_, operator.xor])
def test_a_lacking_variable_too_large_is_refused_before_any_work(operation, monkeypatch):
    mdd = MDD.from_tuples([(0, 1)], [4 * 10**6] * 2)
    monkeypatch.setattr(machine, "memory", lambda: 10**8)
    with pytest.raises(TooLarge, match="every value of a variable that it lacks"):
        operation(mdd, mdd.at(1))


def test_a_lacking_variable_costs_nothing_once_its_values_are_given():
    mdd = MDD.from_tuples([(0, 1), (1, 2)], [10**9] * 2)
    last = MDD.from_tuples([(2,), (7,)], [10**9]).at(2)
    assert list((mdd & last) - mdd.at(1)) == [(0, 1, 7), (1, 2, 2), (1, 2, 7)]


def test_a_product_too_large_is_refused(monkeypatch):
    mdd = MDD.from_tuples([(value, value) for value in range(1000)], [1000] * 2)
    monkeypatch.setattr(machine, "memory", lambda: 10**6)
    with pytest.raises(TooLarge, match="1,001,000 arcs"):
        mdd | mdd.at(1)


def test_operands_must_fit_together():
    mdd = MDD.universal([2, 3])
    with pytest.raises(MDDError, match="variable 1 has 3 values in one operand and 2"):
        mdd & mdd.at(1)
    with pytest.raises(MDDError, match="neither operand covers variable 2"):
        mdd & mdd.at(10**12)
    with pytest.raises(TypeError, match="not with set"):
        mdd | {(0, 0)}
    with pytest.raises(TypeError, match="not supported"):
        _ = mdd <= {(0, 0)}
