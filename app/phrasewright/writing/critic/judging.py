"""The critic: how likely a phrase is to go wrong at each word.

It has three heads. `glance` judges a word from what comes before it, and guides the search.
`verdict` also reads the source of each seam. `plain` stands in where the reader does not know the
language. Each gives two hazards, of broken grammar and of odd sense, whose sum over a phrase is
minus the logarithm of its chance to be fit to print.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Ints
from phrasewright.writing.critic import cells
from phrasewright.writing.critic.marks import Marks
from phrasewright.writing.critic.reader import Reader, guesses
from phrasewright.writing.critic.seams import Reals, Sign, measure_phrases, with_ends
from phrasewright.writing.critic.terrain import survey
from phrasewright.writing.critic.weights import Weights

Evidence = Mapping[str, Reals | Ints]
"""Each part has a last axis of measures, except `word`, which numbers the rows of a table."""

HEADS = {
    "plain": ("signs",),
    "glance": ("signs", "guesses", "mind", "cell", "word"),
    "verdict": ("signs", "guesses", "mind", "cell", "word", "source"),
}
"""The evidence that each head weighs."""

# English prose has over half of its words among the commonest, and other languages under a sixth.
_COMMONEST, _ENGLISH = 200, 0.25
_SOURCE_CONTEXT = 6  # words; more tell no more


class Critic:
    """The critic, ready for one corpus. Threads may share it."""

    def __init__(self, indexed: IndexedCorpus, words: Sequence[str], weights: Weights) -> None:
        corpus, self._weights = indexed.corpus, weights
        self.terrain = terrain = survey(indexed)
        self.ranks: Ints | None = None
        """If it knows the language: each token's rank in it, past the last where unknown."""
        if corpus.kind != "text":
            return
        rows = cells.word_rows(cells.usual_spellings(corpus), cells.number_words(words))
        ranks = np.where(rows[:, 0] == cells.UNKNOWN, len(words), rows[:, 0] - cells.FIRST_WORD)
        if (ranks < _COMMONEST)[corpus.tokens].mean() < _ENGLISH:
            return
        self.ranks = ranks
        self._words = np.append(rows, np.full((1, 2), cells.END, np.int32), axis=0)  # a separator
        self._gaps = cells.gap_rows(Marks(terrain.pauses, terrain.voices, terrain.turns))
        self.reader = Reader(weights)

    @property
    def reads(self) -> bool:
        return self.ranks is not None

    def cells_at(self, places: Ints) -> Ints:
        return np.concatenate([self._words[self.terrain.words[places]], self._gaps[places]], -1)

    def vectors(self, rows: Ints) -> Reals:
        table = self._weights["table"]
        total: Reals = table[rows[..., 0]]
        for column in range(1, rows.shape[-1]):
            total += table[rows[..., column]]
        return np.tanh(total, out=total)

    def hazards(self, head: str, evidence: Evidence, known: Reals | float = 0.0) -> Reals:
        """[..., 2]. `known` is the `weigh` of whatever evidence is left out."""
        hidden = np.maximum(self.weigh(head, evidence) + known + self._weights[f"{head}.bias"], 0)
        logits = hidden @ self._weights[f"{head}.out"] + self._weights[f"{head}.out.bias"]
        hazards: Reals = np.logaddexp(logits, np.float32(0))
        return hazards

    def weigh(self, head: str, evidence: Evidence) -> Reals:
        first, *others = (
            _weighed(part, self._weights[f"{head}.{name}"]) for name, part in evidence.items()
        )
        return sum(others, first)

    def judge(self, rows: Ints) -> Reals:
        """[phrases, 2]: the hazards of whole phrases of one length."""
        head = "verdict" if self.reads else "plain"
        hazards: Reals = self.hazards(head, self.evidence(rows)).sum(axis=1)
        return hazards

    def evidence(self, rows: Ints) -> Evidence:
        """All that there is to weigh, as [phrases, words + 1, ...]."""
        signs, places = measure_phrases(self.terrain, rows), with_ends(rows)
        if not self.reads:
            return {"signs": signs}
        framed = self.cells_at(places)
        cells.frame(framed)
        vectors = self.vectors(framed)
        minds = self.reader.read(vectors)
        far, near = self.reader.expect(minds)
        guessed = guesses(far, near, vectors)
        guessed[:, 0] = 0
        seams, source = signs[..., Sign.SEAM] > 0, np.zeros_like(guessed)
        ours = minds.outputs[seams], far[seams], vectors[seams]
        source[seams] = self._against_sources(places[seams], *ours)
        read = {"guesses": guessed, "mind": minds.outputs, "cell": vectors, "source": source}
        return {"signs": signs, "word": cells.word_numbers(framed), **read}

    def _against_sources(self, places: Ints, mind: Reals, far: Reals, vectors: Reals) -> Reals:
        """Does the reader expect of the phrase what it expects of the source that a seam leads to?

        If so, the source's next words will suit the phrase too.
        """
        distinct, which = np.unique(places, return_inverse=True)
        before = np.arange(-_SOURCE_CONTEXT, 0, dtype=np.int32)[:, np.newaxis] + distinct
        theirs = self.reader.blank(len(distinct))
        for column in self.vectors(self.cells_at(np.maximum(before, -1))):
            theirs = self.reader.step(theirs, column)
        their_far = self.reader.expect(theirs)[0][which]
        gain = np.einsum("ij,ij->i", far - their_far, vectors)
        return np.stack(
            [gain, _distance(mind, theirs.outputs[which]), _distance(far, their_far)], 1
        )


def _weighed(part: Reals | Ints, matrix: Reals) -> Reals:
    if part.dtype == np.int32:
        return matrix.take(part.astype(np.intp), axis=0, mode="clip")  # the rarest share a row
    flat: Reals = part.reshape(-1, part.shape[-1]) @ matrix
    return flat.reshape(*part.shape[:-1], matrix.shape[1])


def _distance(left: Reals, right: Reals) -> Reals:
    norms = np.linalg.norm(left, axis=1) * np.linalg.norm(right, axis=1)
    distance: Reals = 5 * (1 - np.einsum("ij,ij->i", left, right) / norms)
    return distance
