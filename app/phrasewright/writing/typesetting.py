"""A found phrase as text, with the quotation marks that its speech needs."""

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.rendering.renderer import Renderer
from corpora.text.quotes import find_marks
from mddcore.layer import Ints
from mddcore.phrases.deadline import once
from phrasewright.drawing.describing import Piece
from phrasewright.writing.critic.marks import SPEECH, Pause, with_even_quotes
from phrasewright.writing.critic.seams import with_ends
from phrasewright.writing.critic.terrain import Terrain


class Typesetter:
    """A phrase that begins or ends within a speech borrows a gap that opens or closes one.

    One that is all speech, or has none, needs no quotes.
    """

    def __init__(self, indexed: IndexedCorpus, terrain: Terrain) -> None:
        self._indexed, self._terrain = indexed, terrain
        corpus = indexed.corpus
        self._renderer = Renderer(with_even_quotes(corpus) if corpus.punctuated else corpus)
        self._speaks = terrain.voices & SPEECH > 0

    def pieces(self, row: Ints, whole: bool) -> list[Piece]:
        terrain, gaps = self._terrain, with_ends(row[np.newaxis])[0]
        before, after = self._speaks[row[1:] - 1], self._speaks[row[1:]]
        changes = np.flatnonzero((before != after) | (terrain.turns[row[1:]] > 0))
        opener, closers = self._models if whole and len(changes) else (None, {})
        if opener is not None and before[changes[0]] and not self._has_sign(gaps[0]):
            gaps[0] = opener
        if closers and after[changes[-1]]:
            gaps[-1] = closers.get(int(terrain.pauses[gaps[-1]]), gaps[-1])
        positions = self._indexed.positions
        return self._renderer.pieces(positions(row), whole, positions(gaps))

    def _has_sign(self, place: int) -> bool:
        """Whether the gap ends in what belongs to the word, as in $5 or a hashtag."""
        corpus = self._indexed.corpus
        [gap] = corpus.gaps[self._indexed.positions(np.array([place], np.int32))]
        last = corpus.gap_texts[gap][-1:].strip()
        return bool(last) and not find_marks(last)

    @once
    def _models(self) -> tuple[int | None, dict[int, int]]:
        """A place before which a sentence opens a speech, and for each stop one that closes it."""
        pauses, speaks = self._terrain.pauses, self._speaks
        changes = (
            np.flatnonzero((speaks[1:] != speaks[:-1]) | (self._terrain.turns[1:] > 0)) + 1
        ).astype(np.int32)
        changes = changes[pauses[changes] >= Pause.STOP]
        closing = changes[speaks[changes - 1]]
        by_stop = {stop: closing[pauses[closing] == stop] for stop in set(pauses[closing].tolist())}
        opening = changes[speaks[changes]]
        closers = {stop: self._commonest(places) for stop, places in by_stop.items()}
        return self._commonest(opening) if len(opening) else None, closers

    def _commonest(self, places: Ints) -> int:
        gaps = self._indexed.corpus.gaps[self._indexed.positions(places)]
        return int(places[gaps == np.bincount(gaps).argmax()][0])


def as_text(pieces: list[Piece]) -> str:
    return "".join(map("".join, pieces))
