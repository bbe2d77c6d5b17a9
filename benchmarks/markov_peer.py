"""markovify, set up at its best to give phrases that meet the same rules as ours.

It gets the raw text and a compiled chain. A walk is dropped as soon as it is too long, and one
of the right length gets a single copy test: a set of the corpus's runs, built beforehand and not
timed. That is quicker than markovify's own test, from which a comma can hide a copy. A last word
is where a reversed chain starts, so that no walk is lost to it.
"""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate, islice, pairwise

import markovify
from markovify.chain import BEGIN

from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather

LENGTH, MAX_COPY = 24, 7

Walk = Callable[[], list[str]]
Test = Callable[[list[str]], bool]


class Peer:
    def __init__(self, source: str, state_size: int) -> None:
        gathered = gather([source])
        text = "\n".join(file.data.decode(errors="replace") for file in gathered.files)
        self._model = markovify.Text(text, state_size=state_size).compile()
        self._corpus = corpus = read_corpus(gathered, ReadOptions())
        words = [corpus.vocabulary[token] for token in corpus.tokens.tolist()]
        self._copies = {
            hash(tuple(words[start : start + MAX_COPY + 1]))
            for first, last in pairwise(corpus.starts.tolist())
            for start in range(first, last - MAX_COPY)
        }

    def walk(self) -> list[str]:
        return list(islice(self._model.chain.gen(), LENGTH + 1))

    @cached_property
    def _reversed(self) -> markovify.Chain:
        sentences = [sentence[::-1] for sentence in self._model.parsed_sentences]
        return markovify.Chain(sentences, self._model.state_size).compile(inplace=True)

    @cached_property
    def _endings(self) -> dict[str, Counter[str]]:
        """How each token is written at the end of a sentence."""
        endings: dict[str, Counter[str]] = defaultdict(Counter)
        for *_, last in self._model.parsed_sentences:
            for token in self._corpus.split(last)[-1:]:
                endings[token][last] += 1
        return endings

    def ending_on(self, token: str) -> Walk:
        """Walks backwards from a word. Making the reversed chain is not part of a walk."""
        chain, written = self._reversed, self._endings[token]
        spellings, weights = list(written), list(accumulate(written.values()))
        before = (BEGIN,) * (chain.state_size - 1)

        def walk() -> list[str]:
            if not spellings:
                return []
            [last] = random.choices(spellings, cum_weights=weights)
            return [last, *islice(chain.gen((*before, last)), LENGTH)][::-1]

        return walk

    def _passing(self, walk: Walk, wanted: Test, seconds: float) -> Iterator[list[str]]:
        deadline = time.perf_counter() + seconds
        while time.perf_counter() < deadline:
            if len(words := walk()) == LENGTH and wanted(tokens := self._tokens(words)):
                runs = zip(*(tokens[shift:] for shift in range(MAX_COPY + 1)), strict=False)
                if self._copies.isdisjoint(map(hash, runs)):
                    yield words

    def _tokens(self, words: list[str]) -> list[str]:
        return self._corpus.split(" ".join(words))

    def rate(self, seconds: float) -> float:
        """Phrases a second."""
        return sum(1 for _ in self._passing(self.walk, bool, seconds)) / seconds

    def finds(self, walk: Walk, wanted: Test, seconds: float) -> bool:
        """Walk until one phrase passes, or the time is up."""
        return any(self._passing(walk, wanted, seconds))

    def texts(self, count: int, seed: int, seconds: float = 600) -> list[str]:
        """Phrases as markovify writes them. There are fewer if the time runs out."""
        random.seed(seed)
        return [*map(" ".join, islice(self._passing(self.walk, bool, seconds), count))]
