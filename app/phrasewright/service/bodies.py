"""Reads the bodies of requests, within their limits."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import orjson
from fastapi import Request
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.types import Message

from phrasewright.errors import BadInput
from phrasewright.request import SomeOptions, parse
from phrasewright.service.limits import Limits
from phrasewright.service.replies import Refusal


def capped(http: Request, most: int, patience: float | None = None) -> Request:
    """The request, refusing a body of over `most` bytes or one silent for `patience` seconds."""
    received = 0

    async def receive() -> Message:
        nonlocal received
        try:
            message = await asyncio.wait_for(http.receive(), patience)
        except TimeoutError:
            raise BadInput(f"The body stalled for {patience} seconds. Send it again.") from None
        received += len(message.get("body", b""))
        if received > most:
            raise _too_large(most)
        return message

    if int(http.headers.get("content-length", 0)) > most:
        raise _too_large(most)
    return Request(http.scope, receive)


def _too_large(most: int) -> Refusal:
    return Refusal(
        "too_large",
        f"The body is over the limit of {most:,} bytes. Send less, or use the command line.",
    )


def parse_json(options: type[SomeOptions], body: bytes) -> SomeOptions:
    """Read a body as JSON whatever type it claims, since `curl -d` calls it a form."""
    try:
        values = orjson.loads(body.strip() or b"{}")
    except orjson.JSONDecodeError as error:
        raise BadInput(f"The body is not JSON: {error}. Send a JSON object in UTF-8.") from None
    if not isinstance(values, dict):
        raise BadInput("The body is not a JSON object. Send the options by name, in braces.")
    try:
        return parse(options, values)
    except RecursionError:
        raise BadInput("The body is nested too deeply. Send plain values and lists.") from None


def is_multipart(http: Request) -> bool:
    return http.headers.get("content-type", "").lower().startswith("multipart/form-data")


@asynccontextmanager
async def read_form(http: Request, limits: Limits) -> AsyncIterator[FormData]:
    """A multipart body. Large files wait on disk until the block ends."""
    upload = capped(http, limits.upload_bytes, limits.waiting_seconds)
    try:
        form = await upload.form(max_files=limits.upload_files)
    except BadInput:
        raise
    except (HTTPException, ValueError) as error:
        why = str(getattr(error, "detail", error)).rstrip(".")
        raise BadInput(
            f"The form cannot be read: {why}. Send multipart/form-data with up to "
            f"{limits.upload_files:,} files; a zip file can hold more.",
            "files",
        ) from None
    try:
        yield form
    finally:
        await form.close()
