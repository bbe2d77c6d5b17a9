"""The routes that put questions to a model."""

import re
from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.routing import APIRoute

from corpora.melody.midi_writing import to_midi
from phrasewright.drawing.output import check_format
from phrasewright.errors import BadInput, OverLimit, as_bad_input
from phrasewright.model import Model
from phrasewright.request import Steering
from phrasewright.results import Check, Passage
from phrasewright.service import schemas
from phrasewright.service.drawing import Drawing
from phrasewright.service.limits import Limits
from phrasewright.service.openapi import MIDI_FILE, PHRASES_EXTRAS, Id, failures, takes
from phrasewright.service.replies import JSON, MIDI, NDJSON
from phrasewright.service.schemas import Format
from phrasewright.service.state import state_of
from phrasewright.service.streaming import Lines, headers_of


class _Direct(APIRoute):
    """Hands the request straight over. Injecting parameters costs as much as drawing a phrase."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


_FAILURES = failures(401, 403, 404, 409, 413, 422, 429, 507)
router = APIRouter(prefix="/v1", tags=["phrases"], responses=_FAILURES)
direct = APIRouter(prefix="/v1", tags=["phrases"], responses=_FAILURES, route_class=_Direct)

_FORMATS: dict[str, Format] = {
    JSON: "json",
    NDJSON: "jsonl",
    "application/jsonl": "jsonl",
    MIDI: "midi",
    "audio/x-midi": "midi",
}
_DOWNLOAD = {"Content-Disposition": 'attachment; filename="melodies.mid"'}
_PHRASES_EXAMPLES: dict[str, dict[str, Any]] = {
    "plain": {"n": 3, "seed": 1},
    "steered": {"start": "we must", "contains": ["peace"], "length": "12-30"},
    "streamed": {"n": 100, "unique": True, "format": "jsonl"},
}


@direct.post(
    "/models/{id}/phrases",
    response_model=schemas.PhrasesReply,
    openapi_extra=takes(schemas.PhrasesRequest, _PHRASES_EXAMPLES) | PHRASES_EXTRAS,
)
async def phrases(http: Request) -> Response:
    """Draw phrases. A seed gives the same rows as on the command line."""
    state, id, in_pieces = state_of(http), http.path_params["id"], _wants_pieces(http)
    request = await state.read(http, schemas.PhrasesRequest)
    format = request.format or _accepted(http.headers.get("accept", ""))
    _check_size(request.n, format, state.limits)

    def begin() -> Drawing:
        model = state.loaded.get(id)
        if format == "midi":
            check_format(format, model.kind, request.n)
        return Drawing(model, request, in_pieces)

    def as_midi() -> Response:
        drawing = begin()
        with as_bad_input("n"):
            content = drawing.midi()
        return Response(content, 200, headers_of(drawing.stream) | _DOWNLOAD, MIDI)

    if format == "jsonl":
        return Lines(state, begin)
    if format == "midi":
        return await state.heavy.answer(http, as_midi)
    shared = await state.shared_draws.answer(id, request, in_pieces)
    content = shared or await state.heavy.answer(http, lambda: begin().json())
    return Response(content, media_type=JSON)


@router.post(
    "/models/{id}/count",
    response_model=schemas.CountReply,
    openapi_extra=takes(Steering, {"all": {}, "steered": {"end": "america"}}),
)
async def count(http: Request, id: Id) -> Response:
    """The exact number of phrases that fit, before the rule against loops."""
    steering = _steering(await state_of(http).read(http, Steering))
    return await state_of(http).ask(
        http, id, lambda model: schemas.CountReply(str(model.count(**steering)))
    )


@router.post(
    "/models/{id}/options",
    response_model=schemas.OptionsReply,
    openapi_extra=takes(
        schemas.OptionsRequest, {"next": {"start": "we must", "position": 3, "limit": 10}}
    ),
)
async def options(http: Request, id: Id) -> Response:
    """The words that can stand at a position, likeliest first."""
    asked = await state_of(http).read(http, schemas.OptionsRequest)

    def answer(model: Model) -> schemas.OptionsReply:
        found = model.options(asked.position, **_steering(asked))
        return schemas.OptionsReply(asked.position, len(found), found[: asked.limit])

    return await state_of(http).ask(http, id, answer)


@router.post(
    "/models/{id}/trace",
    response_model=schemas.TraceReply,
    openapi_extra=takes(
        schemas.TraceRequest,
        {"short": {"tokens": ["of", "the", "united", "states"], "length": 4, "fragment": True}},
    ),
)
async def trace(http: Request, id: Id) -> Response:
    """A phrase's path through the diagram, with the branches that it passed."""
    asked = await state_of(http).read(http, schemas.TraceRequest)
    return await state_of(http).ask(
        http, id, lambda model: schemas.TraceReply(model.trace(asked.tokens, **_steering(asked)))
    )


@router.post(
    "/models/{id}/check",
    response_model=Check,
    openapi_extra=takes(
        schemas.CheckRequest, {"text": {"text": "The state of the Union is strong."}}
    ),
)
async def check(http: Request, id: Id) -> Response:
    """The runs that a text shares with the corpus, and whether they pass the copy limit."""
    asked = await state_of(http).read(http, schemas.CheckRequest)
    return await state_of(http).ask(
        http, id, lambda model: model.check(asked.text, max_copy=asked.max_copy)
    )


@router.get("/models/{id}/passage", response_model=Passage)
async def passage(
    http: Request,
    id: Id,
    position: Annotated[int, Query(ge=0, lt=2**31, description="A span's.", examples=[0])],
    length: Annotated[int, Query(ge=1, le=10**6, description="In tokens.", examples=[7])],
    margin: Annotated[int, Query(ge=0, le=1000, description="Tokens on each side.")] = 30,
) -> Response:
    """The place in the corpus that a span comes from."""
    return await state_of(http).ask(http, id, lambda model: model.passage(position, length, margin))


@router.post(
    "/midi",
    response_class=Response,
    responses={200: {"content": MIDI_FILE}},
    openapi_extra=takes(schemas.MidiRequest, {"tune": {"phrases": [["C4:1", "E4:1", "G4:2"]]}}),
)
async def midi(http: Request) -> Response:
    """Write melodies as a standard MIDI file."""
    state = state_of(http)
    asked = await state.read(http, schemas.MidiRequest)
    with as_bad_input("phrases"):
        return Response(await state.heavy.run(lambda: to_midi(asked.phrases)), 200, _DOWNLOAD, MIDI)


def _steering(asked: Steering) -> dict[str, Any]:
    return asked.model_dump(include=set(Steering.model_fields), exclude_unset=True)


def _wants_pieces(http: Request) -> bool:
    given = http.query_params.get("pieces", "false") if http.scope["query_string"] else "false"
    if given.lower() not in ("true", "1", "false", "0"):
        raise BadInput(f"The parameter pieces is {given!r:.60}. Use true or false.", "pieces")
    return given.lower() in ("true", "1")


def _accepted(header: str) -> Format:
    """The format that an Accept header likes best. JSON, if it names none."""
    chosen: Format = "json"
    best = 0.0
    for choice in header.lower().split(","):
        if format := _FORMATS.get(choice.partition(";")[0].strip()):
            stated = re.search(r";\s*q=(0(\.[0-9]*)?)", choice)
            if (quality := float(stated[1]) if stated else 1.0) > best:
                chosen, best = format, quality
    return chosen


def _check_size(n: int, format: Format, limits: Limits) -> None:
    most = {"json": limits.n, "jsonl": limits.streamed_n, "midi": limits.midi_n}[format]
    if n > most:
        cure = 'stream them with "format": "jsonl"' if format == "json" else "use a batch run"
        raise OverLimit(
            f"A {format} reply holds at most {most:,} phrases. Ask for fewer, or {cure}.", "n"
        )
