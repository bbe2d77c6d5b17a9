"""Finds what a user's text has in common with the corpus."""

from itertools import pairwise

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.melody.notes import parse_note, transpositions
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
    given = _check_version(indexed, tokens, tokens, shape)
    if indexed.corpus.kind != "melody":
        return given
    # Tunes were brought to one key, so a melody is judged in the key where it copies most. One
    # made wholly of the corpus's n-grams is in that key already: a figure that some tune has on
    # another degree of the scale is no copy, unless it is the entire melody.
    shifted = (_check_version(indexed, tokens, moved, shape) for moved in transpositions(tokens))
    worst = max(shifted, key=lambda check: check.longest_copy)
    grams = sum(span.end - span.start - shape.ngram + 1 for span in given.sources)
    overlaps = (max(a.end - b.start - shape.ngram + 1, 0) for a, b in pairwise(given.sources))
    in_key = grams - sum(overlaps) == len(tokens) - shape.ngram + 1
    return given if in_key and worst.longest_copy < len(tokens) else worst


def _check_version(
    indexed: IndexedCorpus, tokens: list[str], version: list[str], shape: Shape
) -> Check:
    _, starts, ends, places = indexed.matcher.match(indexed.encode(version)[np.newaxis], 1)
    longest, listed = int((ends - starts).max(initial=0)), ends - starts >= shape.ngram
    sources = spans(indexed, starts[listed], ends[listed], places[listed])
    shift = 0 if version is tokens else _first_pitch(version) - _first_pitch(tokens)
    return Check(longest <= shape.max_copy, longest, shape.max_copy, tokens, sources, shift)


def _first_pitch(tokens: list[str]) -> int:
    return next((note.pitch for note in map(parse_note, tokens) if note.pitch is not None), 0)
