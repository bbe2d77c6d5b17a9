"""The route that changes one word of a phrase."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from phrasewright.limits import MAX_LENGTH
from phrasewright.model import Model
from phrasewright.option_types import Words
from phrasewright.request import Steering, parse
from phrasewright.service.openapi import examples
from phrasewright.service.question_routes import steering_of
from phrasewright.service.routing import api_router
from phrasewright.service.schemas import Tokens
from phrasewright.service.state import Ask
from phrasewright.writing.swapping.swapper import Swap, Swapper

router = api_router("phrases")

_Part = Annotated[str, Field(max_length=1000)]
_SWAP = examples(
    short={"tokens": ["of", "the", "united", "states"], "position": 4, "fragment": True}
)


class SwapRequest(Steering):
    """Steering, a phrase, and the word of it to change. The phrase keeps its length."""

    tokens: Tokens
    pieces: list[Annotated[list[_Part], Field(min_length=3, max_length=3)]] = Field(
        default=[],
        max_length=MAX_LENGTH,
        description="The phrase's own, so that the words which stay keep their punctuation.",
    )
    position: int = Field(
        ge=-MAX_LENGTH, le=MAX_LENGTH, description="1 is the first word, -1 the last."
    )
    word: Words | None = Field(default=None, description="The token to put there. By default, any.")
    limit: int = Field(default=6, ge=1, le=50, description="The most words to offer.")
    max_chars: int | None = Field(default=None, ge=1, description="Of a phrase's text.")


@dataclass
class SwapReply:
    """Shortest change first. There is none if no phrase has another word there."""

    swaps: list[Swap]


@router.post("/models/{id}/swap")
async def swap(ask: Ask, asked: Annotated[SwapRequest, _SWAP]) -> SwapReply:
    """Other words for one position, each in a phrase that changes as little as it can."""
    steering = parse(Steering, steering_of(asked))
    pieces = [(before, word, after) for before, word, after in asked.pieces]

    def search(model: Model) -> list[Swap]:
        swapper = Swapper(model._built, steering, asked.tokens, pieces, asked.max_chars)
        return swapper.swaps(asked.position, asked.limit, asked.word)

    return SwapReply(await ask(search))
