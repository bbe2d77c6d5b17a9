"""A corpus in the form that the diagram algorithms take, and the arguments that name it."""

import argparse

from corpora.index.contracted import contract, overlaps
from corpora.index.suffix_array import build_index
from corpora.options import DEFAULT_SOURCE, ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
from mddcore.phrases.walks import Walks


def load_walks(source: str = DEFAULT_SOURCE, ngram: int = 4) -> Walks:
    corpus = read_corpus(gather([source]), ReadOptions())
    index = build_index(corpus.tokens, corpus.starts)
    contracted = contract(index, ngram)
    return Walks(contracted.labels, *overlaps(index, contracted, ngram))


def add_corpus_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE, help="a corpus")
    parser.add_argument("--length", type=int, default=24)
    parser.add_argument("--ngram", type=int, default=4)
    parser.add_argument("--max-copy", type=int, default=7)


def variables_and_window(args: argparse.Namespace) -> tuple[int, int]:
    if not 2 <= args.ngram <= args.max_copy < args.length:
        raise SystemExit("The sizes need 2 <= ngram <= max-copy < length.")
    return args.length - args.ngram + 1, args.max_copy - args.ngram + 2
