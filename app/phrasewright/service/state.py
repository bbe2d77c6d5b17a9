"""What the routes of one worker share, and how they put a question to a model."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar

import fastapi
from fastapi import Depends, Request

from phrasewright.model import Model
from phrasewright.service.builds import Builds
from phrasewright.service.lanes import LIGHT, MEDIUM, Places, Turn, make_lanes
from phrasewright.service.limits import Limits
from phrasewright.service.loaded_models import LoadedModels
from phrasewright.service.schemas import DEFAULT, ModelRecord
from phrasewright.service.store import Store

T = TypeVar("T")

_ID = "A model's id, or `default` for the one that the server was started with."
Id = Annotated[str, fastapi.Path(description=_ID, openapi_examples={DEFAULT: {"value": DEFAULT}})]


class State:
    def __init__(self, model: Model, default: ModelRecord, home: Path, limits: Limits) -> None:
        self.default, self.limits = default, limits
        self.store = Store(home, limits)
        self.builds = Builds(self.store, limits)
        self.loaded = LoadedModels(model, self.store, limits)
        self.streams = Places(limits.streams, "streams open")
        self.uploads = Places(limits.queued_builds, "uploads under way")
        self._lanes = make_lanes(limits)

    def turn(self, lane: int = LIGHT) -> Turn:
        return Turn(self._lanes, self.limits, lane)


def state_of(http: Request) -> State:
    state: State = http.app.state.service
    return state


@dataclass
class _Asker:
    http: Request
    id: str
    state: State

    async def __call__(self, question: Callable[[Model], T], lane: int = LIGHT) -> T:
        """Name a later `lane` for work that is known to be long, or never calls `check_time`."""
        loaded = self.state.loaded
        turn = self.state.turn(lane if loaded.find(self.id) else max(lane, MEDIUM))
        return await turn.run(lambda: question(loaded.get(self.id)), self.http)


async def _asker(http: Request, id: Id) -> _Asker:
    return _Asker(http, id, state_of(http))


# For a route under /models/{id}: `await ask(lambda model: ...)`.
Ask = Annotated[_Asker, Depends(_asker)]
