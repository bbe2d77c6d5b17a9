"""Creation and queries against enumeration, and what bad arguments are told."""

import itertools
import math
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest

from mddcore import MDD, Layer, MDDError, TooLarge, machine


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


def test_tuples_too_long_for_one_sorting_key():
    rng = random.Random(0)
    for size, variables in (2, 200), (2**31 - 1, 7):
        stems = [rng.choices([0, size - 1], k=variables) for _ in range(3)]
        rows = [(*a[:cut], *b[cut:]) for a in stems for b in stems for cut in range(variables)]
        assert list(MDD.from_tuples(rows, [size] * variables)) == sorted(set(rows))


@pytest.mark.parametrize("arcs_per_thread", [1, machine.ARCS_PER_THREAD])
def test_automata(arcs_per_thread, monkeypatch):
    monkeypatch.setattr(machine, "ARCS_PER_THREAD", arcs_per_thread)
    monkeypatch.setattr(machine, "cores", lambda: 1)
    for rng, sizes, universe in cases(200):
        states = rng.sample(rng.choice([range(-5, 10**12), range(6)]), rng.randint(1, 5))
        moves = {
            (state, value): rng.choice(states)
            for state in states
            for value in range(max(sizes))
            if rng.random() < 0.8
        }
        moves[states[0], rng.randrange(max(sizes))] = rng.choice(states)
        accepting = {state for state in states if rng.random() < 0.6}
        rows = []
        for row in universe:
            state = states[0]
            for value in row:
                state = moves.get((state, value))
            if state in accepting:
                rows.append(row)
        transitions = [(*move, target) for move, target in sorted(moves.items())]
        transitions *= rng.randint(1, 2)
        mdd = MDD.from_automaton(transitions, states[0], accepting, sizes)
        assert mdd == MDD.from_tuples(rows, sizes)


def test_an_automaton_is_refused_by_the_arcs_that_it_reaches(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 10**7)
    mixing = [(q, bit, (2 * q + bit) % 1000) for q in range(1000) for bit in (0, 1)]
    with pytest.raises(TooLarge, match="a smaller automaton") as refusal:
        MDD.from_automaton(mixing, 0, [0], [2] * 10_000)
    # Counting layer by layer, which is slow, would have stopped within one layer of the limit.
    foreseen = int(str(refusal.value).split()[3].replace(",", ""))
    assert machine.room_for_arcs() + len(mixing) < foreseen < 10_000 * len(mixing)
    assert MDD.from_automaton(mixing, 0, [0], [2] * 40 + [1] * 2000).count() > 2**32
    ring = [(q, q % 2, (q + 1) % 1000) for q in range(1000)]
    assert list(MDD.from_automaton(ring, 0, [0], [2] * 10_000)) == [(0, 1) * 5000]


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


def random_sets(count):
    for rng, sizes, universe in cases(count):
        rows = set(rng.choices(universe, k=rng.choice([0, 3, 12, 200])))
        yield rng, sizes, rows, MDD.from_tuples(rows, sizes).at(2)


def test_projections_in_any_order():
    for rng, sizes, rows, mdd in random_sets(300):
        places = rng.sample(range(len(sizes)), rng.randint(1, len(sizes)))
        expected = [[row[place] for place in places] for row in rows]
        projected = mdd.project(place + 2 for place in places)
        assert projected == MDD.from_tuples(expected, [sizes[place] for place in places])


def test_a_projection_costs_by_nodes_and_not_by_tuples():
    halves = MDD.from_sum([10] * 40, low=300, high=300).project(range(0, 40, 2))
    assert halves == MDD.from_sum([10] * 20, low=120)
    far = MDD.from_tuples([(5, 10**9, 1), (10**9, 7, 1)], [2 * 10**9] * 3)
    assert list(far.project([1, 0])) == [(7, 10**9), (10**9, 5)]


def test_restrictions():
    for rng, sizes, rows, mdd in random_sets(300):
        asked = {}
        for place in rng.sample(range(len(sizes)), rng.randint(0, len(sizes))):
            value = rng.randrange(sizes[place])
            forms = [value, {0, value}, range(value, sizes[place]), range(value), np.array([value])]
            asked[place + 2] = wanted = rng.choice(forms)
            rows = {row for row in rows if row[place] in ([value] if wanted is value else wanted)}
        assert mdd.restrict(asked) == MDD.from_tuples(rows, sizes).at(2)
    huge = MDD.from_tuples([(1,), (10**9,)], [2 * 10**9])
    assert list(huge.restrict({0: range(2, 2 * 10**9)})) == [(10**9,)]


def test_arrays_and_automata_hold_the_tuples():
    for _, sizes, rows, mdd in random_sets(150):
        array = mdd.to_array()
        assert array.shape == (len(rows), len(sizes))
        assert list(map(tuple, array.tolist())) == sorted(rows)
        transitions, start, accepting = mdd.to_automaton()
        words = {(): start}
        for _ in sizes:
            words = {(*w, v): to for w, at in words.items() for q, v, to in transitions if q == at}
        assert {word for word, state in words.items() if state in accepting} == rows
        assert MDD.from_automaton(transitions, start, accepting, sizes).at(2) == mdd


def test_layers_are_read_only_and_shared_by_every_offset():
    mdd = MDD.from_sum([3] * 4, high=3)
    assert mdd.at(1).layers is mdd.layers
    assert not any(array.flags.writeable for layer in mdd.layers for array in layer)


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
    "leaves the start state 7": lambda: MDD.from_automaton([(0, 0, 1)], 7, [1], [2]),
    "leaves the start state 1": lambda: MDD.from_automaton([(0, 0, 1)], 1, [1], [2]),
    "leaves the start state 0": lambda: MDD.from_automaton([], 0, [0], [2]),
    "no variable 0": lambda: MDD.universal([2]).at(1).project([0]),
    "none twice": lambda: MDD.universal([2]).project([0, 0]),
    "at least one variable": lambda: MDD.universal([2]).project([]),
    "no variable 1": lambda: MDD.universal([2]).restrict({1: [0]}),
    "and 2 does not": lambda: MDD.universal([2]).restrict({0: range(3)}),
    "give a dict": lambda: MDD.universal([2]).restrict([0]),
    "n must be 0 or more": lambda: MDD.universal([2]).sample(-1),
    "seed must be an integer": lambda: MDD.universal([2]).sample(1, seed="a"),
    "has the weight -1": lambda: MDD.universal([2]).sample(1, weights=[[1, -1]]),
    "a value of weight 0": lambda: MDD.from_tuples([(0,)], [2]).sample(1, weights=[[0, 1]]),
    "nothing can be drawn": lambda: MDD.empty([2, 2]).sample(1),
    "draws would not fit": lambda: MDD.universal([2]).sample(10**15),
    "tuples would not fit": lambda: MDD.universal([10] * 5000).to_array(),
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
