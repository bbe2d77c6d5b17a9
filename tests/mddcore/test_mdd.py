"""Creation and queries against enumeration, and what bad arguments are told."""

import itertools
import math
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest

from mddcore import MDD, Layer, MDDError, TooLarge


def cases(count):
    """A seeded generator, some domain sizes, and every tuple over them."""
    for seed in range(count):
        rng = random.Random(seed)
        sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 5))]
        yield rng, sizes, list(itertools.product(*map(range, sizes)))


def test_tuples_in_any_order_and_repeated():
    for rng, sizes, universe in cases(100):
        rows = rng.choices(universe, k=rng.randint(0, 40))
        mdd = MDD.from_tuples(iter(rows), sizes)
        assert list(mdd) == sorted(set(rows))
        assert [row for row in universe if row in mdd] == sorted(set(rows))
        assert bool(mdd) == bool(rows)
        assert mdd == MDD.from_tuples(np.array(rows[::-1], np.uint8), np.array(sizes))


def test_automata():
    for rng, sizes, universe in cases(200):
        states = rng.sample(range(-5, 10**12), rng.randint(1, 5))
        moves = {
            (state, value): rng.choice(states)
            for state in states
            for value in range(max(sizes))
            if rng.random() < 0.8
        }
        accepting = {state for state in states if rng.random() < 0.6}
        rows = []
        for row in universe:
            state = states[0]
            for value in row:
                state = moves.get((state, value))
            if state in accepting:
                rows.append(row)
        transitions = [(*move, target) for move, target in moves.items()] * 2
        mdd = MDD.from_automaton(transitions, states[0], accepting, sizes)
        assert mdd == MDD.from_tuples(rows, sizes)


def test_patterns():
    for _, sizes, universe in cases(50):

        def unused(variable, used, sizes=sizes):
            return [(v, used | {v}) for v in reversed(range(sizes[variable])) if v not in used]

        rows = [row for row in universe if len(set(row)) == len(row)]
        assert MDD.from_pattern(unused, frozenset(), None, sizes) == MDD.from_tuples(rows, sizes)
        with_one = MDD.from_pattern(unused, frozenset(), lambda used: 1 in used, sizes)
        assert with_one == MDD.from_tuples([row for row in rows if 1 in row], sizes)


def test_knapsacks():
    for rng, sizes, universe in cases(600):
        weights = [rng.randint(-4, 6) for _ in sizes]
        low = rng.choice([None, -(10**30), rng.randint(-12, 12), rng.randint(-3, 3)])
        high = rng.choice([None, 10**30, rng.randint(-6, 20), low])
        floor, ceiling = -math.inf if low is None else low, math.inf if high is None else high
        rows = [row for row in universe if floor <= np.dot(row, weights) <= ceiling]
        assert MDD.from_knapsack(weights, sizes, low=low, high=high) == MDD.from_tuples(rows, sizes)


def test_a_sum_costs_its_arcs_and_not_its_domains():
    assert MDD.from_sum([10**9] * 5, low=20, high=20).count() == math.comb(24, 4)
    with pytest.raises(TooLarge):
        MDD.from_sum([10**6] * 3, high=10**6)


def test_counts_are_exact_past_64_bits():
    assert MDD.universal([1000] * 300).count() == 1000**300
    assert MDD.from_sum([2] * 400, low=150, high=150).count() == math.comb(400, 150)


def test_iteration_is_lazy_and_needs_no_recursion():
    first, second = itertools.islice(MDD.universal([2] * 3000), 2)
    assert (first, second) == ((0,) * 3000, (0,) * 2999 + (1,))


def test_best_paths():
    for rng, sizes, universe in cases(100):
        rows = sorted(rng.choices(universe, k=12))
        weights = [[rng.randint(-5, 5) for _ in range(size)] for size in sizes]
        totals = {row: sum(map(list.__getitem__, weights, row)) for row in rows}
        for choose in (min, max):
            best = choose(totals, key=totals.get)
            found = MDD.from_tuples(rows, sizes).best_path(weights, maximize=choose is max)
            assert found == (best, totals[best])


def test_empty_and_universal():
    empty, universal = MDD.empty([2, 3]), MDD.universal([2, 3])
    assert (empty.count(), empty.nodes, empty.arcs) == (0, 2, 0)
    assert (universal.count(), universal.nodes, universal.arcs) == (6, 3, 5)
    assert ~empty == universal
    assert (1, 3) not in universal
    assert (-1, 2**70) not in universal


def test_equality_takes_in_variables_and_domains():
    mdd = MDD.from_tuples([(0, 1)], [2, 2])
    others = [mdd.at(1), MDD.from_tuples([(0, 1)], [2, 3]), MDD.from_tuples([(1, 1)], [2, 2]), 7]
    assert all(mdd != other for other in others)


def test_given_layers_are_reduced():
    root = Layer([0, 3], [0, 1, 2], [3, 0, 2])
    twins_a_stray_and_a_dead_end = Layer([0, 1, 2, 2, 3], [1, 0, 1], [0, 0, 0])
    mdd = MDD([root, twins_a_stray_and_a_dead_end], [3, 2])
    assert mdd == MDD.from_tuples([(0, 1), (1, 1)], [3, 2])


def test_pickling_keeps_a_diagram_read_only():
    for mdd in (MDD.from_sum([3] * 4, high=3).at(2), MDD.empty([2] * 3)):
        loaded = pickle.loads(pickle.dumps(mdd))
        assert loaded == mdd
        assert not loaded.layers[0].labels.flags.writeable


def test_dot():
    mdd = MDD.from_tuples([(0, 0), (1, 0), (2, 0), (4, 0), (3, 1)], [5, 2]).at(7)
    assert [line.strip() for line in mdd.to_dot().splitlines() if "->" in line] == [
        'n7_0 -> n8_0 [label="0-2,4"];',
        'n7_0 -> n8_1 [label="3"];',
        'n8_0 -> n9_0 [label="0"];',
        'n8_1 -> n9_0 [label="1"];',
    ]


def one_layer(*arrays):
    return lambda: MDD([arrays], [3])


def pattern_of(*moves):
    return lambda: MDD.from_pattern(lambda variable, state: moves, "a", None, [2])


MISTAKES = {
    "row 1 has 1 values; it needs 2": lambda: MDD.from_tuples([(0, 0), (1,)], [2, 2]),
    "row 0 has 3 values": lambda: MDD.from_tuples(np.zeros((4, 3), int), [2, 2]),
    "row 1 has value 2 for variable 0": lambda: MDD.from_tuples([(0, 2), (2, 0)], [2, 3]),
    "row 0 has value -1": lambda: MDD.from_tuples([(-1,)], [2]),
    "row 0 has value 4294967296": lambda: MDD.from_tuples([(2**32,)], [2]),
    "beyond 64 bits": lambda: MDD.from_tuples([(2**64,)], [2]),
    "must be an integer, not 0.5": lambda: MDD.from_tuples([(0.5,)], [2]),
    "row 0 must be a list of integers": lambda: MDD.from_tuples([0, 1], [2, 2]),
    "expected a list of rows": lambda: MDD.from_tuples(None, [2]),
    "domain_sizes is empty": lambda: MDD.universal([]),
    "domain_sizes must be a list": lambda: MDD.universal(3),
    "domain of size 0": lambda: MDD.empty([2, 0]),
    "to both 1 and 2": lambda: MDD.from_automaton([(0, 0, 1), (0, 0, 2)], 0, [1], [2]),
    "outside every domain": lambda: MDD.from_automaton([(0, 2, 1)], 0, [1], [2]),
    "start must be an integer": lambda: MDD.from_automaton([(0, 0, 1)], "a", [1], [2]),
    "to both 'b' and 'c'": pattern_of((0, "b"), (0, "c")),
    "state 'a' has value 2": pattern_of((2, "b")),
    "must give pairs": pattern_of(0, 1),
    "must be hashable": pattern_of((0, [])),
    "1 weights for 2 variables": lambda: MDD.from_knapsack([1], [2, 2]),
    "can pass 2": lambda: MDD.from_knapsack([2**60], [4]),
    "3 values for 2 variables": lambda: (0, 0, 0) in MDD.universal([2, 2]),
    "numbered from 0": lambda: MDD.universal([2]).at(-1),
    "needs 2 finite weights": lambda: MDD.universal([2]).best_path([[0, math.nan]]),
    "needs 3 finite weights": lambda: MDD.universal([3]).best_path([[0, 1]]),
    "no best path": lambda: MDD.empty([2]).best_path([[0, 1]]),
    "three flat arrays": one_layer([0, 1], [0.5], [0]),
    "as many labels as targets": one_layer([0, 1], [0], []),
    "offsets that ascend": one_layer([0, 2], [0], [0]),
    "one node, the root": one_layer([0, 1, 1], [0], [0]),
    "labels within": one_layer([0, 1], [3], [0]),
    "targets within": one_layer([0, 1], [0], [1]),
    "strictly ascend": one_layer([0, 2], [1, 1], [0, 0]),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(message):
    with pytest.raises(MDDError, match=message):
        MISTAKES[message]()


def test_reading_layers_does_not_import_numba():
    script = "import sys, mddcore.layer, mddcore.phrases.walks; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
