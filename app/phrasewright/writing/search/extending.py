"""The ways to go on from unfinished phrases: steps of the diagram, each at a place that suits."""

import math
from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints
from mddcore.phrases.forms import Diagram
from mddcore.phrases.semiring import REAL
from mddcore.phrases.steps import Masses, Steps, list_steps, steps_buffer
from mddcore.phrases.weighing import Weighing
from phrasewright.writing.critic.marks import Pause
from phrasewright.writing.critic.seams import agreement
from phrasewright.writing.critic.terrain import Occurrences, Terrain

_DRAWN = 10  # steps taken from a state that has more
_PLACES = 24  # tried for each step
_WORDINGS = 2  # ways to punctuate each step
_MOST = _WORDINGS * (_DRAWN + _PLACES + 1)
_PAUSES = len(Pause)


class Tips(NamedTuple):
    """Where phrases stand in the diagram, each after `parents[i]` has taken `labels[i]`.

    `places` has the place of the word that this added, and `logs` the logarithm of the mass.
    """

    parents: Ints
    labels: Ints
    places: Ints
    planes: Ints
    states: Ints
    depths: Ints
    logs: Floats

    def take(self, numbers: Ints) -> "Tips":
        return Tips._make(column[numbers] for column in self)


class _Work(NamedTuple):
    steps: Steps
    shares: Floats  # by step
    hints: Ints  # by step: a place for it, -1 for any, or -2 if it is not chosen
    step_of: Ints  # by label; stale entries are told by `steps.labels`
    places: Ints  # by pause, the best so far
    merits: Ints


class Extender:
    """Holds the buffers of one search, so it serves one thread."""

    def __init__(self, weighing: Weighing, terrain: Terrain, occurrences: Occurrences) -> None:
        self._fixed = weighing.ring, weighing.diagram, weighing.masses, terrain, occurrences
        steps = steps_buffer(weighing.diagram)
        hints, step_of = np.zeros((2, len(steps.labels)), np.int32)
        by_pause = np.empty((2, _PAUSES), np.int32)
        self._work = _Work(steps, np.empty(len(hints)), hints, step_of, *by_pause)

    def extend(self, tips: Tips, rows: Ints, closing: bool, chances: Floats) -> Tips:
        """`rows` has each tip's places, and `chances` a uniform number for each.

        If `closing`, the next word must end a sentence.
        """
        room = len(rows) * _MOST
        found = Tips._make([*np.empty((6, room), np.int32), np.empty(room)])
        size = _extend(*self._fixed, tips, rows, closing, chances, self._work, found)
        return Tips._make(column[:size] for column in found)


@kernel
def _extend(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    terrain: Terrain,
    occurrences: Occurrences,
    tips: Tips,
    rows: Ints,
    closing: bool,
    chances: Floats,
    work: _Work,
    found: Tips,
) -> int:
    steps, size = work.steps, 0
    for tip in range(len(rows)):
        plane, state, depth = wide(tips.planes[tip]), wide(tips.states[tip]), wide(tips.depths[tip])
        live = list_steps(ring, diagram, masses, plane, state, depth, math.inf, steps)
        log_total = _share_out(ring, masses, live, work)
        _choose(occurrences, tips.labels[tip], tips.places[tip], live, chances[tip], work)
        for step in range(live):
            if work.hints[step] == -2:
                continue
            label = steps.labels[step]
            rank_places(
                terrain, occurrences, rows[tip], rows.shape[1], label, work.hints[step],
                closing, work.places, work.merits,
            )  # fmt: skip
            log_mass = math.log(steps.masses[step]) if ring == REAL else steps.masses[step]
            for _ in range(_WORDINGS):
                best = 0
                for pause in range(_PAUSES):
                    best = pause if work.merits[pause] > work.merits[best] else best
                if work.merits[best] < 0:
                    break
                work.merits[best] = -1
                found.parents[size], found.labels[size] = tip, label
                found.places[size] = work.places[best]
                found.planes[size] = masses.moves[plane, masses.classes[label]]
                found.states[size], found.depths[size] = steps.states[step], steps.depths[step]
                found.logs[size] = tips.logs[tip] + log_mass - log_total
                size += 1
    return size


@inlined
def _share_out(ring: int, masses: Masses, live: int, work: _Work) -> float:
    """Fill in each step's probability. Returns the logarithm of their total weight."""
    steps, top, total = work.steps, -math.inf if ring != REAL else 0.0, 0.0
    for step in range(live if ring != REAL else 0):
        top = max(top, steps.masses[step] + masses.weights[steps.labels[step]])
    for step in range(live):
        mass, weight = steps.masses[step], masses.weights[steps.labels[step]]
        work.shares[step] = mass * weight if ring == REAL else math.exp(mass + weight - top)
        total += work.shares[step]
    for step in range(live):
        work.shares[step] /= total
    return top + math.log(total)


@inlined
def _choose(
    occurrences: Occurrences, label: int, place: int, live: int, chance: float, work: _Work
) -> None:
    """Choose among many steps: some by weight, and some that follow the whole of the last label.

    The second kind overlap by a word more than the diagram asks.
    """
    steps, total = work.steps, 0.0
    for step in range(live):
        work.step_of[steps.labels[step]] = step
        total += math.sqrt(work.shares[step])
    reached = chance
    for step in range(live):
        before, reached = reached, reached + math.sqrt(work.shares[step]) * (_DRAWN - 1) / total
        work.hints[step] = -1 if live <= _DRAWN or int(reached) > int(before) else -2
    first, count = occurrences.firsts[label], occurrences.counts[label]
    tried = min(count, _PLACES) if live > _DRAWN else 0
    for number in range(tried + 1):
        start = wide(place + 2 - occurrences.ngram)
        if number < tried:
            start = occurrences.order[first + int((number + chance) * count / tried) % count] + 1
        following = occurrences.labels[start]
        step = work.step_of[following]
        if following >= 0 and step < live and steps.labels[step] == following:
            work.hints[step] = start + occurrences.ngram - 1


@kernel
def rank_places(
    terrain: Terrain,
    occurrences: Occurrences,
    row: Ints,
    count: int,
    label: int,
    hint: int,
    closing: bool,
    places: Ints,
    merits: Ints,
) -> None:
    """For each pause, the place of a label's last word that best follows `row[:count]` with it.

    Its merit is -1 if there is none. `hint`, unless negative, is a place that must be tried.
    """
    for pause in range(_PAUSES):
        merits[pause] = -1
    first, total = occurrences.firsts[label], occurrences.counts[label]
    tried, last = total if closing else min(total, _PLACES), row[count - 1]
    for number in range(-1 if hint >= 0 else 0, tried):
        place = wide(hint)
        if number >= 0:
            place = occurrences.order[first + number * total // tried] + occurrences.ngram - 1
        if closing and terrain.pauses[place + 1] < Pause.STOP:
            continue
        marked, words = agreement(terrain, row, count, place)
        merit = 8 * marked + 4 * (words > marked) + (place == last + 1)
        merit += 10 * (terrain.voices[place - 1] == terrain.voices[last])
        merit += 2 * (terrain.moods[place - 1] == terrain.moods[last])
        if merit > merits[terrain.pauses[place]]:
            merits[terrain.pauses[place]], places[terrain.pauses[place]] = merit, place


def place_path(
    terrain: Terrain,
    occurrences: Occurrences,
    path: Ints,
    opener: int,
    whole: bool,
    pauses: bytes = b"",
) -> Ints:
    """Places for the words of a path that begins at `opener`, with these pauses where it can."""
    ngram = occurrences.ngram
    row = np.arange(opener, opener + len(path) + ngram - 1, dtype=np.int32)
    places, merits = np.empty((2, _PAUSES), np.int32)
    for count, label in enumerate(path[1:].tolist(), ngram):
        following = int(row[count - 1]) + 1
        hint = following if occurrences.labels[following + 1 - ngram] == label else -1
        closing = whole and count == len(row) - 1
        rank_places(terrain, occurrences, row, count, label, hint, closing, places, merits)
        row[count] = places[
            pauses[count] if pauses and merits[pauses[count]] >= 0 else merits.argmax()
        ]
    return row
