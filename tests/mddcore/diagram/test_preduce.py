"""pReduce on layers with many near twins, against a dict of each node's arcs."""

import random

import numpy as np
import pytest

from mddcore import machine
from mddcore.diagram import preduce, reduction
from mddcore.flat import Flat
from mddcore.layer import from_degrees


def near_twins(rng, stretch):
    """Three layers, each node a list of (label, target). Nodes differ little, and often late."""
    layers = [[[(label * stretch, label) for label in range(60)]]]
    for below in 60, 1:
        degree = rng.choice([2, 15, 16, 17, 90])
        stem = [(label * stretch, rng.randrange(below)) for label in range(degree)]
        nodes = [stem[: rng.choice([0, degree - 1, degree, degree, degree])] for _ in range(59)]
        for node in rng.sample(nodes, 20):
            if node:
                place = rng.randrange(len(node))
                node[place : place + 1] = rng.choice([[], [(node[place][0], 0)]])
        layers.append([*nodes, [(target * stretch, target) for target in range(below)]])
    return layers


def by_dict(layers):
    numbers, reduced = {0: 0}, []
    for layer in reversed(layers):
        live = [tuple((v, numbers[y]) for v, y in node if y in numbers) for node in layer]
        classes = {}
        numbers = {x: classes.setdefault(arcs, len(classes)) for x, arcs in enumerate(live) if arcs}
        reduced.insert(0, list(classes))
    return reduced


def flatten(layers):
    arcs = [np.array([arc for node in layer for arc in node]).T for layer in layers]
    degrees = [np.array(list(map(len, layer))) for layer in layers]
    return Flat.of([from_degrees(d, *a) for d, a in zip(degrees, arcs, strict=True)])


def check(stretch=1):
    for seed in range(40):
        layers = near_twins(random.Random(seed), stretch)
        found = reduction.reduce(flatten(layers), 90 * stretch)
        assert all(map(np.array_equal, found, flatten(by_dict(layers))))


@pytest.mark.parametrize("presplit_arcs", [0, 2**62])
@pytest.mark.parametrize("stretch", [1, 10**7])
def test_near_twins(presplit_arcs, stretch, monkeypatch):
    monkeypatch.setattr(reduction, "PRESPLIT_ARCS", presplit_arcs)  # No kernel reads it.
    check(stretch)


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(reduction, "PRESPLIT_ARCS", 0)
    monkeypatch.setattr(machine, "ARCS_PER_THREAD", 50)
    monkeypatch.setattr(machine, "cores", lambda: 3)
    check()


def test_only_wide_layers_are_fingerprinted_and_that_merges_nothing(monkeypatch):
    collisions = []

    def colliding(first, last, *arrays):
        collisions.append(last)
        arrays[-1][first:last] = 0

    # The interpreted driver alone runs, so no kernel is compiled with the stand-in.
    monkeypatch.setattr(reduction, "suits_one_call", lambda *sizes: False)
    monkeypatch.setattr(preduce, "fingerprint", colliding)
    check()
    assert not collisions
    monkeypatch.setattr(reduction, "PRESPLIT_ARCS", 0)
    check()
    assert collisions
