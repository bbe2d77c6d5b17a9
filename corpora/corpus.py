"""A corpus: its tokens, and enough beside them to write any passage out again.

A token of text costs 8 bytes: 4 for itself, 1 for its spelling, 2 for the gap before it and 1
for whether that gap lies between sentences.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from corpora.copies.hidden_runs import HiddenRuns
from corpora.copies.lattice import Detours, Lattice
from corpora.errors import CorpusError
from corpora.options import Kind
from corpora.text.gaps import BREAKS, DOCUMENT, shown
from corpora.text.words import split_words

_ARRAYS = {
    "tokens": np.int32,
    "starts": np.int64,
    "source_of": np.int32,
    "bounds": np.bool_,
    "line_starts": np.int32,
    "line_numbers": np.int32,
    "first_spelling": np.int32,
    "variants": np.uint8,
    "gaps": np.uint16,
}
_STRINGS = ("vocabulary", "titles", "spellings", "gap_texts")  # each a line of a UTF-8 array
_ASIDES = ("aside_places", "aside_replaces", "aside_texts")


@dataclass(frozen=True, eq=False, repr=False)
class Corpus:
    """N tokens in D documents, none of them empty, over a vocabulary of V."""

    kind: Kind
    vocabulary: Sequence[str]
    tokens: NDArray[np.int32]  # [N], the documents end to end
    starts: NDArray[np.int64]  # [D + 1]
    sources: Sequence[str]
    source_of: NDArray[np.int32]  # [D]
    titles: Sequence[str]  # [D] for melodies, where a tune may have one; otherwise empty
    notes: Sequence[str]
    bounds: NDArray[np.bool_]  # [N + 1], whether a sentence ends before each position
    line_starts: NDArray[np.int32]  # the position of the first token of each line that has one
    line_numbers: NDArray[np.int32]
    # The rest is empty for tokens and melodies, which are written as they are.
    spellings: Sequence[str]  # grouped by token, its usual one in mid-sentence first
    first_spelling: NDArray[np.int32]  # [V]
    variants: NDArray[np.uint8]  # [N], counted from the token's first spelling
    gap_texts: Sequence[str]
    gaps: NDArray[np.uint16]  # [N + 1], the gap before each position
    # [N] for melodies, a packed `Barring` each. Empty for text, and in a model of format 1.
    barring: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    # What cleaning dropped or respelt. Places count a separator after each document.
    asides: Detours = field(default_factory=Detours.of)
    handles: bool = True  # whether @ana_k is one word, as it is not in a model of format 1

    @property
    def opens(self) -> NDArray[np.bool_]:
        """Whether each token begins a sentence."""
        return self.bounds[:-1]

    @property
    def closes(self) -> NDArray[np.bool_]:
        """Whether each token ends a sentence."""
        return self.bounds[1:]

    @property
    def punctuated(self) -> bool:
        return self.kind in ("text", "chars")

    @cached_property
    def lattice(self) -> Lattice:
        """Every way to read the corpus, with or without each aside."""
        ids = {token: number for number, token in enumerate(self.vocabulary)}
        # A word that only asides have is numbered too, so that a draft can match it.
        for text in self.asides.texts:
            for token in text.split():
                ids.setdefault(token, len(ids))
        return Lattice(np.insert(self.tokens, self.starts[1:], -1), self.asides, ids)

    @cached_property
    def aside_triples(self) -> HiddenRuns:
        """A text with none of these runs of three has nothing to do with the asides."""
        return HiddenRuns(self.lattice, None, 3)

    def split(self, text: str) -> list[str]:
        """The tokens of a user's text, cut and normalised as the corpus was. Drops nothing."""
        if self.kind == "melody":
            from corpora.melody.notes import split_notes

            return split_notes(text)
        if not self.punctuated:
            return text.split()
        return split_words(text, self.kind == "chars", self.handles)

    def written(self, positions: NDArray[np.integer[Any]]) -> NDArray[np.int32]:
        """The numbers in `spellings` of the words at some positions."""
        numbers: NDArray[np.int32] = self.first_spelling[self.tokens[positions]]
        numbers += self.variants[positions]
        return numbers

    def locate(self, positions: ArrayLike) -> tuple[list[str], list[int], list[int]]:
        """The document's name, the line (from 1) and the offset in tokens of each position."""
        at = np.asarray(positions, np.int32).ravel()
        documents = self.starts.searchsorted(at, side="right") - 1
        names = [self.sources[source] for source in self.source_of[documents].tolist()]
        if self.titles:
            titles = (self.titles[document] for document in documents.tolist())
            names = [f"{n}: {t}" if t else n for n, t in zip(names, titles, strict=True)]
        lines = self.line_numbers[self.line_starts.searchsorted(at, side="right") - 1]
        return names, lines.tolist(), (at - self.starts[documents]).tolist()

    def passage(self, start: int, end: int, margin: int) -> tuple[str, str, str]:
        """Tokens `start:end` as text, with up to `margin` more of their document on each side."""
        if not 0 <= start < end <= len(self.tokens) or margin < 0:
            raise CorpusError(
                f"There is no passage from {start} to {end} with a margin of {margin}. "
                f"Choose positions from 0 to {len(self.tokens)}."
            )
        document = int(self.starts.searchsorted(start, side="right")) - 1
        first, last = self.starts[document : document + 2].tolist()
        end = min(end, last)
        low, high = max(first, start - margin), min(last, end + margin)
        if self.punctuated:
            words = [self.spellings[number] for number in self.written(np.arange(low, high))]
            gaps = [self.gap_texts[number] for number in self.gaps[low : high + 1]]
            # Of the outer gaps, only what leans on the passage belongs to it.
            spaces = dict.fromkeys(map(ord, BREAKS + " "), DOCUMENT)
            gaps[0] = gaps[0].translate(spaces).rpartition(DOCUMENT)[2]
            gaps[-1] = gaps[-1].translate(spaces).partition(DOCUMENT)[0]
        else:
            words = [self.vocabulary[token] for token in self.tokens[low:high]]
            gaps = ["", *[" "] * (high - low - 1), ""]
        parts = [shown(gaps[0])]
        for word, gap in zip(words, gaps[1:], strict=True):
            parts += word, shown(gap)
        left, right = 2 * (start - low) + 1, 2 * (end - low)
        return "".join(parts[:left]), "".join(parts[left:right]), "".join(parts[right:])

    def to_arrays(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """What `from_arrays` needs: a dictionary fit for JSON, and flat arrays."""
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        if len(self.barring):
            arrays["barring"] = self.barring
        for name in _STRINGS:
            arrays[name] = _packed(getattr(self, name))
        if self.asides.texts:
            places, replaces, texts = self.asides
            arrays |= dict(zip(_ASIDES, (places, replaces, _packed(texts)), strict=True))
        names = {"sources": [*self.sources], "notes": [*self.notes]}
        return {"kind": self.kind, "handles": self.handles, **names}, arrays

    @classmethod
    def from_arrays(cls, meta: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The corpus over these arrays, which are checked but not copied."""
        try:
            fields: dict[str, Any] = {name: meta[name] for name in ("kind", "sources", "notes")}
            for name, dtype in (_ARRAYS | dict.fromkeys(_STRINGS, np.uint8)).items():
                array = arrays[name]
                _require(array.dtype == dtype and array.ndim == 1, f"the type of {name}")
                fields[name] = array if name in _ARRAYS else _unpacked(array)
            if any(name in arrays for name in _ASIDES):
                places, replaces, texts = (arrays[name] for name in _ASIDES)
                _require(places.dtype == replaces.dtype == np.int32, "the type of asides")
                fields["asides"] = Detours(places, replaces, _unpacked(texts))
        except (KeyError, TypeError, UnicodeError) as error:
            raise _damaged(f"a missing or garbled part, {error}") from None
        if "barring" in arrays:
            barring = fields["barring"] = arrays["barring"]
            _require(barring.dtype == np.int64 and barring.shape == fields["tokens"].shape, "bars")
        corpus = cls(**fields, handles=meta.get("handles") is True)
        corpus._check()
        return corpus

    def _check(self) -> None:
        size, documents = len(self.tokens), len(self.starts) - 1
        _require(self.kind in get_args(Kind), "its kind")
        for texts in (self.sources, self.notes):
            _require(isinstance(texts, list) and all(type(t) is str for t in texts), "its names")
        _require(all(self.vocabulary) and all(self.spellings), "an empty word")
        _require(_indexes(self.tokens, size, len(self.vocabulary)), "tokens")
        _require(_ascends(self.starts) and self.starts[-1] == size, "starts")
        _require(_indexes(self.source_of, documents, len(self.sources)), "source_of")
        _require(len(self.titles) in (0, documents), "titles")
        _require(_indexes(self.bounds.view(np.uint8), size + 1, 2), "bounds")
        _require(_ascends(self.line_starts), "line_starts")
        _require(len(self.line_numbers) == len(self.line_starts), "line_numbers")
        places, replaces, texts = self.asides
        if len(places) or len(replaces) or texts:
            _require(_indexes(places, len(texts), size + documents), "asides")
            _require(_indexes(replaces, len(texts), 1 << 16), "asides")
            _require((places[1:] >= places[:-1]).all(), "asides")
        if self.punctuated:
            spellings = len(self.spellings)
            _require(_indexes(self.gaps, size + 1, len(self.gap_texts)), "gaps")
            _require(_indexes(self.first_spelling, len(self.vocabulary), spellings), "spellings")
            _require(len(self.variants) == size, "variants")
            # A variant is below 256, so only the last tokens' can point past the end.
            late = self.first_spelling > spellings - 256
            risky = np.flatnonzero(self.tokens >= late.argmax())
            _require(self.written(risky).max(initial=0) < spellings, "variants")


def _packed(texts: Sequence[str]) -> NDArray[np.uint8]:
    return np.frombuffer("".join(f"{text}\n" for text in texts).encode(), np.uint8)


def _unpacked(array: NDArray[Any]) -> list[str]:
    return array.tobytes().decode().split("\n")[:-1]


def _indexes(array: NDArray[Any], length: int, limit: int) -> bool:
    return bool(len(array) == length > 0 and array.min() >= 0 and array.max() < limit)


def _ascends(array: NDArray[Any]) -> bool:
    return bool(len(array) and array[0] == 0 and (array[1:] > array[:-1]).all())


def _require(holds: object, part: str) -> None:
    if not holds:
        raise _damaged(part)


def _damaged(part: str) -> CorpusError:
    return CorpusError(f"The stored corpus is damaged ({part}). Build the model again.")
