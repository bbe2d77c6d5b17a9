"""The critic: how likely a phrase is to go wrong at each word.

Its `english` head weighs what two recurrent networks make of the phrase: the reader, which learnt
from books, and the editor, which learnt from labelled phrases. In the search it does without the
sources of seams, which are slow to read. The `plain` head needs no language. Each gives two
hazards, of broken grammar and of odd sense, whose sum over a phrase is minus the logarithm of its
chance to be fit to print.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Ints
from phrasewright.writing.critic import cells
from phrasewright.writing.critic.blas import product
from phrasewright.writing.critic.lstm import Lstm
from phrasewright.writing.critic.marks import Marks
from phrasewright.writing.critic.reader import Reader, guesses, recent_cells
from phrasewright.writing.critic.seams import Reals, Sign, measure_phrases, with_ends
from phrasewright.writing.critic.terrain import survey
from phrasewright.writing.critic.weights import Weights

Evidence = Mapping[str, Reals]
"""Each part has a last axis of measures."""

HEARD = "cell", "signs", "guesses"
"""The evidence that the editor reads, end to end."""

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

    @property
    def editor(self) -> Lstm:
        return Lstm(self._weights, "editor")

    def hazards(self, head: str, evidence: Evidence, known: Reals | float = 0.0) -> Reals:
        """[..., 2]. `known` is the `weigh` of whatever evidence is left out."""
        hidden = self.weigh(head, evidence)
        hidden += known + self._weights[f"{head}.bias"]
        np.maximum(hidden, 0, out=hidden)
        logits = hidden @ self._weights[f"{head}.out"] + self._weights[f"{head}.out.bias"]
        hazards: Reals = np.maximum(logits, 0) + np.log1p(np.exp(-abs(logits)))
        return hazards

    def weigh(self, head: str, evidence: Evidence) -> Reals:
        matrices = [self._weights[f"{head}.{name}"] for name in evidence]
        first, *others = map(product, evidence.values(), matrices)
        return sum(others, first)

    def judge(self, rows: Ints) -> Reals:
        """[phrases, 2]: the hazards of whole phrases of one length."""
        evidence = dict(self.evidence(rows))
        if self.reads:
            evidence["notes"] = self.editor.read(heard(evidence))
        hazards: Reals = self.hazards("english" if self.reads else "plain", evidence).sum(axis=1)
        return hazards

    def evidence(self, rows: Ints) -> Evidence:
        """All that there is to weigh but the editor's notes, as [phrases, words + 1, ...]."""
        signs, places = measure_phrases(self.terrain, rows), with_ends(rows)
        if not self.reads:
            return {"signs": signs}
        framed = self.cells_at(places)
        cells.frame(framed)
        vectors = self.vectors(framed)
        minds = self.reader.read(vectors)
        far = self.reader.far(minds)
        guessed = guesses(far, self.reader.near(recent_cells(vectors)), vectors)
        guessed[:, 0] = 0
        seams = signs[..., Sign.SEAM] > 0
        theirs = self._minds_at(places[seams])
        their_far = self.reader.far(theirs)
        gain = np.einsum("ij,ij->i", far[seams] - their_far, vectors[seams])
        distances = _distance(minds[seams], theirs), _distance(far[seams], their_far)
        source, apart = np.zeros((*seams.shape, 4), np.float32), np.zeros_like(minds)
        source[seams] = np.stack([np.ones_like(gain), gain, *distances], axis=1)
        apart[seams] = 2 * abs(minds[seams] - theirs)
        read = {"guesses": guessed, "mind": minds, "cell": vectors}
        return {"signs": signs, **read, "source": source, "apart": apart}

    def _minds_at(self, places: Ints) -> Reals:
        """The reader's output before each place of the corpus.

        If it is much the same in the phrase, the source's next words will suit the phrase too.
        """
        distinct, which = np.unique(places, return_inverse=True)
        before = np.arange(-_SOURCE_CONTEXT, 0, dtype=np.int32)[:, np.newaxis] + distinct
        states = self.reader.blank(len(distinct))
        for column in self.vectors(self.cells_at(np.maximum(before, -1))):
            states = self.reader.step(states, column)
        minds: Reals = states.outputs[which]
        return minds


def heard(evidence: Evidence) -> Reals:
    return np.concatenate([evidence[name] for name in HEARD], axis=-1)


def _distance(left: Reals, right: Reals) -> Reals:
    norms = np.linalg.norm(left, axis=1) * np.linalg.norm(right, axis=1)
    distance: Reals = 5 * (1 - np.einsum("ij,ij->i", left, right) / norms)
    return distance
