"""How well a word's place in the corpus agrees with the phrase so far. None of it needs a language.

A phrase in the making is a row of places, one for each word, which give it its punctuation too.
It has a seam wherever a word's place agrees with no more of the phrase than the last word's did.
"""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel
from mddcore.layer import Ints
from phrasewright.writing.critic.marks import ASIDE, SPEECH, Pause
from phrasewright.writing.critic.terrain import Terrain

Reals = NDArray[np.float32]

_COMMON = 5.5  # the rarity below which a word may be repeated unnoticed: one in 250
_NEARBY = 300  # places; two sources this close tell of the same scene


class Sign(IntEnum):
    """The columns of `measure`."""

    RUN = 0
    SENTENCE = 1
    CLAUSE = 2
    RARITY = 3
    REPEATS = 4
    AFTER_PAUSE = 5
    AFTER_STOP = 6
    SEAMS_IN_SENTENCE = 7
    OTHER_MOOD = 8  # the sentence began as a statement and goes on as a question, or the like
    STRAY_QUOTE = 9  # it opens a speech that is open, or closes one that is closed
    # The rest are 0 except at a seam.
    SEAM = 10
    ONE_WORD = 11
    TWO_WORDS = 12
    OVERLAP = 13
    OTHER_MARKS = 14
    COVERS_SENTENCE = 15
    COVERS_CLAUSE = 16
    OTHER_VOICE = 17
    OTHER_ASIDE = 18
    SOURCE_SENTENCE = 19
    SOURCE_LEFT = 20
    ABANDONED = 21
    SAME_OPENER = 22
    SAME_CLAUSE_OPENER = 23
    SAME_PAUSE_BEFORE = 24
    SAME_PAUSE_AFTER = 25
    OVERLAP_RARITY = 26
    NEARBY = 27


SIGNS = len(Sign)


@inlined
def agreement(terrain: Terrain, row: Ints, count: int, place: int) -> tuple[int, int]:
    """How many of the row's first `count` words also come before `place`: with the same marks
    between them, and with any.
    """
    marked = words = 0
    while words < min(count, place):
        ours, theirs = row[count - 1 - words], place - 1 - words
        if terrain.words[ours] != terrain.words[theirs]:
            break
        if marked == words and (
            not words or terrain.pauses[row[count - words]] == terrain.pauses[theirs + 1]
        ):
            marked += 1
        words += 1
    return marked, words


@inlined
def _is_pause(pause: int) -> bool:
    return pause > Pause.HYPHEN and pause != Pause.POINT and pause != Pause.SIGN


@inlined
def _has_quote(terrain: Terrain, place: int) -> bool:
    changes = (terrain.voices[place - 1] ^ terrain.voices[place]) & SPEECH
    return bool(changes | terrain.turns[place])


@inlined
def _strays(terrain: Terrain, row: Ints, count: int, place: int) -> bool:
    for earlier in range(count - 1 if _has_quote(terrain, place) else 0, 0, -1):
        if _has_quote(terrain, row[earlier]):
            return bool((terrain.voices[row[earlier]] ^ terrain.voices[place - 1]) & SPEECH)
    return False


@inlined
def _measure(terrain: Terrain, row: Ints, count: int, place: int, signs: Reals) -> None:
    words, pauses = terrain.words, terrain.pauses
    for sign in range(len(signs)):
        signs[sign] = 0
    sentence = clause = seams = 0
    while sentence < count:
        sentence += 1
        at = count - sentence
        if not clause and (not at or _is_pause(pauses[row[at]])):
            clause = sentence
        if pauses[row[at]] >= Pause.STOP:
            break
        seams += at > 0 and row[at] != row[at - 1] + 1
    if words[place] >= 0:
        signs[Sign.RARITY.value] = rarity = terrain.rarities[words[place]] / 10
        for earlier in range(count if 10 * rarity > _COMMON else 0):
            signs[Sign.REPEATS.value] += words[row[earlier]] == words[place]
    if not count:
        return
    last, opener = row[count - 1], row[count - sentence]
    marked, overlap = agreement(terrain, row, count, place)
    signs[Sign.RUN.value] = min(marked, 8) / 4
    signs[Sign.SENTENCE.value] = math.log(sentence) / 2
    signs[Sign.CLAUSE.value] = math.log(clause) / 2
    signs[Sign.AFTER_PAUSE.value] = _is_pause(pauses[place])
    signs[Sign.AFTER_STOP.value] = pauses[place] >= Pause.STOP
    signs[Sign.SEAMS_IN_SENTENCE.value] = seams / 3
    covers_sentence = marked >= sentence == terrain.since[place - 1] + 1
    asks = terrain.moods[place - 1] == Pause.QUESTION
    other_mood = asks != (terrain.moods[opener] == Pause.QUESTION)
    signs[Sign.OTHER_MOOD.value] = other_mood and not covers_sentence
    signs[Sign.STRAY_QUOTE.value] = _strays(terrain, row, count, place)
    if place == last + 1:
        return
    voices = terrain.voices[last] ^ terrain.voices[place - 1]
    signs[Sign.OTHER_VOICE.value] = voices & SPEECH > 0
    signs[Sign.OTHER_ASIDE.value] = voices & ASIDE > 0
    if marked > agreement(terrain, row, count - 1, last)[0] and not voices:
        return
    signs[Sign.SEAM.value] = 1
    signs[Sign.ONE_WORD.value], signs[Sign.TWO_WORDS.value] = marked == 1, marked == 2
    signs[Sign.OVERLAP.value] = min(marked, 6) / 4
    signs[Sign.OTHER_MARKS.value] = marked < min(overlap, 3)
    signs[Sign.COVERS_SENTENCE.value] = covers_sentence
    source_clause = 1
    while source_clause <= terrain.since[place - 1] and not _is_pause(
        pauses[place - source_clause]
    ):
        source_clause += 1
    signs[Sign.COVERS_CLAUSE.value] = marked >= clause == source_clause
    signs[Sign.SOURCE_SENTENCE.value] = math.log1p(terrain.since[place - 1]) / 2
    signs[Sign.SOURCE_LEFT.value] = math.log1p(terrain.until[place - 1]) / 2
    signs[Sign.ABANDONED.value] = math.log1p(terrain.until[last]) / 2
    signs[Sign.SAME_OPENER.value] = words[opener] == words[place - 1 - terrain.since[place - 1]]
    clause_opener = words[row[count - clause]]
    signs[Sign.SAME_CLAUSE_OPENER.value] = clause_opener == words[place - source_clause]
    before = pauses[row[count - marked]], pauses[place - marked]
    signs[Sign.SAME_PAUSE_BEFORE.value] = before[0] == before[1]
    signs[Sign.SAME_PAUSE_AFTER.value] = pauses[last + 1] == pauses[place]
    for back in range(1, marked + 1):
        rarity = terrain.rarities[words[place - back]] / 10
        signs[Sign.OVERLAP_RARITY.value] = max(signs[Sign.OVERLAP_RARITY.value], rarity)
    signs[Sign.NEARBY.value] = abs(place - last) < _NEARBY


@kernel
def _measure_all(
    terrain: Terrain, rows: Ints, parents: Ints, counts: Ints, places: Ints, signs: Reals
) -> None:
    for number in range(len(places)):
        _measure(terrain, rows[parents[number]], counts[number], places[number], signs[number])


def measure(terrain: Terrain, rows: Ints, parents: Ints, count: int | Ints, places: Ints) -> Reals:
    """[places, SIGNS] for putting `places[i]` after the first `count` of `rows[parents[i]]`."""
    signs = np.empty((len(places), SIGNS), np.float32)
    _measure_all(terrain, rows, parents, np.full(len(places), count, np.int32), places, signs)
    return signs


def measure_phrases(terrain: Terrain, rows: Ints) -> Reals:
    """[phrases, words + 1, SIGNS] for whole phrases, with a last entry for how each ends."""
    parents, counts = np.indices((len(rows), rows.shape[1] + 1), np.int32).reshape(2, -1)
    signs = measure(terrain, rows, parents, counts, with_ends(rows).ravel())
    return signs.reshape(len(rows), -1, SIGNS)


def with_ends(rows: Ints) -> Ints:
    """The rows, each with the place whose punctuation ends it."""
    return np.concatenate([rows, rows[:, -1:] + 1], axis=1)
