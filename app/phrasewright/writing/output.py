"""Written phrases as the bytes of a file."""

from collections.abc import Sequence

import orjson

from phrasewright.drawing.output import _COLUMNS, Format, _cells, _csv
from phrasewright.results import Phrase

_ADDED = ("score", "ngram")


def encode_written(phrases: Sequence[Phrase], format: Format) -> bytes:
    if format == "csv":
        rows = ((*_cells(p), *(getattr(p, name) for name in _ADDED)) for p in phrases)
        return _csv([(*_COLUMNS, *_ADDED), *rows])
    lines = (orjson.dumps(p) if format == "jsonl" else p.text.encode() for p in phrases)
    return b"\n".join([*lines, b""])
