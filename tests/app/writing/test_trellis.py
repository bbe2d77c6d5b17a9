"""The trellis against brute force: what it holds, and what it finds cheapest."""

from random import Random

import numpy as np
import pytest

from phrasewright.drawing.distribution import distribution_of
from phrasewright.request import Steering
from phrasewright.writing.equipment import critic_of, occurrences_of
from phrasewright.writing.search import scouting
from phrasewright.writing.search.scouting import Scout
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.search.trellis import Arcs, Nodes, join
from tests.app.oracle import FORMS, Oracle, build


def walks(trellis):
    """Every path, as its nodes that have words and the cost of its arcs."""
    found = [((), 0, 0.0)]
    for _ in range(trellis.length + 1):
        found = [
            ((*nodes, at), int(trellis.targets[arc]), cost + trellis.costs[arc])
            for nodes, at, cost in found
            for arc in range(trellis.offsets[at], trellis.offsets[at + 1])
        ]
    assert {at for _, at, _ in found} == {len(trellis.places) - 1}
    return [(list(nodes[1:]), cost) for nodes, _, cost in found]


def random_layers(random):
    """Layers with dead ends, and the cost of each whole path through them, by its places."""
    layers, paths, before = [], {(): 0.0}, 1
    for first in range(0, 50, 10):
        size = int(random.integers(2, 6))
        pairs = sorted({(int(random.integers(before)), n % size) for n in range(size + 2)})
        costs = random.random(len(pairs), np.float32)
        places = first + np.arange(size, dtype=np.int32)
        arcs = Arcs(*np.array(pairs, np.int32).T, costs)
        layers.append((arcs, Nodes(places, places, places.astype(np.uint64))))
        paths = {
            (*path, first + target): total + cost
            for path, total in paths.items()
            for (source, target), cost in zip(pairs, costs, strict=True)
            if source == (path[-1] % 10 if path else 0)
        }
        before = size
    ends = random.random(before, np.float32)
    return layers, ends, {path: total + ends[path[-1] % 10] for path, total in paths.items()}


@pytest.mark.parametrize("seed", range(10))
def test_joining_keeps_the_whole_paths_and_each_lane_finds_its_cheapest(seed):
    random = np.random.default_rng(seed)
    layers, ends, expected = random_layers(random)
    words = random.integers(6, size=50, dtype=np.int32)
    trellis = join(layers, ends, words)
    held = {tuple(trellis.places[nodes]): cost for nodes, cost in walks(trellis)}
    assert held == pytest.approx(expected)
    assert set(trellis.places[1:-1]) == set().union(*expected)

    by_token = random.standard_normal((6, 3), np.float32)
    for lucks, nodes in zip(by_token.T, trellis.best_paths(by_token), strict=True):
        totals = {path: cost + lucks[words[list(path)]].sum() for path, cost in expected.items()}
        assert tuple(trellis.places[nodes]) == min(totals, key=totals.get)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(5))
def test_every_path_is_a_phrase_and_a_wide_trellis_has_them_all(form, seed, monkeypatch):
    monkeypatch.setattr(scouting, "_NARROWEST", 1)
    rows = [Random(seed + shift).choices("abcd", k=25) for shift in (0, 100)]
    built = build(rows, length=8, ngram=2, max_copy=3, form=form)._built
    allowed = {phrase for phrase in Oracle(rows, 2, 3).phrases(8) if phrase[4] == "a"}
    distribution, (critic, _) = distribution_of(built, Steering(at="5=a")), critic_of(built)
    scout = Scout(distribution, critic, occurrences_of(built, distribution.selection.grams))
    vocabulary = np.array(built.indexed.corpus.vocabulary)

    def held(nodes):
        random = np.random.default_rng(seed)
        trellis = scout.map(distribution.roots[0], Taste(critic.terrain), nodes, random)
        return {tuple(vocabulary[trellis.tokens[path]]) for path, _ in walks(trellis)}

    assert set() < held(40) < held(10_000) == allowed
