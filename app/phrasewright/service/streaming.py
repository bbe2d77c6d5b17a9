"""Phrases as NDJSON, sent as they are drawn."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import suppress
from functools import partial

import orjson
from fastapi.responses import Response, StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from phrasewright.drawing.stream import Stream
from phrasewright.errors import PhrasewrightError
from phrasewright.service.drawing import Drawing
from phrasewright.service.replies import NDJSON, as_error
from phrasewright.service.schemas import ErrorReply
from phrasewright.service.state import State
from phrasewright.service.work import Stopwatch

SEED_HEADER, NOTES_HEADER = "Phrasewright-Seed", "Phrasewright-Notes"
_NOTE_CHARS = 300  # clients refuse long headers


def headers_of(stream: Stream) -> dict[str, str]:
    """The seed and notes, for the formats that have no place for them."""
    notes = [note[:_NOTE_CHARS] for note in stream.notes]
    return {SEED_HEADER: str(stream.seed), NOTES_HEADER: json.dumps(notes)}


class Lines(Response):
    """Takes a turn for each batch and none while it sends, so a slow reader holds no one up."""

    def __init__(self, state: State, begin: Callable[[], Drawing]) -> None:
        super().__init__()
        self._state, self._begin = state, begin
        self._stopwatch = Stopwatch(state.limits.request_seconds)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            async with asyncio.timeout(self._state.limits.waiting_seconds):
                await send(message)

        with self._state.streams:
            # Until the first batch is drawn, a failure can still have its own status.
            stream, first, rest = await self._state.heavy.run(self._open, self._stopwatch)
            chunks = self._chunks(stream, first, rest)
            response = StreamingResponse(chunks, 200, headers_of(stream), NDJSON)
            with suppress(TimeoutError):
                await response(scope, receive, send_in_time)

    def _open(self) -> tuple[Stream, bytes, Iterator[bytes]]:
        drawing = self._begin()
        lines = drawing.lines()
        return drawing.stream, next(lines, b"") + next(lines, b""), lines

    async def _chunks(
        self, stream: Stream, chunk: bytes, rest: Iterator[bytes]
    ) -> AsyncIterator[bytes]:
        try:
            while chunk:
                yield chunk
                if stream.independent:  # a search has the time once, and plain draws anew
                    self._stopwatch.spent = 0.0
                chunk = await self._state.heavy.resume(partial(next, rest, b""), self._stopwatch)
        except (PhrasewrightError, MemoryError) as failure:
            yield orjson.dumps(ErrorReply(as_error(failure))) + b"\n"
