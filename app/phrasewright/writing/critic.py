"""The critic: how likely a phrase is to go wrong at each word.

It has three heads. `glance` judges a word from what comes before it, and guides the search.
`verdict` sees the whole phrase. `plain` stands in for both where the readers do not know the
language. Each gives two hazards, of broken grammar and of odd sense, whose sum over a phrase is
minus the logarithm of its chance to be fit to print.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Ints
from phrasewright.writing import cells
from phrasewright.writing.marks import Marks
from phrasewright.writing.readers import Minds, Reader, guesses
from phrasewright.writing.seams import Reals, Sign, measure_phrases, with_ends
from phrasewright.writing.source_minds import SourceMinds
from phrasewright.writing.terrain import survey
from phrasewright.writing.weights import Weights

Evidence = Mapping[str, Reals]

HEADS = {
    "plain": ("signs",),
    "glance": ("signs", "guesses", "mind", "cell", "source", "apart"),
    "verdict": ("signs", "guesses", "mind", "cell", "source", "apart", "hindsight", "hind"),
}
"""The evidence that each head weighs."""

# English prose has over half of its words among the commonest, and other languages under a sixth.
_COMMONEST, _ENGLISH = 200, 0.25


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
        self.forwards, self._backwards = Reader(weights, "forwards"), Reader(weights, "backwards")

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

    def source_minds(self) -> SourceMinds:
        def vectors_at(places: Ints) -> Reals:
            return self.vectors(self.cells_at(places))

        return SourceMinds(self.forwards, vectors_at, len(self.terrain.words))

    def hazards(self, head: str, evidence: Evidence, known: Reals | float = 0.0) -> Reals:
        """[..., 2]. `known` is the `weigh` of whatever evidence is left out."""
        hidden = np.maximum(self.weigh(head, evidence) + known + self._weights[f"{head}.bias"], 0)
        logits = hidden @ self._weights[f"{head}.out"] + self._weights[f"{head}.out.bias"]
        hazards: Reals = np.logaddexp(logits, np.float32(0))
        return hazards

    def weigh(self, head: str, evidence: Evidence) -> Reals:
        hidden = len(self._weights[f"{head}.bias"])
        first, *others = (
            (part.reshape(-1, part.shape[-1]) @ self._weights[f"{head}.{name}"]).reshape(
                *part.shape[:-1], hidden
            )
            for name, part in evidence.items()
        )
        return sum(others, first)

    def judge(self, rows: Ints, sources: SourceMinds | None = None) -> Reals:
        """[phrases, 2]: the hazards of whole phrases of one length."""
        hazards: Reals = self.hazards(
            "verdict" if self.reads else "plain", self.evidence(rows, sources)
        ).sum(axis=1)
        return hazards

    def evidence(self, rows: Ints, sources: SourceMinds | None = None) -> Evidence:
        """All that there is to weigh, as [phrases, words + 1, ...]."""
        signs, places = measure_phrases(self.terrain, rows), with_ends(rows)
        if not self.reads:
            return {"signs": signs}
        sources = sources or self.source_minds()
        framed = self.cells_at(places)
        cells.frame(framed)
        vectors = self.vectors(framed)
        minds = self.forwards.read(vectors)
        hinds = Minds._make(column[:, ::-1] for column in self._backwards.read(vectors[:, ::-1]))
        far, near = self.forwards.expect(minds)
        ahead, behind = (
            guesses(far, near, vectors),
            guesses(*self._backwards.expect(hinds), vectors),
        )
        ahead[:, 0] = behind[:, -1] = 0
        seams = signs[..., Sign.SEAM] > 0
        source, apart = np.zeros_like(ahead), np.zeros_like(minds.outputs)
        ours = minds.outputs[seams], far[seams], vectors[seams]
        source[seams], apart[seams] = sources.compare(places[seams], *ours)
        return {
            "signs": signs,
            "guesses": ahead,
            "mind": minds.outputs,
            "cell": vectors,
            "hindsight": behind,
            "hind": hinds.outputs,
            "source": source,
            "apart": apart,
        }
