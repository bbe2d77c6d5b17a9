"""The phrases of one request as the bytes of a reply."""

from collections.abc import Iterator

import orjson

from mddcore.layer import Ints
from phrasewright.drawing import describing, output
from phrasewright.drawing.distribution import Distribution, Draws
from phrasewright.model import Model
from phrasewright.service.schemas import PhrasesRequest


def rows(distribution: Distribution, paths: Ints, in_pieces: bool) -> list[bytes]:
    """Each phrase as JSON."""
    phrases = describing.describe(distribution, paths)
    if not in_pieces:
        return list(map(orjson.dumps, phrases))
    pairs = zip(phrases, describing.pieces(distribution, paths), strict=True)
    return [orjson.dumps(vars(phrase) | {"pieces": pieces}) for phrase, pieces in pairs]


def document(phrases: list[bytes], seed: int, notes: list[str]) -> bytes:
    """A `PhrasesReply`, from phrases that are JSON already."""
    return b'{"phrases":[%b],"seed":%d,"notes":%b}' % (
        b",".join(phrases),
        seed,
        orjson.dumps(notes),
    )


class Drawing:
    """A request whose steering has been weighed. Take its phrases once, in one of the forms."""

    def __init__(self, model: Model, request: PhrasesRequest, in_pieces: bool) -> None:
        self.stream = model.stream(**request.model_dump(exclude_unset=True, exclude={"format"}))
        self.distribution, self._in_pieces = self.stream.distribution, in_pieces

    def json(self) -> bytes:
        phrases = [row for draws in self.stream.draws() for row in self._rows(draws)]
        return document(phrases, self.stream.seed, self.stream.notes)

    def midi(self) -> bytes:
        return b"".join(output.encode(self.distribution, self.stream.draws(), "midi"))

    def lines(self) -> Iterator[bytes]:
        """A batch at a time."""
        for draws in self.stream.draws():
            yield b"\n".join([*self._rows(draws), b""])

    def _rows(self, draws: Draws) -> list[bytes]:
        return rows(self.distribution, draws.paths, self._in_pieces)
