"""Runs through asides, against every reading written out."""

from random import Random

import numpy as np
import pytest

from corpora.copies.hidden_runs import HiddenRuns
from corpora.copies.lattice import Detours, Lattice
from corpora.copies.shared_runs import shared_runs

IDS = {word: number for number, word in enumerate("abc")}


def random_text(chance, size):
    tokens = [-1 if chance.random() < 0.05 else chance.randrange(3) for _ in range(size)]
    places = chance.sample(range(size - 2), 4)
    detours = [(p, chance.randrange(3), chance.choice(["", "a", "b c", "c a b"])) for p in places]
    detours += [(places[0], 0, "b")]
    return np.array(tokens, np.int32), Detours.of(detours)


def readings(tokens, detours, place=0, first=0):
    if place >= len(tokens):
        yield ()
        return
    for rest in readings(tokens, detours, place + 1):
        yield (int(tokens[place]), *rest)
    for number, (at, replaces, text) in enumerate(zip(*detours, strict=True)):
        if at == place and number >= first:
            for rest in readings(tokens, detours, place + replaces, 0 if replaces else number + 1):
                yield (*map(IDS.get, text.split()), *rest)


def runs(rows):
    found = {row[a:b] for row in set(rows) for b in range(len(row) + 1) for a in range(b)}
    return {run for run in found if -1 not in run}


@pytest.mark.parametrize("seed", range(60))
def test_the_longest_shared_run_is_that_of_any_two_readings(seed):
    chance = Random(seed)
    draft, corpus = random_text(chance, 16), random_text(chance, 22)
    if seed % 2:
        draft[0][:] = corpus[0][3:19]
    expected = max(map(len, runs(readings(*draft)) & runs(readings(*corpus))))
    found = shared_runs(Lattice(*draft, IDS), Lattice(*corpus, IDS))
    assert found.lengths.max() == expected


@pytest.mark.parametrize("seed", range(40))
def test_every_run_that_needs_an_aside_is_refused_and_no_other(seed):
    tokens, detours = random_text(Random(seed), 24)
    hidden = HiddenRuns(Lattice(tokens, detours, IDS), 2, 5)
    plain, every = runs([tuple(tokens.tolist())]), runs(readings(tokens, detours))
    rows = [row for row in np.ndindex(*[3] * 5) if all(row[i : i + 2] in plain for i in range(4))]
    rows = [row for row in rows if row not in plain]
    padded = np.array([(*row, -1) for row in rows], np.int32)
    assert hidden.copied(padded).tolist() == [row in every for row in rows]
