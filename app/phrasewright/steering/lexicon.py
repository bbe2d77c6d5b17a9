"""Reads what a user typed as sets of a corpus's tokens."""

import re
import unicodedata
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.melody.notes import TICKS_PER_BEAT, matches, parse_note, split_typed
from mddcore.layer import Flags, Ints
from phrasewright.steering.prosody import Prosody


class Word(NamedTuple):
    """A typed word, normalised, and the tokens that it stands for. There may be none."""

    typed: str
    tokens: Flags


def initial(word: str) -> str:
    """A word's first letter or digit, without case or accent."""
    plain = unicodedata.normalize("NFKD", word.casefold())
    return next((character for character in plain if character.isalnum()), "")


class Lexicon:
    """Pitches are typed as they sound, which is `shift` semitones above a melody's tokens."""

    def __init__(self, indexed: IndexedCorpus, shift: int = 0) -> None:
        self.indexed, self.corpus, self._shift = indexed, indexed.corpus, shift

    def run(self, text: str) -> list[Word]:
        """The words of a text. In a melody each is a pattern, which many tokens may fit."""
        vocabulary = self.corpus.vocabulary
        if self.corpus.kind == "melody":
            return [
                Word(
                    pattern, np.array([matches(pattern, note, self._shift) for note in vocabulary])
                )
                for pattern in split_typed(text)
            ]
        words = []
        for typed in self.corpus.split(text):
            words.append(Word(typed, np.zeros(len(vocabulary), np.bool_)))
            if typed in self.indexed.ids:
                words[-1].tokens[self.indexed.ids[typed]] = True
        return words

    def choices(self, text: str) -> list[list[Word]]:
        """The alternatives in `a|b` or `a,b`, unless the corpus has that very token."""
        if text in self.indexed.ids:
            return [self.run(text)]
        return [self.run(choice) for choice in re.split(r"[|,]", text)]

    @cached_property
    def initials(self) -> NDArray[np.str_]:
        return np.array([initial(word) for word in self.corpus.vocabulary])

    @cached_property
    def prosody(self) -> Prosody:
        return Prosody(self.corpus.vocabulary)

    @cached_property
    def syllables(self) -> Ints:
        return self.prosody.syllables()

    @cached_property
    def pitches(self) -> Ints:
        """Each note's MIDI pitch, and -1 for a rest."""
        pitches = (parse_note(token).pitch for token in self.corpus.vocabulary)
        return np.array(
            [-1 if pitch is None else pitch + self._shift for pitch in pitches], np.int32
        )

    @cached_property
    def ticks(self) -> Ints:
        beats = (parse_note(token).beats for token in self.corpus.vocabulary)
        return np.array([int(length * TICKS_PER_BEAT) for length in beats], np.int32)
