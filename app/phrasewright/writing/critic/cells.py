"""What the critic reads. A cell is a word with the punctuation before it, as rows of one table.

A word has a row for itself, if the critic knows it, and one for its ending and shape. So names
and rare words are still read as the kind of word that they look like.
"""

import zlib
from collections.abc import Mapping, Sequence

import numpy as np

from corpora.corpus import Corpus
from mddcore.layer import Ints
from phrasewright.writing.critic.marks import SPEECH, Marks, Pause

# The table holds pauses, then changes of voice, then endings, then words.
OPENING = len(Pause)  # the pause before a phrase's first word
FIRST_VOICE = OPENING + 1
TURN = FIRST_VOICE + 4
FIRST_ENDING = TURN + 1
_ENDINGS = 2048
END = FIRST_ENDING + _ENDINGS  # both rows of the word after a phrase's last
UNKNOWN = END + 1
FIRST_WORD = UNKNOWN + 1


def usual_spellings(corpus: Corpus) -> list[str]:
    return [corpus.spellings[first] for first in corpus.first_spelling.tolist()]


def number_words(known: Sequence[str]) -> dict[str, int]:
    return {word: row for row, word in enumerate(known, FIRST_WORD)}


def word_rows(spellings: Sequence[str], known: Mapping[str, int]) -> Ints:
    """[words, 2]: the rows of each word, given as it is spelt in mid-sentence."""
    words = (spelling.lower().replace("’", "'") for spelling in spellings)
    rows = [
        (known.get(word, UNKNOWN), FIRST_ENDING + _ending(word, spelling))
        for word, spelling in zip(words, spellings, strict=True)
    ]
    return np.array(rows, np.int32).reshape(-1, 2)


def _ending(word: str, spelling: str) -> int:
    if word[0].isdigit():
        key = f"0 {min(len(word), 5)}"
    elif spelling[0].isupper():
        key = "A's" if word.endswith("'s") else "As" if word.endswith("s") else "A"
    else:
        key = word[-3:]
    return zlib.crc32(key.encode()) % _ENDINGS


def gap_rows(marks: Marks) -> Ints:
    """[positions + 1, 2]: the rows of each position's pause, and of its change of voice."""
    speech = marks.voices & SPEECH
    voices = np.where(marks.turns, TURN, FIRST_VOICE + 2 * np.roll(speech, 1) + speech)
    return np.stack([marks.pauses, voices], axis=1).astype(np.int32)


def frame(cells: Ints) -> None:
    """Make [phrases, words + 1, 4] cells, cut from a corpus, stand alone."""
    open_with(cells[:, 0])
    close_with(cells[:, -1])


def open_with(cells: Ints) -> None:
    """Make cells the first of their phrases, which begin in their voice."""
    speaks = (cells[:, 3] == TURN) | ((cells[:, 3] - FIRST_VOICE) % 2 == 1)
    cells[:, 2], cells[:, 3] = OPENING, FIRST_VOICE + 3 * speaks


def close_with(cells: Ints) -> None:
    """Make cells the ends of their phrases: only the pause is kept, and the voice before it."""
    spoke = cells[:, 3] >= FIRST_VOICE + 2
    cells[:, :2], cells[:, 3] = END, FIRST_VOICE + 3 * spoke
