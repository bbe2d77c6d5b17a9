"""Writes the phrases of one request, one after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from corpora.options import Progress
from mddcore.layer import Ints
from phrasewright.drawing.describing import Piece, describe
from phrasewright.drawing.distribution import Distribution
from phrasewright.drawing.stream import new_seeds
from phrasewright.drawing.vetoes import veto_of
from phrasewright.errors import NoPhrase, OverLimit
from phrasewright.limits import MAX_CONTAINS
from phrasewright.request import Steering, WriteRequest
from phrasewright.results import Phrase, Written
from phrasewright.storage.built_model import BuiltModel
from phrasewright.writing.critic.blas import single_threaded
from phrasewright.writing.equipment import critic_of
from phrasewright.writing.fitting import Fit, as_option, dictated, fits, refusal
from phrasewright.writing.result import Judge, Writing, judged
from phrasewright.writing.search.beam import Drafts
from phrasewright.writing.search.taste import SHARED_RUN, Taste, hazard_cost
from phrasewright.writing.seeking import EFFORTS, Seeker
from phrasewright.writing.subject import telling_words
from phrasewright.writing.typesetting import as_text

_JUDGED = 16  # finalists that a user's judge is shown
_ATTEMPTS = 3
_POOR, _SHORT = 0.55, 12  # a mean score at which to advise this length

UNKNOWN_LANGUAGE = (
    "The critic reads English words only, so here phrases are chosen by how well their sources "
    "agree at the seams."
)


def write_phrases(
    built: BuiltModel, request: WriteRequest, judge: Judge | None, progress: Progress
) -> Writing:
    writer = Writer(built, request, judge)
    phrases: list[Phrase] = []
    pieces = []
    for phrase, its_pieces in writer:
        phrases.append(phrase)
        pieces.append(its_pieces)
        progress(f"Written {len(phrases):,} of {request.n:,}")
    return Writing(phrases, pieces, writer.seed, writer.notes, writer.sizes())


@dataclass
class _Course:
    """One way to steer, and its sizes: the `fit` in use, until it runs out, then the `rest`."""

    rest: Iterator[Fit]
    fit: Fit | None = None
    seeker: Seeker | None = None


class Writer:
    """Iterating gives each phrase with its pieces. The first of a seed do not depend on `n`.

    `notes` and `sizes` are complete once the phrases have been taken.
    """

    def __init__(
        self, built: BuiltModel, request: WriteRequest, judge: Judge | None = None
    ) -> None:
        self._built, self._request, self._judge = built, request, judge
        self._effort = EFFORTS[request.effort]
        self._steering = steering = request.steering()
        self.seed = new_seeds(1)[0] if request.seed is None else request.seed
        self._critic, self._typesetter = critic_of(built)
        self.notes = [] if self._critic.reads else [UNKNOWN_LANGUAGE]
        self._used: list[tuple[int, int]] = []
        self._run = max(SHARED_RUN, dictated(built, steering).run + 1)
        subject = telling_words(request.about or "", built.indexed, self._critic).tolist()
        self._taste = Taste(self._critic.terrain, self._run, request.max_chars, subject)
        self._subject = [built.indexed.corpus.vocabulary[token] for token in subject]
        self._plain = self._course(steering)
        self._about = [
            self._course(steering.but(contains=tuple(dict.fromkeys([*steering.contains, word]))))
            for word in self._subject
            if len(steering.contains) < MAX_CONTAINS
        ]
        if request.about:
            told = f"--about favours {', '.join(self._subject)}."
            self._note(told if self._subject else "The corpus has no telling word of --about.")

    def _course(self, steering: Steering) -> _Course:
        return _Course(fits(self._built, steering, self._request.max_chars))

    def _note(self, *notes: str) -> None:
        self.notes += [note for note in notes if note and note not in self.notes]

    def sizes(self) -> dict[str, int | str]:
        lengths, ngrams = zip(*self._used, strict=True)
        limit = self._request.max_copy or self._built.settings.max_copy
        length = self._request.length or as_option(min(lengths), max(lengths))
        return {"length": length, "ngram": min(ngrams), "max_copy": limit}

    def __iter__(self) -> Iterator[tuple[Written, list[Piece]]]:
        scores = []
        for number in range(self._request.n):
            random = np.random.default_rng([self.seed, number])
            # The subject's words take turns, and the phrase does without them only if it must.
            turn = number % len(self._about) if self._about else 0
            courses = [*self._about[turn:], *self._about[:turn], self._plain]
            with single_threaded():
                found = next(filter(None, (self._follow(c, random) for c in courses)), None)
            if found:
                scores.append(found[0].score)
                yield found
            elif number:
                self._note(
                    f"Found only {number:,} that share{'s' * (number == 1)} no run of {self._run} "
                    "words. A longer corpus or less steering gives more."
                )
                break
            else:
                raise self._refusal()
        by_critic = self._critic.reads and not self._judge
        long = not self._request.length and min(self._used)[0] > _SHORT
        if by_critic and long and np.mean(scores) < _POOR:
            self._note(f"These score low. Shorter phrases read far better: try --length {_SHORT}.")

    def _refusal(self) -> NoPhrase:
        bound = self._request.max_chars
        if not next(fits(self._built, self._steering, bound), None):
            return refusal(self._built, self._steering)
        if bound:
            return NoPhrase(
                f"No phrase was found within {bound:,} characters. Raise --max-chars, or give a "
                "shorter --length.",
                "max_chars",
            )
        return NoPhrase(
            "No phrase was found that does not loop. Add --allow-repeats.", "allow_repeats"
        )

    def _follow(
        self, course: _Course, random: np.random.Generator
    ) -> tuple[Written, list[Piece]] | None:
        while True:
            if course.fit is None or course.seeker is None:
                try:
                    course.fit = next(course.rest, None)
                except OverLimit:
                    if course is self._plain:
                        raise
                    course.fit = None
                if course.fit is None:
                    return None
                course.seeker = Seeker(course.fit.distribution, self._taste, self._effort)
            distribution = course.fit.distribution
            for attempt in range(_ATTEMPTS):
                if found := self._search(course.seeker, distribution, attempt, random):
                    self._note(course.fit.note, *distribution.selection.notes())
                    return found
            course.seeker = None

    def _search(
        self, seeker: Seeker, distribution: Distribution, attempt: int, random: np.random.Generator
    ) -> tuple[Written, list[Piece]] | None:
        roots = [distribution.roots[n] for n in random.permutation(len(distribution.roots))]
        for root in roots if attempt == _ATTEMPTS - 1 else roots[:1]:
            drafts = seeker.drafts(root, attempt, random)
            drafts = self._shortlist(drafts, distribution, self._effort.finalists)
            if len(drafts.rows):
                return self._choose(drafts, distribution)
        return None

    def _shortlist(self, drafts: Drafts, distribution: Distribution, most: int) -> Drafts:
        """The first that keep the rules which the diagram does not know."""
        bound, whole = self._request.max_chars, distribution.selection.whole
        selection = distribution.selection
        if len(drafts.rows) and (veto := veto_of(self._built, selection.shape)):
            drafts = drafts.take(np.flatnonzero(~veto(self._critic.terrain.words[drafts.rows])))
        kept: list[int] = []
        for number, row in enumerate(drafts.rows):
            if not bound or len(as_text(self._typesetter.pieces(row, whole))) <= bound:
                kept.append(number)
            if len(kept) == most:
                break
        return drafts.take(np.array(kept, np.int32))

    def _choose(self, drafts: Drafts, distribution: Distribution) -> tuple[Written, list[Piece]]:
        whole, hazards = distribution.selection.whole, self._critic.judge(drafts.rows)
        order = np.argsort(hazard_cost(self._critic, hazards) + drafts.costs, kind="stable")
        best, score = order[0], round(float(np.exp(-hazards[order[0]].sum())), 3)
        if self._judge:
            texts = [
                as_text(self._typesetter.pieces(drafts.rows[n], whole)) for n in order[:_JUDGED]
            ]
            scores = judged(self._judge, texts)
            best, score = order[scores.argmax()], float(scores.max())
        row: Ints = drafts.rows[best]
        self._taste.remember(row)
        self._used.append((len(row), distribution.selection.shape.ngram))
        [phrase] = describe(distribution, drafts.paths[best][np.newaxis])
        pieces = self._typesetter.pieces(row, whole)
        phrase.text = as_text(pieces)
        return Written(**vars(phrase), score=score, ngram=ngram_met(phrase)), pieces


def ngram_met(phrase: Phrase) -> int:
    """The most words of which every run is in the corpus."""
    overlaps = (left.end - right.start + 1 for left, right in pairwise(phrase.sources))
    return min(overlaps, default=len(phrase.tokens))
