"""Runs requests in threads, so that a light one never waits for heavy ones.

There are three lanes, each with its own threads and queue. A request that uses up its lane's
processor time moves on to the next. If that is full, or a light request is about to begin a long
pass, it gives up its thread, its memory and its locks, and begins again when its turn comes
there. So work must have no effect but its result.

While every light thread is taken, other work rests between its steps, to leave them the cores.
"""

import asyncio
import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from mddcore.phrases.deadline import Heavy, lightly, watched_by
from phrasewright.service.failures import Refusal
from phrasewright.service.limits import Limits

T = TypeVar("T")

LIGHT, MEDIUM, HEAVY = range(3)
_ARCS_A_SECOND = 100_000_000  # that a pass reads, roughly
_REST, _NAP_SECONDS = 3, 0.005  # the most rest for each second of work, and how it is taken


class Places:
    """A context that only so many may be in at once. Use it on the event loop."""

    def __init__(self, count: int, what: str) -> None:
        self._free, self._full = count, f"The server has {count} {what}. Try again shortly."

    def __enter__(self) -> None:
        if not self._free:
            raise Refusal("busy", self._full)
        self._free -= 1

    def __exit__(self, *_: object) -> None:
        self._free += 1


class Lane:
    def __init__(self, threads: int, seconds: float, limits: Limits) -> None:
        self.threads, self.seconds = asyncio.Semaphore(threads), seconds
        self.queue = Places(limits.waiting_requests, "requests waiting")


def make_lanes(limits: Limits) -> list[Lane]:
    return [
        Lane(limits.light_requests, limits.light_seconds, limits),
        Lane(limits.heavy_requests, limits.medium_seconds, limits),
        Lane(limits.heavy_requests, math.inf, limits),
    ]


class Turn:
    """One request's way through the lanes. `spent` is its time at work, without the waiting."""

    def __init__(self, lanes: list[Lane], limits: Limits, lane: int = LIGHT) -> None:
        self._lanes, self._limits, self._lane = lanes, limits, lane
        self.spent, self._used, self._abandoned = 0.0, 0.0, False

    async def run(self, work: Callable[[], T], http: Request) -> T:
        """Refuses if too many wait, no turn comes, the work takes too long or its client goes."""
        listening = asyncio.create_task(self._await_disconnect(http))
        try:
            while True:
                with self._lanes[self._lane].queue:
                    async with asyncio.timeout(self._limits.waiting_seconds):
                        await self._lanes[self._lane].threads.acquire()
                try:
                    return await self._work(work)
                except Heavy:
                    self._lane = HEAVY if self._used > self._lanes[MEDIUM].seconds else MEDIUM
        except TimeoutError:
            why = f"was busy for {self._limits.waiting_seconds} seconds"
        except asyncio.CancelledError:  # only by a shutdown, which would otherwise send a bare 500
            why, self._abandoned = "is stopping", True
        finally:
            listening.cancel()
        raise Refusal("busy", f"The server {why}. Try again shortly.")

    async def resume(self, work: Callable[[], T]) -> T:
        """For a reply that has begun, which can neither be refused nor begin again."""
        self._lane = HEAVY
        await self._lanes[HEAVY].threads.acquire()
        return await self._work(work)

    async def _work(self, work: Callable[[], T]) -> T:
        try:
            return await run_in_threadpool(self._watch, work, asyncio.get_running_loop())
        finally:
            self._lanes[self._lane].threads.release()

    def _watch(self, work: Callable[[], T], loop: asyncio.AbstractEventLoop) -> T:
        began, used, most = time.monotonic(), time.thread_time(), self._limits.request_seconds
        rested, light = 0.0, self._lanes[LIGHT].threads

        def check() -> None:
            nonlocal rested
            if self._abandoned or self.spent + time.monotonic() - began > most:
                raise Refusal(
                    "over_limit",
                    f"This request passed the limit of {most} seconds. Use a shorter length, "
                    "fewer constraints or fewer phrases, or the command line.",
                )
            self._used = time.thread_time() - used
            if self._used > self._lanes[self._lane].seconds:
                asyncio.run_coroutine_threadsafe(self._move_on(), loop).result()
            while self._lane and light.locked() and rested < _REST * self._used:
                time.sleep(_NAP_SECONDS)
                rested, self.spent = rested + _NAP_SECONDS, self.spent - _NAP_SECONDS

        arcs = int(self._limits.light_seconds * _ARCS_A_SECOND)
        try:
            with watched_by(check), lightly(arcs) if self._lane == LIGHT else nullcontext():
                check()
                return work()
        finally:
            self.spent += time.monotonic() - began

    async def _move_on(self) -> None:
        here, onward = self._lanes[self._lane : self._lane + 2]
        if onward.threads.locked():
            raise Heavy
        await onward.threads.acquire()
        here.threads.release()
        self._lane += 1

    async def _await_disconnect(self, http: Request) -> None:
        while (await http.receive())["type"] != "http.disconnect":
            pass
        self._abandoned = True
