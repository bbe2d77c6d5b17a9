"""Keeps long work off the event loop, and bounds how much of it there is."""

import asyncio
import time
from collections.abc import Callable
from typing import TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from mddcore.phrases.deadline import watched_by
from phrasewright.service.limits import Limits
from phrasewright.service.replies import Refusal

T = TypeVar("T")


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


class Stopwatch:
    """Stops a request's work once it has taken `seconds`, or its client has gone.

    Only the time inside `timing` counts, so a client that waits or reads slowly loses nothing.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds, self.spent, self._abandoned = seconds, 0.0, False

    def timing(self, work: Callable[[], T]) -> T:
        began = time.monotonic()

        def check() -> None:
            if self._abandoned or self.spent + time.monotonic() - began > self._seconds:
                raise Refusal(
                    "over_limit",
                    f"This request passed the limit of {self._seconds} seconds. Use a shorter "
                    "length, fewer constraints or fewer phrases, or the command line.",
                )

        try:
            with watched_by(check):
                return work()
        finally:
            self.spent += time.monotonic() - began

    async def await_disconnect(self, http: Request) -> None:
        while (await http.receive())["type"] != "http.disconnect":
            pass
        self._abandoned = True


class Turns:
    """Runs functions in threads, `limits.heavy_requests` at a time, in order of arrival."""

    def __init__(self, limits: Limits) -> None:
        self._running = asyncio.Semaphore(limits.heavy_requests)
        self._waiting = Places(limits.waiting_requests, "requests waiting")
        self._patience, self._seconds = limits.waiting_seconds, limits.request_seconds

    async def answer(self, http: Request, work: Callable[[], T]) -> T:
        """Run work for a request whose body has been read, for as long as its client waits."""
        stopwatch = Stopwatch(self._seconds)
        listening = asyncio.create_task(stopwatch.await_disconnect(http))
        try:
            return await self.run(work, stopwatch)
        finally:
            listening.cancel()

    async def run(self, work: Callable[[], T], stopwatch: Stopwatch | None = None) -> T:
        """Refuses if too many wait, if no turn comes in time, or if the work takes too long."""
        stopwatch = stopwatch or Stopwatch(self._seconds)
        try:
            with self._waiting:
                async with asyncio.timeout(self._patience):
                    await self._running.acquire()
            try:
                return await run_in_threadpool(stopwatch.timing, work)
            finally:
                self._running.release()
        except TimeoutError:
            why = f"was busy for {self._patience} seconds"
        except asyncio.CancelledError:  # only by a shutdown, which would otherwise send a bare 500
            why = "is stopping"
        raise Refusal("busy", f"The server {why}. Try again shortly.")

    async def resume(self, work: Callable[[], T], stopwatch: Stopwatch) -> T:
        """Waits as long as it takes, for a reply that has begun and can no longer be refused."""
        async with self._running:
            return await run_in_threadpool(stopwatch.timing, work)
