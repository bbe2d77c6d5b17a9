"""The phrase chain, and the size of each of its stages, against brute force."""

import random

import numpy as np
import pytest

from mddcore import MDD, machine
from mddcore.diagram import apply, loose, pairs, preduce, product, trim
from mddcore.phrases.chain import chain
from mddcore.phrases.walks import Walks


def runs(sequence, length):
    return [tuple(sequence[at : at + length]) for at in range(len(sequence) - length + 1)]


def contract(documents, ngram):
    """The walks of some documents, and each document as labels."""
    grams = sorted({gram for document in documents for gram in runs(document, ngram)})
    contexts = sorted({part for gram in grams for part in (gram[:-1], gram[1:])})
    labelled = [[grams.index(gram) for gram in runs(document, ngram)] for document in documents]
    arrays = (
        [label for labels in labelled for label in [*labels, -1]],
        [contexts.index(gram[:-1]) for gram in grams],
        [contexts.index(gram[1:]) for gram in grams],
    )
    return Walks(*(np.array(array, np.int32) for array in arrays)), labelled


def linked(walks, variables, window=1, copies=()):
    links = [np.flatnonzero(walks.leaves == context).tolist() for context in walks.enters]
    rows = [(label,) for label in range(len(links))]
    for _ in range(variables - 1):
        longer = ((*row, label) for row in rows for label in links[row[-1]])
        rows = [row for row in longer if row[-window:] not in copies]
    return rows


def check(documents, ngram, variables, window):
    """Compare every stage and the final arrays. Returns the number of phrases."""
    walks, labelled = contract(documents, ngram)
    copies = {run for labels in labelled for run in runs(labels, window)}
    expected = {"markov": (linked(walks, min(window, variables)), min(window, variables))}
    if window <= variables:
        expected["copies"] = copies, window
    for length in range(window, variables + 1):
        name = f"intersection {length - window}" if length > window else "allowed"
        expected[name] = linked(walks, length, window, copies), length
    domain = [len(walks.leaves) + 1]
    mdds = {name: MDD.from_tuples(rows, domain * n) for name, (rows, n) in expected.items()}

    reported = []
    flat, stages = chain(walks, variables, window, reported.append)
    assert reported == stages
    sizes = [(name, mdd.nodes, mdd.arcs) for name, mdd in mdds.items()]
    assert [(stage.name, stage.nodes, stage.arcs) for stage in stages] == sizes
    final = mdds[stages[-1].name]
    for found, wanted in zip(flat.layers(), final.layers, strict=True):
        assert all(map(np.array_equal, found, wanted))
    return final.count()


def check_random(seed):
    rng = random.Random(seed)
    words = rng.randint(2, 7)
    documents = [rng.choices(range(words), k=rng.randint(1, 16)) for _ in range(rng.randint(1, 3))]
    return check(documents, rng.randint(2, 3), rng.randint(1, 7), rng.randint(2, 4))


def test_random_corpora():
    counts = [check_random(seed) for seed in range(250)]
    assert counts.count(0) > 20
    assert sum(count > 10 for count in counts) > 50


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(machine, "ARCS_PER_THREAD", 2)
    monkeypatch.setattr(machine, "cores", lambda: 3)
    assert sum(check_random(seed) for seed in range(25))


@pytest.mark.parametrize("documents", [[], [[0]], [[0], []]])
@pytest.mark.parametrize("variables", [1, 3, 6])
def test_no_labels(documents, variables):
    assert check(documents, 2, variables, 3) == 0


def test_a_long_phrase_and_a_long_window():
    assert check([[0, 1, 2] * 10], 2, 201, 30) == 3
    assert check([[0, 1, 2] * 20], 2, 201, 30) == 0


def test_an_intersection_builds_only_its_window(monkeypatch):
    """Were the layers below rebuilt and not shared, each step would build more than the last."""
    built, multiply = [], apply.product

    def counted(*arguments):
        layers, arcs, in_last = multiply(*arguments)
        built.append(arcs)
        return layers, arcs, in_last

    monkeypatch.setattr(apply, "product", counted)
    walks, _ = contract([random.Random(0).choices(range(9), k=80)], 2)
    flat, _ = chain(walks, 40, 3)
    assert len(built) == 38
    assert max(built) < len(flat.labels) / 10


def test_each_kernel_compiles_once():
    """A second signature would add its compilation to a first run."""
    check([[0, 1, 2, 1, 0, 2, 2]], 2, 6, 3)
    assert (~MDD.from_sum([3] * 3, high=2)).count() == 17
    for module in (loose, pairs, preduce, product, trim):
        for kernel in vars(module).values():
            assert len(getattr(getattr(kernel, "compiled", kernel), "signatures", ())) <= 1, kernel
