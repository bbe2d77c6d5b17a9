"""From the offsets of a file's asides to their places among its tokens."""

import re

import numpy as np

from corpora.builders.numbering import Ints
from corpora.copies.lattice import Detours
from corpora.text.cleaning import Cleaned
from corpora.text.gaps import DOCUMENT
from corpora.text.words import split_words

_BATCH = 1 << 12
_PARTING = "ꙮ"  # a letter that parts the asides of a batch, which is cut as one text


def place_asides(cleaned: Cleaned, begins: Ints, chars: bool) -> tuple[Detours, int]:
    """The file's detours and its number of documents, given where each of its words begins.

    A place counts the tokens before it, and one separator after each document.
    """
    marks = np.fromiter((hit.start() for hit in re.finditer(DOCUMENT, cleaned.text)), np.int32)
    sections = marks.searchsorted(begins).astype(np.int32)
    seams = np.flatnonzero(np.diff(sections)) + 1  # the words that begin later documents
    texts = _tokens([aside.text for aside in cleaned.asides], chars)
    kept = [at for at, aside in enumerate(cleaned.asides) if texts[at] or aside.replaces]
    starts = np.array([cleaned.asides[at].start for at in kept], np.int32)
    replaces = np.array([cleaned.asides[at].replaces for at in kept], np.int32)
    texts = [texts[at] for at in kept]
    following = begins.searchsorted(starts)
    # One that lies between documents belongs to the earlier, if no break parts it from that.
    trails = (marks.searchsorted(starts) == sections[following - 1]) & (following > 0)
    places = following + seams.searchsorted(following - trails, side="right")
    if cleaned.linked:  # a detour around each separator
        places = np.append(places, seams + np.arange(len(seams)))
        replaces = np.append(replaces, np.ones(len(seams), np.int32))
        texts += [""] * len(seams)
    order = np.argsort(places, kind="stable")
    detours = Detours(places[order].astype(np.int32), replaces[order], [texts[at] for at in order])
    return detours, len(seams) + 1


def join_detours(parts: list[Detours]) -> Detours:
    places, replaces, texts = zip(*parts, strict=True)
    return Detours(np.concatenate(places), np.concatenate(replaces), [t for p in texts for t in p])


def _tokens(texts: list[str], chars: bool) -> list[str]:
    """The tokens of each text, parted by spaces."""
    found = []
    for first in range(0, len(texts), _BATCH):
        batch = (text.replace(_PARTING, " ") for text in texts[first : first + _BATCH])
        tokens = " ".join(split_words(f" {_PARTING} ".join(batch), chars))
        found += [part.strip() for part in tokens.split(_PARTING)]
    return found
