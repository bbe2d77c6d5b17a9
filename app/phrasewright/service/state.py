"""What the routes of one worker share."""

from collections.abc import Callable
from pathlib import Path

from fastapi import Request, Response

from phrasewright.model import Model
from phrasewright.request import SomeOptions
from phrasewright.service.bodies import capped, parse_json
from phrasewright.service.builds import Builds
from phrasewright.service.limits import Limits
from phrasewright.service.loaded_models import LoadedModels
from phrasewright.service.replies import reply
from phrasewright.service.schemas import ModelRecord
from phrasewright.service.shared_draws import SharedDraws
from phrasewright.service.store import Store
from phrasewright.service.work import Places, Turns


class State:
    def __init__(self, model: Model, default: ModelRecord, home: Path, limits: Limits) -> None:
        self.default, self.limits = default, limits
        self.store = Store(home, limits)
        self.builds = Builds(self.store, limits)
        self.loaded = LoadedModels(model, self.store, limits)
        self.heavy = Turns(limits)
        self.shared_draws = SharedDraws(self.loaded, self.heavy, limits)
        self.streams = Places(limits.streams, "streams open")
        self.uploads = Places(limits.queued_builds, "uploads under way")

    async def read(self, http: Request, options: type[SomeOptions]) -> SomeOptions:
        return parse_json(options, await capped(http, self.limits.body_bytes).body())

    async def ask(self, http: Request, id: str, question: Callable[[Model], object]) -> Response:
        """Put a question to a model, in its turn, and reply with the answer."""
        return await self.heavy.answer(http, lambda: reply(question(self.loaded.get(id))))


def state_of(http: Request) -> State:
    state: State = http.app.state.service
    return state
