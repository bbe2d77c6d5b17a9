"""A corpus in the form that the diagram algorithms take."""

from corpora.contracted import contract, overlaps
from corpora.index import build_index
from corpora.options import DEFAULT_SOURCE, ReadOptions
from corpora.reading import read_corpus
from corpora.sources import gather
from mddcore.walks import Walks


def load_walks(source: str = DEFAULT_SOURCE, ngram: int = 4) -> Walks:
    corpus = read_corpus(gather([source]), ReadOptions())
    index = build_index(corpus.tokens, corpus.starts)
    contracted = contract(index, ngram)
    return Walks(contracted.labels, *overlaps(index, contracted, ngram))
