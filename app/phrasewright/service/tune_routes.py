"""The routes that take a tune which the caller already has."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Request, Response
from pydantic import Field

from corpora.melody.notation.svg import played_ids, to_svg
from phrasewright.drawing.bars.describing import pieces_of
from phrasewright.drawing.scores import Notation, notate, score_of
from phrasewright.errors import as_bad_input
from phrasewright.limits import MAX_MIDI_PHRASES
from phrasewright.request import GivenTune, Options, Redraw
from phrasewright.results import WrittenTune
from phrasewright.service.lanes import LIGHT, MEDIUM
from phrasewright.service.openapi import examples, gives
from phrasewright.service.phrase_routes import Pieces, with_pieces
from phrasewright.service.replies import BYTES, MUSIC, download, reply
from phrasewright.service.routing import api_router
from phrasewright.service.state import Ask, state_of

router = api_router("tunes")

_LIGHT_NOTES = 2_000
_TUNE = {"tokens": ["A4:1/2", "D5:1", "F#5:1/2", "D5:1"], "meter": "6/8", "key": "D", "pickup": 0.5}


class ExportRequest(Options):
    """Tunes, as replies give them, and the format of one file for them all."""

    tunes: list[GivenTune] = Field(min_length=1, max_length=MAX_MIDI_PHRASES, fail_fast=True)
    format: Notation


class StaffRequest(Options):
    """A tune, as a reply gives it."""

    tune: GivenTune
    width: int = Field(default=800, ge=200, le=4000, description="Of the picture, in pixels.")


class RedrawRequest(Redraw):
    """A tune that this model wrote, and the bar of it to draw again."""

    tune: GivenTune


@dataclass
class StaffReply:
    """In `svg`, the bars have the ids `bar-1`, `bar-2` and so on, as `redraw` numbers them.

    `ids` has that of the note head for each of the tune's `notes`.
    """

    svg: str
    ids: list[str]


@router.post("/export", response_class=Response, responses=gives(BYTES, *MUSIC.values()))
async def export(
    http: Request,
    asked: Annotated[ExportRequest, examples(abc={"tunes": [_TUNE], "format": "abc"})],
) -> Response:
    """Write the tunes given as MIDI, ABC or MusicXML."""
    light = sum(len(tune.tokens) for tune in asked.tunes) <= _LIGHT_NOTES
    turn = state_of(http).turn(LIGHT if light else MEDIUM)
    content = await turn.run(lambda: notate([*map(score_of, asked.tunes)], asked.format), http)
    return download(http, content, asked.format)


@router.post("/staff")
async def staff(
    http: Request, asked: Annotated[StaffRequest, examples(jig={"tune": _TUNE})]
) -> StaffReply:
    """Engrave a tune. This needs the `music` extra."""

    def engrave() -> StaffReply:
        score = score_of(asked.tune)
        with as_bad_input("tune"):
            return StaffReply(to_svg(score, asked.width), played_ids(score))

    return await state_of(http).turn(MEDIUM).run(engrave, http)


@router.post("/models/{id}/redraw", response_model=WrittenTune)
async def redraw(
    ask: Ask,
    asked: Annotated[RedrawRequest, examples(jig={"tune": _TUNE, "bar": 1})],
    pieces: Pieces = False,
) -> Response:
    """Draw one bar of a tune again, wherever it is played, and keep the rest and the guarantee."""
    options = asked.model_dump(exclude_unset=True)
    tune = await ask(lambda model: model.redraw(**options), MEDIUM)
    return reply(with_pieces([tune], [pieces_of(tune.tokens)])[0] if pieces else tune)
