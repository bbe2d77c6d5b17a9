"""Keeps long work off the event loop, and bounds how much of it there is."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from starlette.concurrency import run_in_threadpool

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


class Turns:
    """Runs functions in threads, `limits.heavy_requests` at a time, in order of arrival."""

    def __init__(self, limits: Limits) -> None:
        self._running = asyncio.Semaphore(limits.heavy_requests)
        self._waiting = Places(limits.waiting_requests, "requests waiting")
        self._patience = limits.waiting_seconds

    async def run(self, work: Callable[[], T]) -> T:
        """Refuses if too many wait, or if no turn comes in time."""
        try:
            with self._waiting:
                async with asyncio.timeout(self._patience):
                    await self._running.acquire()
            try:
                return await run_in_threadpool(work)
            finally:
                self._running.release()
        except TimeoutError:
            why = f"was busy for {self._patience} seconds"
        except asyncio.CancelledError:  # only by a shutdown, which would otherwise send a bare 500
            why = "is stopping"
        raise Refusal("busy", f"The server {why}. Try again shortly.")

    async def resume(self, work: Callable[[], T]) -> T:
        """Waits as long as it takes, for a reply that has begun and can no longer be refused."""
        async with self._running:
            return await run_in_threadpool(work)
