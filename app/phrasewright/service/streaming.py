"""A reply that is sent as it is drawn."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from functools import partial

import orjson
from fastapi.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from phrasewright.errors import PhrasewrightError
from phrasewright.service.failures import ErrorReply, as_error
from phrasewright.service.state import State

_SHORT = 4096  # bytes


class Lines(StreamingResponse):
    """Takes a turn for each batch and none while it sends, so a slow reader holds no one up.

    Making one draws the first batches, while a failure can still have its own status. A
    short reply is drawn whole, so that its notes are complete for the header.
    """

    def __init__(self, state: State, batches: Iterator[bytes], independent: bool) -> None:
        self._state, self._independent = state, independent
        first = next(batches, b"") + next(batches, b"")
        while len(first) < _SHORT and (more := next(batches, b"")):
            first += more
        super().__init__(self._chunks(first, batches))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            async with asyncio.timeout(self._state.limits.waiting_seconds):
                await send(message)

        with self._state.streams, suppress(TimeoutError):
            await super().__call__(scope, receive, send_in_time)

    async def _chunks(self, chunk: bytes, rest: Iterator[bytes]) -> AsyncIterator[bytes]:
        turn = self._state.turn()
        try:
            while chunk:
                yield chunk
                if self._independent:  # a search has the time once, and plain draws anew
                    turn.spent = 0.0
                chunk = await turn.resume(partial(next, rest, b""))
        except (PhrasewrightError, MemoryError) as failure:
            yield orjson.dumps(ErrorReply(as_error(failure))) + b"\n"
