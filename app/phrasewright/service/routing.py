"""What every route of the API does first: admit the caller, then read the body within limits.

A route declares its body as a parameter, which FastAPI documents. It is read here because FastAPI
would do so before any check of the key, without a limit, and only if it is labelled as JSON.
"""

import asyncio
from collections.abc import AsyncGenerator, Callable, Coroutine
from typing import Any, get_origin

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, MutableHeaders
from starlette.formparsers import MultiPartException, MultiPartParser

from corpora.sources.gathering import Upload, display_name
from phrasewright.errors import BadInput
from phrasewright.request import Options, parse
from phrasewright.service.failures import Refusal, storage_failure
from phrasewright.service.guard import admit
from phrasewright.service.openapi import FORM, OR_FORM, failures
from phrasewright.service.replies import JSON
from phrasewright.service.schemas import NewModel
from phrasewright.service.state import state_of

_SMALL_BYTES = 20_000  # take less time to parse than to hand to a thread


def api_router(tag: str) -> APIRouter:
    """Routes under /v1. Add the router to those of `app.py`."""
    refusals = failures(401, 403, 404, 409, 413, 422, 429, 507)
    return APIRouter(prefix="/v1", tags=[tag], responses=refusals, route_class=_Route)


def files_of(http: Request) -> list[Upload]:
    """The `files` of a form, for a route that declares one with `OR_FORM`."""
    return getattr(http.state, "files", [])


class _Route(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        options: Any = self.body_field and self.body_field.field_info.annotation
        if options:  # or pydantic would warn, once FastAPI has stopped silencing it
            options.model_config["defer_build"] = False
        takes_form = self.openapi_extra == OR_FORM

        async def admitted(http: Request) -> Response:
            await admit(http)
            if not options:
                return await handle(http)
            state, label = state_of(http), http.headers.get("content-type", "").lower()
            if takes_form and label.startswith(FORM):
                with state.uploads:
                    return await handle(_Read(http, await _read_form(http, options)))
            if issubclass(options, NewModel):
                with state.uploads:
                    return await handle(await _read_json(http, options, state.limits.text_bytes))
            return await handle(await _read_json(http, options, state.limits.body_bytes))

        return admitted


class _Read(Request):
    """A request whose body has been read and checked."""

    def __init__(self, http: Request, asked: Options) -> None:
        MutableHeaders(scope=http.scope)["content-type"] = JSON
        super().__init__(http.scope, http.receive)
        self._asked = asked

    async def body(self) -> bytes:
        return b"{}"

    async def json(self) -> Options:
        return self._asked


async def _chunks(http: Request, most: int) -> AsyncGenerator[bytes, None]:
    stated, received = int(http.headers.get("content-length", 0)), 0
    stream, patience = http.stream(), state_of(http).limits.waiting_seconds
    while max(stated, received) <= most:
        try:
            async with asyncio.timeout(patience):
                chunk = await anext(stream, None)
        except TimeoutError:
            raise BadInput(f"The body stalled for {patience} seconds. Send it again.") from None
        if chunk is None:
            return
        received += len(chunk)
        yield chunk
    raise Refusal(
        "too_large",
        f"The body is over the limit of {most:,} bytes. Send less, or use the command line.",
    )


async def _read_json(http: Request, options: type[Options], most: int) -> _Read:
    """Whatever type the body claims, since `curl -d` calls it a form."""
    body = b"".join([chunk async for chunk in _chunks(http, most)])
    if len(body) <= _SMALL_BYTES:
        return _Read(http, _parse_json(options, body))
    return _Read(http, await run_in_threadpool(_parse_json, options, body))


def _parse_json(options: type[Options], body: bytes) -> Options:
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


class _FormParser(MultiPartParser):
    """Starlette's takes a body that stops short for a whole one."""

    ended = False

    def on_end(self) -> None:
        self.ended = True


async def _read_form(http: Request, options: type[Options]) -> Options:
    limits = state_of(http).limits
    most, files = limits.upload_bytes, limits.upload_files
    parser = _FormParser(http.headers, _chunks(http, most), max_files=files)
    parser.max_part_size = most
    try:
        form = await parser.parse()
    except BadInput:
        raise
    except OSError as error:  # large files wait on disk
        raise storage_failure(error) from None
    except (MultiPartException, ValueError) as error:
        raise BadInput(
            f"The form cannot be read: {str(error).rstrip('.')}. Send {FORM} with up to "
            f"{files:,} files; a zip file can hold more.",
            "files",
        ) from None
    try:
        if not parser.ended:
            raise BadInput("The form is cut short before its last boundary. Send it again.")
        return await run_in_threadpool(_parse_form, http, options, form)
    finally:
        await form.close()


def _parse_form(http: Request, options: type[Options], form: FormData) -> Options:
    fields: dict[str, Any] = {}
    http.state.files = []
    for name, part in form.multi_items():
        field = options.model_fields.get(name)
        if name == "files" and not isinstance(part, str):
            shown = display_name(part.filename or "")[-200:]
            http.state.files.append(Upload(shown, part.file.read()))
        elif part == "":
            continue
        elif name == "files" or not isinstance(part, str):
            raise BadInput("Attach each file as `files`: curl -F files=@book.txt", name)
        elif field and get_origin(field.annotation) is tuple:
            fields.setdefault(name, []).append(part)
        else:
            fields[name] = part
    return parse(options, fields)
