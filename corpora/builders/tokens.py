"""A corpus of ready tokens, or of notes."""

from collections.abc import Iterable, Sequence

import numpy as np

from corpora.builders.numbering import Ints, Numbering, compact, drain
from corpora.corpus import Corpus
from corpora.errors import CorpusError
from corpora.limits import MAX_TOKEN_LENGTH, token_too_long
from corpora.options import Kind

_BLOCK = 1 << 17  # tokens numbered at a time


class TokenBuilder:
    """Rows of tokens, compared exactly, each row a document."""

    def __init__(self, kind: Kind) -> None:
        self.sources: list[str] = []
        self._kind = kind
        self._numbering = Numbering()
        self._tokens: list[Ints] = []
        self._rows: list[tuple[int, int, int]] = []  # source, line, length
        self._titles: list[str] = []
        self._barring = bytearray()

    def add(
        self,
        name: str,
        rows: Iterable[Sequence[str]],
        titles: Sequence[str] = (),
        barrings: Iterable[bytes] = (),
    ) -> None:
        """Add a file, or raise `CorpusError` and add none of it. Melodies have `barrings`."""
        blocks, kept, pending = [], [], list[str]()
        for line, row in enumerate(rows, 1):
            if row:
                if (longest := max(map(len, row))) > MAX_TOKEN_LENGTH:
                    raise token_too_long(name, line, longest)
                kept.append((len(self.sources), line, len(row)))
                pending += row
                if len(pending) > _BLOCK:
                    blocks.append(self._numbering(pending))
                    pending = []
        if not kept:
            raise CorpusError(f"{name} has no tokens or notes. Give a file that has some.")
        self.sources.append(name)
        self._tokens += *blocks, self._numbering(pending)
        self._rows += kept
        self._barring += b"".join(barrings)
        if self._kind == "melody":
            self._titles += [" ".join(titles[row[1] - 1].split()) if titles else "" for row in kept]

    def add_corpus(self, corpus: Corpus) -> None:
        """Add the files that were read into a corpus, as if they were read again."""
        self._tokens.append(self._numbering(corpus.vocabulary)[corpus.tokens])
        sources, sizes = corpus.source_of + len(self.sources), np.diff(corpus.starts)
        self._rows += zip(
            sources.tolist(), corpus.line_numbers.tolist(), sizes.tolist(), strict=True
        )
        self.sources += corpus.sources
        if self._kind == "melody":
            self._titles += corpus.titles or [""] * len(sizes)
            self._barring += corpus.barring.tobytes() or bytes(8 * len(corpus.tokens))

    def finish(self, notes: Sequence[str]) -> Corpus:
        tokens, vocabulary = compact(drain(self._tokens), self._numbering.texts())
        source_of, lines, lengths = np.array(self._rows, np.int32).T.copy()
        starts = np.append(0, np.cumsum(lengths, dtype=np.int64))
        return Corpus(
            kind=self._kind,
            vocabulary=vocabulary,
            tokens=tokens,
            starts=starts,
            sources=self.sources,
            source_of=source_of,
            titles=self._titles,
            notes=notes,
            bounds=np.ones(len(tokens) + 1, np.bool_),
            line_starts=starts[:-1].astype(np.int32),
            line_numbers=lines,
            spellings=[],
            first_spelling=np.zeros(0, np.int32),
            variants=np.zeros(0, np.uint8),
            gap_texts=[],
            gaps=np.zeros(0, np.uint16),
            barring=np.frombuffer(self._barring, np.int64),
        )
