"""markovify, set up to give phrases that meet the same rules as ours.

It gets the raw text, a compiled chain, and its own length and overlap filters. Its overlap test
compares punctuated text, so a comma can hide a copy from it; phrases that pass it are then held
to our rule with a set of the corpus's runs, built beforehand and not timed.
"""

import time
from collections.abc import Callable
from itertools import pairwise

import markovify

from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather

LENGTH, MAX_COPY = 24, 7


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

    def rate(self, seconds: float, wanted: Callable[[list[str]], bool] = lambda _: True) -> float:
        """Phrases a second. The cheap filters run first, and the overlap test only after them."""
        found, began = 0, time.perf_counter()
        while time.perf_counter() - began < seconds:
            words = self._model.chain.walk()
            if len(words) != LENGTH:
                continue
            tokens = self._corpus.split(" ".join(words))
            if wanted(tokens) and self._model.test_sentence_output(words, 1.0, MAX_COPY):
                runs = zip(*(tokens[shift:] for shift in range(MAX_COPY + 1)), strict=False)
                found += self._copies.isdisjoint(map(hash, runs))
        return found / (time.perf_counter() - began)
