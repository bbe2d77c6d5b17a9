"""Swaps one word of a phrase, and changes as little of the rest as the diagram allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from corpora.melody.notes import timed_notes
from corpora.text.quotes import find_marks
from mddcore.layer import Ints
from phrasewright.drawing.describing import Piece, spans
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.vetoes import veto_of
from phrasewright.errors import BadInput, OverLimit
from phrasewright.request import Steering
from phrasewright.results import Note, Span
from phrasewright.storage.built_model import BuiltModel
from phrasewright.writing.critic.blas import single_threaded
from phrasewright.writing.critic.marks import Pause, pause_of
from phrasewright.writing.equipment import critic_of, occurrences_of
from phrasewright.writing.search.extending import place_path
from phrasewright.writing.search.taste import hazard_cost
from phrasewright.writing.swapping.detours import Detour, Detours
from phrasewright.writing.typesetting import as_text

_WORDINGS = 2  # of one word's shortest stretch, for the critic to choose among
_TRIES = 200  # phrases through one word, if they are vetoed or too long
_AMPLE_WORK = 4_000  # for each word still wanted; past it, those found will do
_CROWDED_WORK = 30_000  # past it, the reach grows by one word at a time
_FREE = Pause.SIGN  # so rare a pause that asking for it leaves the choice open


@dataclass
class Swap:
    """A phrase with `word` at the position. Only its tokens `start:end` differ from the old one."""

    word: str
    start: int
    end: int
    text: str
    tokens: list[str]
    pieces: list[Piece]
    longest_copy: int
    sources: list[Span]
    notes: list[Note]


class _Draft(NamedTuple):
    word: int
    detour: Detour
    row: Ints
    pieces: list[Piece]


class Swapper:
    """`pieces`, if any, are the phrase's own: the words that stay keep their punctuation."""

    def __init__(
        self,
        built: BuiltModel,
        steering: Steering,
        tokens: Sequence[str],
        pieces: Sequence[Piece] = (),
        max_chars: int | None = None,
    ) -> None:
        if pieces and len(pieces) != len(tokens):
            raise BadInput(
                f"There are {len(tokens)} tokens and {len(pieces)} pieces. Give one for each.",
                "pieces",
            )
        if steering.barred:
            raise BadInput(
                "A note cannot be swapped under --bars, --meter or --key. Redraw its bar.", "bars"
            )
        self._selection = selection = Selection(built, steering.but(length=len(tokens)))
        self._indexed, self._max_chars = built.indexed, max_chars
        self._tokens, self._pieces = built.indexed.encode(tokens), list(pieces)
        self._veto = veto_of(built, selection.shape)
        self._critic, self._typesetter = critic_of(built)
        self._occurrences = occurrences_of(built, selection.grams)

    def swaps(self, position: int, limit: int, word: str | None = None) -> list[Swap]:
        """The other words that change least, each in its best phrase; or that of `word` alone."""
        length = len(self._tokens)
        if not 0 < abs(position) <= length:
            raise BadInput(
                f"There is no position {position}. Use 1 to {length}, or -1 for the last word.",
                "position",
            )
        index = position - 1 if position > 0 else length + position
        wanted = None if word is None else int(self._indexed.encode([word])[0])
        detours = Detours(self._selection, self._tokens, index, wanted)
        limit = limit if word is None else 1
        found: dict[int, list[_Draft]] = {}
        reach, ngram = 0, self._selection.shape.ngram
        while reach < length and (missing := limit - len(found)) > 0:
            if found and detours.work > missing * _AMPLE_WORK:
                break
            # Longer overlaps need longer detours, and have fewer of each length.
            stride = 1 if detours.work > _CROWDED_WORK else ngram - 1 + reach // 6
            reach = min(max(reach + stride, 2 ** (ngram - 1) - 1), length)
            try:
                detours.widen(reach)
            except OverLimit:
                if found:
                    break
                raise
            self._gather(detours, found, limit)
        best: dict[int, _Draft] = {}
        for draft in self._ranked([draft for wordings in found.values() for draft in wordings]):
            best.setdefault(draft.word, draft)
        return list(map(self._swap, islice(best.values(), limit)))

    def _gather(self, detours: Detours, found: dict[int, list[_Draft]], limit: int) -> None:
        """Add words to `found` until no other could be among the `limit` that change least."""
        for word, least in detours.words().items():
            if sum(_stretch(drafts[0].detour) <= least for drafts in found.values()) >= limit:
                return
            if word not in found and (drafts := self._drafts(detours, word)):
                found[word] = drafts

    def _drafts(self, detours: Detours, word: int) -> list[_Draft]:
        drafts: list[_Draft] = []
        for detour in islice(detours.through(word), _TRIES):
            if drafts and _stretch(detour) > _stretch(drafts[0].detour):
                break
            drafts += self._draft(word, detour)
            if len(drafts) == _WORDINGS:
                break
        return drafts

    def _draft(self, word: int, detour: Detour) -> Iterator[_Draft]:
        """Nothing, if the phrase breaks a rule that the diagram does not know."""
        grams, whole = self._selection.grams, self._selection.whole
        path = np.array(detour.path, np.int32)
        if self._veto and self._veto(grams.spell(path[np.newaxis]))[0]:
            return
        opener = int((grams.openers if whole else grams.suffixes().places)[path[0]])
        pauses = bytes(
            _FREE if not at or detour.start < at < detour.end else pause_of(_gap(self._pieces, at))
            for at in range(len(self._pieces))
        )
        row = place_path(self._critic.terrain, self._occurrences, path, opener, whole, pauses)
        pieces = self._spliced(self._typesetter.pieces(row, whole), detour)
        if not self._max_chars or len(as_text(pieces)) <= self._max_chars:
            yield _Draft(word, detour, row, pieces)

    def _spliced(self, new: list[Piece], detour: Detour) -> list[Piece]:
        """The old pieces around the new, unless that would leave a quote or a bracket unpaired."""
        old, (_, start, end) = self._pieces, detour
        if not old:
            return new
        if list(_paired_marks(old, start, end)) != list(_paired_marks(new, start, end)):
            return new
        pieces = [*old[:start], *new[start:end], *old[end:]]
        if start:
            pieces[start - 1] = (*old[start - 1][:2], new[start - 1][2])
        if end < len(old):
            pieces[end] = (*new[end][:2], old[end][2])
        return pieces

    def _ranked(self, drafts: list[_Draft]) -> list[_Draft]:
        """By their stretch, and then as the critic likes them."""
        if not drafts:
            return []
        with single_threaded():
            hazards = self._critic.judge(np.stack([draft.row for draft in drafts]))
            costs = hazard_cost(self._critic, hazards)
        stretches = np.array([_stretch(draft.detour) for draft in drafts])
        order = np.lexsort((costs.round(3), stretches))
        return [drafts[number] for number in order]

    def _swap(self, draft: _Draft) -> Swap:
        indexed, (_, start, end) = self._indexed, draft.detour
        row = indexed.index.text[draft.row]
        _, starts, ends, places = indexed.matcher.match(row[np.newaxis], self._occurrences.ngram)
        tokens = [indexed.corpus.vocabulary[token] for token in row.tolist()]
        notes = timed_notes(tokens) if indexed.corpus.kind == "melody" else []
        return Swap(
            word=indexed.corpus.vocabulary[draft.word],
            start=start,
            end=end,
            text=as_text(draft.pieces),
            tokens=tokens,
            pieces=draft.pieces,
            longest_copy=int((ends - starts).max()),
            sources=spans(indexed, starts, ends, places),
            notes=[Note(**note) for note in notes],
        )


def _stretch(detour: Detour) -> int:
    return detour.end - detour.start


def _gap(pieces: Sequence[Piece], at: int) -> str:
    """What is written before a word, or after the last."""
    return (pieces[at - 1][2] if at else "") + (pieces[at][0] if at < len(pieces) else "")


def _paired_marks(pieces: Sequence[Piece], start: int, end: int) -> Iterator[str]:
    return (mark.glyph for at in range(start, end + 1) for mark in find_marks(_gap(pieces, at)))
