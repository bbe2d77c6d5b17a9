"""Answers requests for one phrase together.

Drawing and describing cost little more for many phrases than for one. So requests with the same
steering that arrive during a draw share the next, and where seedless ones keep coming, their
seeds are chosen and drawn ahead. Each reply is the one that its seed would get alone.
"""

import asyncio
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter

import numpy as np
from cachetools import LRUCache

from phrasewright.drawing.distribution import Distribution
from phrasewright.drawing.stream import new_seeds
from phrasewright.request import Steering
from phrasewright.service.drawing import Drawing, document, rows
from phrasewright.service.limits import Limits
from phrasewright.service.loaded_models import LoadedModels
from phrasewright.service.schemas import PhrasesRequest
from phrasewright.service.work import Places, Turns

_LANES = 32
_MOST_AHEAD = 256
_GATHERING_PASSES = 3  # of the event loop: enough to read the requests that have already arrived
_steering_of = attrgetter(*Steering.model_fields)


@dataclass
class _Lane:
    """The requests for one model and steering. The distribution is the model's to keep or drop."""

    id: str
    request: PhrasesRequest
    in_pieces: bool
    distribution: Callable[[], Distribution | None] = lambda: None
    waiting: list[tuple[int, asyncio.Future[bytes | None]]] = field(default_factory=list)
    ahead: list[bytes] = field(default_factory=list)
    seedless: int = 0
    task: asyncio.Task[None] | None = None


class SharedDraws:
    def __init__(self, loaded: LoadedModels, heavy: Turns, limits: Limits) -> None:
        self._loaded, self._heavy = loaded, heavy
        # Drawing from a distribution at hand takes little memory, and need not wait for the heavy.
        self._light = Turns(limits)
        self._waiting = Places(limits.waiting_requests, "requests waiting")
        self._lanes: LRUCache[Hashable, _Lane] = LRUCache(_LANES)

    async def answer(self, id: str, request: PhrasesRequest, in_pieces: bool) -> bytes | None:
        """The reply, or None if this request has to be drawn alone."""
        if request.n > 1 or request.unique or request.best or not self._loaded.is_at_hand(id):
            return None
        key = id, in_pieces, _steering_of(request)
        lane = self._lanes.get(key)
        if lane is None:
            lane = self._lanes[key] = _Lane(id, request, in_pieces)
        if request.seed is None:
            lane.seedless += 1
            if lane.ahead:
                return lane.ahead.pop()
        with self._waiting:
            reply: asyncio.Future[bytes | None] = asyncio.Future()
            lane.waiting.append((new_seeds(1)[0] if request.seed is None else request.seed, reply))
            lane.task = lane.task or asyncio.create_task(self._serve(lane))
            return await reply

    async def _serve(self, lane: _Lane) -> None:
        while lane.waiting:
            for _ in range(_GATHERING_PASSES):
                await asyncio.sleep(0)
            taken, lane.waiting = lane.waiting, []
            # As many ahead as have been asked for already, so that a lone request pays nothing.
            ahead = 0 if lane.ahead else min(max(lane.seedless - 1, 0), _MOST_AHEAD)
            seeds = [seed for seed, _ in taken] + new_seeds(ahead)
            try:
                distribution = lane.distribution() or await self._heavy.run(
                    partial(self._weigh, lane)
                )
                drawn = await self._light.run(partial(_draw, distribution, seeds, lane.in_pieces))
            except Exception as failure:
                for _, reply in taken:
                    if not reply.done():
                        reply.set_exception(failure)
                continue
            if drawn is None:
                lane.seedless = 0
            else:
                lane.ahead += drawn[len(taken) :]
            for number, (_, reply) in enumerate(taken):
                if not reply.done():
                    reply.set_result(drawn[number] if drawn else None)
        lane.task = None

    def _weigh(self, lane: _Lane) -> Distribution:
        distribution = Drawing(self._loaded.get(lane.id), lane.request, lane.in_pieces).distribution
        lane.distribution = weakref.ref(distribution)
        return distribution


def _draw(distribution: Distribution, seeds: list[int], in_pieces: bool) -> list[bytes] | None:
    """The reply for each seed, or None if some need the note that they were found by search."""
    paths, searched = distribution.draw(np.array(seeds, np.uint64), np.zeros(len(seeds), np.uint64))
    if searched:
        return None
    notes, phrases = distribution.selection.notes(), rows(distribution, paths, in_pieces)
    return [document([phrase], seed, notes) for phrase, seed in zip(phrases, seeds, strict=True)]
