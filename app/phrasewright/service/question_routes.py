"""The routes that put a question to a model."""

from typing import Annotated, Any

from fastapi import Query

from corpora.reading import read_draft
from phrasewright.errors import BadInput, OverLimit, as_bad_input
from phrasewright.model import Model
from phrasewright.request import Steering
from phrasewright.results import Check, Passage
from phrasewright.service import schemas
from phrasewright.service.lanes import LIGHT, MEDIUM
from phrasewright.service.openapi import OR_FORM, examples
from phrasewright.service.routing import api_router, files_of
from phrasewright.service.state import Ask

router = api_router("questions")

_LIGHT_CHARS = 20_000  # of a text to check
_LIGHT_TOKENS = 10_000  # of a passage
_ONE: Any = {"one": {"value": 1}}
_COUNT = examples(all={}, steered={"end": "america"})
_OPTIONS = examples(next={"start": "we must", "position": 3, "limit": 10})
_TRACE = examples(
    short={"tokens": ["of", "the", "united", "states"], "length": 4, "fragment": True}
)
_CHECK = examples(text={"text": "The state of the Union is strong."})


@router.post("/models/{id}/count")
async def count(ask: Ask, asked: Annotated[Steering, _COUNT]) -> schemas.CountReply:
    """The exact number of phrases that fit, before the rule against loops."""
    return schemas.CountReply(str(await ask(lambda model: model.count(**steering_of(asked)))))


@router.post("/models/{id}/options")
async def options(
    ask: Ask, asked: Annotated[schemas.OptionsRequest, _OPTIONS]
) -> schemas.OptionsReply:
    """The words that can stand at a position, likeliest first."""
    found = await ask(lambda model: model.options(asked.position, **steering_of(asked)))
    return schemas.OptionsReply(asked.position, len(found), found[: asked.limit])


@router.post("/models/{id}/trace")
async def trace(ask: Ask, asked: Annotated[schemas.TraceRequest, _TRACE]) -> schemas.TraceReply:
    """A phrase's path through the diagram, with the branches that it passed."""
    forks = await ask(lambda model: model.trace(asked.tokens, **steering_of(asked)))
    return schemas.TraceReply(forks)


@router.post("/models/{id}/check", openapi_extra=OR_FORM)
async def check(ask: Ask, asked: Annotated[schemas.CheckRequest, _CHECK]) -> Check:
    """The runs that a text shares with the corpus, and whether they pass the copy limit."""
    text, files, most = asked.text, files_of(ask.http), ask.state.limits.body_bytes
    if len(files) + (text is not None) != 1:
        raise BadInput("Give either a --text to check, or one file as `files` in a form.", "text")

    def answer(model: Model) -> Check:
        with as_bad_input("files"):
            draft = read_draft(files[0], model.kind, asked.encoding) if text is None else text
        if len(draft) > most:
            why = f"The text has over {most:,} characters. Split it, or use the command line."
            raise OverLimit(why, "files" if files else "text")
        return model.check(draft, max_copy=asked.max_copy)

    return await ask(answer, MEDIUM if files or len(text or "") > _LIGHT_CHARS else LIGHT)


@router.get("/models/{id}/passage")
async def passage(
    ask: Ask,
    position: Annotated[int, Query(ge=0, lt=2**31, description="A span's.", openapi_examples=_ONE)],
    length: Annotated[int, Query(ge=1, le=10**6, description="In tokens.", openapi_examples=_ONE)],
    margin: Annotated[int, Query(ge=0, le=1000, description="Tokens on each side.")] = 30,
) -> Passage:
    """The place in the corpus that a span comes from."""
    lane = LIGHT if length <= _LIGHT_TOKENS else MEDIUM
    return await ask(lambda model: model.passage(position, length, margin), lane)


def steering_of(asked: Steering) -> dict[str, Any]:
    return asked.model_dump(include=set(Steering.model_fields), exclude_unset=True)
