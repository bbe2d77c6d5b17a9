"""How well a word's place in the corpus agrees with the phrase so far. None of it needs a language.

A phrase in the making is a row of places, one for each word, which give it its punctuation too.
It has a seam wherever a word's place agrees with no more of the phrase than the last word's did.
"""

from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel
from mddcore.layer import Ints
from phrasewright.writing.critic.habits import Habit
from phrasewright.writing.critic.marks import ASIDE, SPEECH, Pause, ends_clause
from phrasewright.writing.critic.terrain import FAR, Terrain

Reals = NDArray[np.float32]

_COMMON = 5.5  # the rarity below which a word may be repeated unnoticed: one in 250
_NEARBY = 300  # places; two sources this close tell of the same scene
_LOGS = np.log1p(np.arange(FAR + 1, dtype=np.float32)) / 2
_ends_clause = inlined(ends_clause)


class Sign(IntEnum):
    """The columns of `measure`."""

    RUN = 0
    SENTENCE = auto()
    CLAUSE = auto()
    CLAUSES = auto()
    RARITY = auto()
    REPEATS = auto()
    AFTER_PAUSE = auto()
    AFTER_STOP = auto()
    SEAMS_IN_SENTENCE = auto()
    OTHER_MOOD = auto()  # it began as a statement and goes on as a question, or the like
    STRAY_QUOTE = auto()  # it opens a speech that is open, or closes one that is closed
    # How the sentence's first word, and the clause's, went on in their sources.
    OPENER_ALONE = auto()
    OPENER_LEFT = auto()
    CLAUSE_OPENER_LAST = auto()
    CLAUSE_OPENER_LEFT = auto()
    # The habits of those two words, of the last word and of the next.
    LEADS_ALONE = auto()
    LEADS_LAST = auto()
    LEADS_SENTENCE = auto()
    LAST_CLOSES = auto()
    NEXT_OPENS = auto()
    # The rest are 0 except at a seam, where one source is abandoned for another.
    SEAM = auto()
    ONE_WORD = auto()
    TWO_WORDS = auto()
    OVERLAP = auto()
    OTHER_MARKS = auto()
    COVERS_SENTENCE = auto()
    COVERS_CLAUSE = auto()
    OTHER_VOICE = auto()
    OTHER_ASIDE = auto()
    SOURCE_SENTENCE = auto()
    SOURCE_CLAUSE = auto()
    SOURCE_CLAUSES = auto()
    SOURCE_LEFT = auto()
    SOURCE_CLAUSE_LEFT = auto()
    SOURCE_LAST = auto()
    ABANDONED = auto()
    ABANDONED_CLAUSE = auto()
    ABANDONED_LAST = auto()
    SAME_OPENER = auto()
    SAME_CLAUSE_OPENER = auto()
    SAME_PAUSE_BEFORE = auto()
    SAME_PAUSE_AFTER = auto()
    OVERLAP_RARITY = auto()
    NEARBY = auto()
    # The habits of the source's clause's first word, and of the words where the overlap begins.
    SOURCE_LEADS_SENTENCE = auto()
    SOURCE_LEADS_LAST = auto()
    OVERLAP_OPENS = auto()
    OURS_CLOSES = auto()
    THEIRS_CLOSES = auto()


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
def _scaled(words: int) -> float:
    return float(_LOGS[min(words, FAR)])


@inlined
def _habit(terrain: Terrain, place: int, habit: Habit) -> float:
    word = terrain.words[max(place, 0)]
    return float(terrain.habits[word, habit.value]) if word >= 0 else 0.0


@inlined
def _in_last_clause(terrain: Terrain, place: int) -> bool:
    return bool(terrain.clause_until[place] == terrain.until[place])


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
    if words[place] >= 0:
        signs[Sign.RARITY.value] = rarity = terrain.rarities[words[place]] / 10
        for earlier in range(count if 10 * rarity > _COMMON else 0):
            signs[Sign.REPEATS.value] += words[row[earlier]] == words[place]
    if not count:
        return
    sentence = clause = clauses = seams = 0
    while sentence < count:
        sentence += 1
        at = count - sentence
        if not clause and (not at or _ends_clause(pauses[row[at]])):
            clause = sentence
        if not at or pauses[row[at]] >= Pause.STOP:
            break
        clauses += _ends_clause(pauses[row[at]])
        seams += row[at] != row[at - 1] + 1
    last, opener, clause_opener = row[count - 1], row[count - sentence], row[count - clause]
    marked, overlap = agreement(terrain, row, count, place)
    signs[Sign.RUN.value] = min(marked, 8) / 4
    signs[Sign.SENTENCE.value] = _scaled(sentence - 1)
    signs[Sign.CLAUSE.value] = _scaled(clause - 1)
    signs[Sign.CLAUSES.value] = _scaled(clauses)
    signs[Sign.AFTER_PAUSE.value] = _ends_clause(pauses[place])
    signs[Sign.AFTER_STOP.value] = pauses[place] >= Pause.STOP
    signs[Sign.SEAMS_IN_SENTENCE.value] = seams / 3
    covers_sentence = marked >= sentence == terrain.since[place - 1] + 1
    asks = terrain.moods[place - 1] == Pause.QUESTION
    other_mood = asks != (terrain.moods[opener] == Pause.QUESTION)
    signs[Sign.OTHER_MOOD.value] = other_mood and not covers_sentence
    signs[Sign.STRAY_QUOTE.value] = _strays(terrain, row, count, place)
    signs[Sign.OPENER_ALONE.value] = _in_last_clause(terrain, opener)
    signs[Sign.OPENER_LEFT.value] = _scaled(terrain.until[opener])
    signs[Sign.CLAUSE_OPENER_LAST.value] = _in_last_clause(terrain, clause_opener)
    signs[Sign.CLAUSE_OPENER_LEFT.value] = _scaled(terrain.clause_until[clause_opener])
    signs[Sign.LEADS_ALONE.value] = _habit(terrain, opener, Habit.LEADS_ALONE)
    signs[Sign.LEADS_LAST.value] = _habit(terrain, clause_opener, Habit.LEADS_LAST)
    signs[Sign.LEADS_SENTENCE.value] = _habit(terrain, clause_opener, Habit.OPENS_SENTENCE)
    signs[Sign.LAST_CLOSES.value] = _habit(terrain, last, Habit.CLOSES_CLAUSE)
    signs[Sign.NEXT_OPENS.value] = _habit(terrain, place, Habit.OPENS_CLAUSE)
    if place == last + 1:
        return
    voices = terrain.voices[last] ^ terrain.voices[place - 1]
    signs[Sign.OTHER_VOICE.value] = voices & SPEECH > 0
    signs[Sign.OTHER_ASIDE.value] = voices & ASIDE > 0
    if marked > agreement(terrain, row, count - 1, last)[0] and not voices:
        return
    source_opener = place - 1 - terrain.clause_since[place - 1]
    signs[Sign.OTHER_MARKS.value] = marked < min(overlap, 3)
    signs[Sign.COVERS_SENTENCE.value] = covers_sentence
    signs[Sign.COVERS_CLAUSE.value] = marked >= clause == place - source_opener
    signs[Sign.SAME_OPENER.value] = words[opener] == words[place - 1 - terrain.since[place - 1]]
    signs[Sign.SAME_CLAUSE_OPENER.value] = words[clause_opener] == words[source_opener]
    signs[Sign.SOURCE_LEADS_SENTENCE.value] = _habit(terrain, source_opener, Habit.OPENS_SENTENCE)
    signs[Sign.SOURCE_LEADS_LAST.value] = _habit(terrain, source_opener, Habit.LEADS_LAST)
    _measure_overlap(terrain, row, count, place, marked, signs)
    _measure_sources(terrain, last, place, signs)


@inlined
def _measure_overlap(
    terrain: Terrain, row: Ints, count: int, place: int, marked: int, signs: Reals
) -> None:
    words, pauses = terrain.words, terrain.pauses
    signs[Sign.SEAM.value] = 1
    signs[Sign.ONE_WORD.value], signs[Sign.TWO_WORDS.value] = marked == 1, marked == 2
    signs[Sign.OVERLAP.value] = min(marked, 6) / 4
    for back in range(1, marked + 1):
        rarity = terrain.rarities[words[place - back]] / 10
        signs[Sign.OVERLAP_RARITY.value] = max(signs[Sign.OVERLAP_RARITY.value], rarity)
    ours, theirs = count - max(marked, 1), place - max(marked, 1)
    signs[Sign.SAME_PAUSE_BEFORE.value] = pauses[row[ours]] == pauses[theirs]
    signs[Sign.OVERLAP_OPENS.value] = _habit(terrain, theirs, Habit.OPENS_SENTENCE)
    signs[Sign.THEIRS_CLOSES.value] = _habit(terrain, theirs - 1, Habit.CLOSES_CLAUSE)
    if ours:
        signs[Sign.OURS_CLOSES.value] = _habit(terrain, row[ours - 1], Habit.CLOSES_CLAUSE)


@inlined
def _measure_sources(terrain: Terrain, last: int, place: int, signs: Reals) -> None:
    """The last word is at `last` in the abandoned source, and just before `place` in the new."""
    signs[Sign.SOURCE_SENTENCE.value] = _scaled(terrain.since[place - 1])
    signs[Sign.SOURCE_CLAUSE.value] = _scaled(terrain.clause_since[place - 1])
    signs[Sign.SOURCE_CLAUSES.value] = _scaled(terrain.clauses[place - 1])
    signs[Sign.SOURCE_LEFT.value] = _scaled(terrain.until[place - 1])
    signs[Sign.SOURCE_CLAUSE_LEFT.value] = _scaled(terrain.clause_until[place - 1])
    signs[Sign.SOURCE_LAST.value] = _in_last_clause(terrain, place - 1)
    signs[Sign.ABANDONED.value] = _scaled(terrain.until[last])
    signs[Sign.ABANDONED_CLAUSE.value] = _scaled(terrain.clause_until[last])
    signs[Sign.ABANDONED_LAST.value] = _in_last_clause(terrain, last)
    signs[Sign.SAME_PAUSE_AFTER.value] = terrain.pauses[last + 1] == terrain.pauses[place]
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
