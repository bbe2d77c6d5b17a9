"""Finds what a user's text has in common with the corpus."""

import re
from dataclasses import replace
from operator import attrgetter

import numpy as np

from corpora.copies.lattice import Detours, Lattice
from corpora.copies.shared_runs import shared_runs
from corpora.index.indexed_corpus import IndexedCorpus
from corpora.melody.notes import shifts_onto
from phrasewright.drawing.describing import spans
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.request import Shape
from phrasewright.results import Check

_BLANK_LINE = re.compile(r"\n\s*\n")  # parts melodies
_longest = attrgetter("longest_copy")


def check_text(indexed: IndexedCorpus, text: str, shape: Shape) -> Check:
    """List the runs of an n-gram or more."""
    corpus, detours = indexed.corpus, Detours.of()
    with as_bad_input("text"):
        if corpus.punctuated:
            from corpora.text.drafts import read_draft_words

            tokens, detours = read_draft_words(text, corpus.kind == "chars", corpus.handles)
        else:
            tokens = corpus.split(text)
    if not tokens:
        raise BadInput("The text to check has no words. Give some.", "text")
    if detours.texts or corpus.asides.texts:
        return _check_readings(indexed, tokens, detours, shape)
    if corpus.kind != "melody":
        return _check_version(indexed, tokens, tokens, shape)
    checks, before = [], 0
    for melody in filter(None, map(corpus.split, _BLANK_LINE.split(text))):
        # A melody is judged in the key where it copies most, so its own key makes no difference.
        versions = shifts_onto(melody, corpus.vocabulary)
        shifted = (_check_version(indexed, tokens, moved, shape, by) for by, moved in versions)
        checks.append(max(shifted, key=_longest))
        for span in checks[-1].sources:
            span.start, span.end = span.start + before, span.end + before
        before += len(melody)
    return replace(max(checks, key=_longest), sources=[s for each in checks for s in each.sources])


def _check_version(
    indexed: IndexedCorpus, tokens: list[str], version: list[str], shape: Shape, shift: int = 0
) -> Check:
    _, starts, ends, places = indexed.matcher.match(indexed.encode(version)[np.newaxis], 1)
    longest, listed = int((ends - starts).max(initial=0)), ends - starts >= shape.ngram
    sources = spans(indexed, starts[listed], ends[listed], places[listed])
    return Check(longest <= shape.max_copy, longest, shape.max_copy, tokens, sources, shift)


def _check_readings(
    indexed: IndexedCorpus, tokens: list[str], detours: Detours, shape: Shape
) -> Check:
    """A copy counts with or without each thing that cleaning drops, on either side."""
    lattice = indexed.corpus.lattice
    numbers = np.array([lattice.ids.get(token, -1) for token in tokens], np.int32)
    usable = [
        detour
        for detour in zip(*detours, strict=True)
        if not detour[2] or any(token in lattice.ids for token in detour[2].split())
    ]
    if not usable and not indexed.corpus.aside_triples.copied(numbers[np.newaxis])[0]:
        return _check_version(indexed, tokens, tokens, shape)
    found = shared_runs(Lattice(numbers, Detours.of(usable), lattice.ids), lattice)
    # A run that begins in an aside at a document's end is shown at that document's last word.
    shown = found.places - (indexed.index.text[found.places] < 0)
    plain = indexed.matcher.match(indexed.encode(tokens)[np.newaxis], 1)
    pairs = zip(plain[1:], (found.starts, found.ends, shown), strict=True)
    starts, ends, places = (np.concatenate(pair, dtype=np.int32) for pair in pairs)
    lengths = np.append(plain.ends - plain.starts, found.lengths)
    longest = int(lengths.max(initial=0))

    order = np.lexsort((-lengths, -ends, starts))
    order = order[lengths[order] >= shape.ngram]
    listed = order[np.diff(np.maximum.accumulate(ends[order]), prepend=0) > 0]
    sources = spans(indexed, starts[listed], ends[listed], places[listed])
    return Check(longest <= shape.max_copy, longest, shape.max_copy, tokens, sources, 0)
