"""From tokens in the common key to tunes as they sound."""

from collections.abc import Sequence

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.melody.notes import TICKS_PER_BEAT, timed_notes, transposed
from mddcore.layer import Ints
from phrasewright.drawing.bars.distribution import BarDistribution
from phrasewright.drawing.describing import Piece, _Rows, spans
from phrasewright.drawing.distribution import Distribution
from phrasewright.results import Note, Phrase, Tune
from phrasewright.steering.bars.repertoire import Manner


def sounding(indexed: IndexedCorpus, tokens: Sequence[int], manner: Manner) -> list[str]:
    return transposed(map(indexed.corpus.vocabulary.__getitem__, tokens), manner.shift)


def tune_of(
    indexed: IndexedCorpus,
    tokens: Sequence[int],
    manner: Manner,
    ngram: int,
    log_prob: float,
    pickup: int = 0,
    parts: str = "A",
) -> Tune:
    _, starts, ends, places = indexed.matcher.match(np.array([tokens], np.int32), ngram)
    notes = sounding(indexed, tokens, manner)
    return Tune(
        text=" ".join(notes),
        tokens=notes,
        log_prob=log_prob,
        longest_copy=int((ends - starts).max()),
        sources=spans(indexed, starts, ends, places),
        notes=[Note(**note) for note in timed_notes(notes)],
        meter=str(manner.meter),
        key=str(manner.key),
        pickup=pickup / TICKS_PER_BEAT,
        parts=parts,
        tempo=manner.tempo,
        instrument=manner.program,
    )


def pieces_of(notes: list[str]) -> list[Piece]:
    return [("", note, " " * (number < len(notes))) for number, note in enumerate(notes, 1)]


class BarRows(_Rows):
    """Melodies of whole bars, of any numbers of notes."""

    def __init__(self, distribution: Distribution, paths: Ints) -> None:
        assert isinstance(distribution, BarDistribution)
        self._distribution, self._paths = distribution, paths
        self._indexed = distribution.selection.built.indexed
        self._manner = distribution.selection.manner
        self._rows = [row[row >= 0].tolist() for row in distribution.spell(paths)]

    def texts(self) -> list[str]:
        return [" ".join(sounding(self._indexed, row, self._manner)) for row in self._rows]

    def pieces(self) -> list[list[Piece]]:
        return [pieces_of(text.split()) for text in self.texts()]

    def phrases(self) -> list[Phrase]:
        ngram = self._distribution.selection.shape.ngram
        logs = self._distribution.log_probs(self._paths).tolist()
        return [
            tune_of(self._indexed, row, self._manner, ngram, log_prob)
            for row, log_prob in zip(self._rows, logs, strict=True)
        ]
