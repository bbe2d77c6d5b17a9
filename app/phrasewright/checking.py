"""Finds what a user's text has in common with the corpus."""

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.melody.notes import shifts_onto
from phrasewright.drawing.describing import spans
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.request import Shape
from phrasewright.results import Check


def check_text(indexed: IndexedCorpus, text: str, shape: Shape) -> Check:
    """List the runs of an n-gram or more."""
    with as_bad_input("text"):
        tokens = indexed.corpus.split(text)
    if not tokens:
        raise BadInput("The text to check has no words. Give some.", "text")
    if indexed.corpus.kind != "melody":
        return _check_version(indexed, tokens, tokens, shape)
    # A melody is judged in the key where it copies most, so its own key makes no difference.
    versions = shifts_onto(tokens, indexed.corpus.vocabulary)
    shifted = (_check_version(indexed, tokens, moved, shape, by) for by, moved in versions)
    return max(shifted, key=lambda check: check.longest_copy)


def _check_version(
    indexed: IndexedCorpus, tokens: list[str], version: list[str], shape: Shape, shift: int = 0
) -> Check:
    _, starts, ends, places = indexed.matcher.match(indexed.encode(version)[np.newaxis], 1)
    longest, listed = int((ends - starts).max(initial=0)), ends - starts >= shape.ngram
    sources = spans(indexed, starts[listed], ends[listed], places[listed])
    return Check(longest <= shape.max_copy, longest, shape.max_copy, tokens, sources, shift)
