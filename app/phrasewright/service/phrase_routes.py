"""The routes that give phrases."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, get_args

import orjson
from fastapi import Query, Request, Response

from corpora.melody.notation.midi import to_midi
from corpora.melody.notation.score import Score
from phrasewright import request
from phrasewright.drawing import describing, output
from phrasewright.drawing.scores import Notation
from phrasewright.drawing.stream import Stream
from phrasewright.errors import OverLimit, as_bad_input
from phrasewright.model import Model
from phrasewright.results import Phrase
from phrasewright.service import schemas
from phrasewright.service.failures import notes_of
from phrasewright.service.lanes import LIGHT, MEDIUM
from phrasewright.service.openapi import HEADERS, examples, gives
from phrasewright.service.replies import BYTES, JSON, MUSIC, NDJSON, TEXT, download, label, reply
from phrasewright.service.routing import api_router
from phrasewright.service.schemas import Format
from phrasewright.service.state import Ask, state_of
from phrasewright.service.streaming import Lines

router = api_router("phrases")

_NOTE_CHARS = 300  # clients refuse long headers
_LIGHT_N = 200
_FORMATS: dict[str, Format] = {JSON: "json", NDJSON: "jsonl", "application/jsonl": "jsonl"}
_FORMATS |= {"audio/x-midi": "midi", **{MUSIC[each]: each for each in get_args(Notation)}}
_PHRASES = examples(
    plain={"n": 3, "seed": 1},
    steered={"start": "we must", "contains": ["peace"], "length": "12-30"},
)
_WRITE = examples(plain={"n": 3}, steered={"about": "peace in Europe", "max_chars": 140})
_TUNES = examples(tune={"phrases": [["C4:1", "E4:1", "G4:2"]]})
_PIECES = "Add each token's spelling and punctuation, which join into `text`."
Pieces = Annotated[bool, Query(description=_PIECES)]


@router.post("/models/{id}/write", response_model=schemas.WriteReply)
async def write(
    ask: Ask, asked: Annotated[request.WriteRequest, _WRITE], pieces: Pieces = False
) -> Response:
    """Search for a few phrases that read well, at sizes that suit the corpus."""
    if asked.n > (most := ask.state.limits.write_n // 3 ** max(asked.effort - 3, 0)):
        raise OverLimit(
            f"At --effort {asked.effort} a request writes at most {most} phrases. Ask for fewer, "
            "or use the command line.",
            "n",
        )
    found = await ask(lambda model: model._writing(asked), MEDIUM)
    rows = with_pieces(found.phrases, found.pieces) if pieces else found.phrases
    notes = notes_of(found.notes)
    return reply({"phrases": rows, "seed": found.seed, "notes": notes, "sizes": found.sizes})


@router.post(
    "/models/{id}/phrases",
    response_model=schemas.PhrasesReply,
    responses=gives(NDJSON, *MUSIC.values(), seeded=True),
)
async def phrases(
    ask: Ask, asked: Annotated[schemas.PhrasesRequest, _PHRASES], pieces: Pieces = False
) -> Response:
    """Draw phrases. A seed gives the same rows as on the command line."""
    return await _draw(ask, asked, asked.format or _accepted(ask.http), pieces)


@router.post(
    "/models/{id}/stream", response_class=Response, responses=gives(NDJSON, TEXT, seeded=True)
)
async def stream(
    ask: Ask, asked: Annotated[request.Request, _PHRASES], pieces: Pieces = False
) -> Response:
    """Phrases as they are drawn, a line of JSON each. If drawing fails, the last is an error."""
    return await _draw(ask, asked, "jsonl", pieces)


@router.post(
    "/models/{id}/midi", response_class=Response, responses=gives(MUSIC["midi"], BYTES, seeded=True)
)
async def draw_midi(
    ask: Ask, asked: Annotated[request.Request, examples(two={"n": 2})]
) -> Response:
    """Draw melodies, as a standard MIDI file."""
    return await _draw(ask, asked, "midi", False)


@router.post("/midi", response_class=Response, responses=gives(MUSIC["midi"], BYTES))
async def midi(http: Request, asked: Annotated[schemas.MidiRequest, _TUNES]) -> Response:
    """Write the melodies given as a standard MIDI file."""
    turn = state_of(http).turn(LIGHT if len(asked.phrases) <= _LIGHT_N else MEDIUM)
    with as_bad_input("phrases"):
        content = await turn.run(lambda: to_midi([*map(Score, asked.phrases)]), http)
    return download(http, content, "midi")


async def _draw(ask: Ask, asked: request.Request, format: Format, pieces: bool) -> Response:
    limits = ask.state.limits
    most = {"json": limits.n, "jsonl": limits.streamed_n}.get(format, limits.midi_n)
    if asked.n > most:
        cure = "stream them with --format jsonl" if format == "json" else "use a batch run"
        raise OverLimit(
            f"A {format} reply holds at most {most:,} phrases. Ask for fewer, or {cure}.", "n"
        )

    def draw(model: Model) -> Response:
        if format != "json":
            output.check_format(format, model.kind, asked.n)
        drawn = model.stream(**asked.model_dump(exclude_unset=True, exclude={"format"}))
        if format == "json":
            rows = [row for batch in _batches(drawn, pieces) for row in batch]
            return reply({"phrases": rows, "seed": drawn.seed, "notes": notes_of(drawn.notes)})
        if format == "jsonl":
            lines = map(_lines, _batches(drawn, pieces))
            response: Response = Lines(ask.state, lines, drawn.independent)
            response.headers["Content-Type"] = label(ask.http, NDJSON, TEXT)
        else:
            with as_bad_input("n"):
                content = b"".join(output.encode(drawn.distribution, drawn.draws(), format))
            response = download(ask.http, content, format)
        notes = json.dumps([note[:_NOTE_CHARS] for note in notes_of(drawn.notes)])
        response.headers.update(dict(zip(HEADERS, [str(drawn.seed), notes], strict=True)))
        return response

    return await ask(draw, LIGHT if asked.n <= _LIGHT_N else MEDIUM)


def _batches(drawn: Stream, pieces: bool) -> Iterator[Sequence[object]]:
    for draws in drawn.draws():
        found = drawn.distribution, draws.paths
        rows = describing.describe(*found)
        yield with_pieces(rows, describing.pieces(*found)) if pieces else rows


def with_pieces(phrases: Iterable[Phrase], pieces: Iterable[object]) -> Sequence[object]:
    return [vars(phrase) | {"pieces": own} for phrase, own in zip(phrases, pieces, strict=True)]


def _lines(rows: Sequence[object]) -> bytes:
    return b"\n".join([*map(orjson.dumps, rows), b""])


def _accepted(http: Request) -> Format:
    """The format that the Accept header likes best. JSON, if it names none."""
    chosen: Format = "json"
    best = 0.0
    for choice in http.headers.get("accept", "").lower().split(","):
        if format := _FORMATS.get(choice.partition(";")[0].strip()):
            stated = re.search(r";\s*q=(0(\.[0-9]*)?)", choice)
            if (quality := float(stated[1]) if stated else 1.0) > best:
                chosen, best = format, quality
    return chosen
