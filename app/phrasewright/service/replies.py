"""Replies, and what handles each kind of failure."""

from collections.abc import Mapping

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from phrasewright.drawing.output import SUFFIXES, Format
from phrasewright.errors import PhrasewrightError
from phrasewright.service.failures import STATUSES, ErrorReply, Refusal, as_error

JSON, NDJSON = "application/json", "application/x-ndjson"
MUSIC = {
    "midi": "audio/midi",
    "abc": "text/vnd.abc",
    "musicxml": "application/vnd.recordare.musicxml+xml",
}
# Generators of clients know these two types, and not those that are more exact.
TEXT, BYTES = "text/plain", "application/octet-stream"

_HEADERS = {"unauthorized": {"WWW-Authenticate": "Bearer"}, "busy": {"Retry-After": "1"}}


def reply(value: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(orjson.dumps(value), status, headers, JSON)


def download(http: Request, content: bytes, format: Format) -> Response:
    name = {"Content-Disposition": f'attachment; filename="melodies{SUFFIXES[format]}"'}
    return Response(content, 200, name, label(http, MUSIC[format], BYTES))


def label(http: Request, exact: str, general: str) -> str:
    return general if http.headers.get("accept") == general else exact


def failure_reply(http: Request, failure: Exception) -> Response:
    error = as_error(failure)
    status, headers = STATUSES[error.code], _HEADERS.get(error.code)
    preferences = http.headers.get("prefer", "").replace(" ", "").split(",")
    if status < 500 and "status=200" in preferences:
        status, headers = 200, {"Preference-Applied": "status=200", "Cache-Control": "no-store"}
    return reply(ErrorReply(error), status, headers)


def handle_failures(app: FastAPI) -> None:
    # The handler of `Exception` is the last resort: the server also logs what reaches it.
    for kind in (PhrasewrightError, MemoryError, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _handle)
    app.exception_handler(RequestValidationError)(_handle_parameter)
    app.exception_handler(HTTPException)(_handle_routing)


async def _handle(http: Request, failure: Exception) -> Response:
    return failure_reply(http, failure)


async def _handle_parameter(http: Request, failure: RequestValidationError) -> Response:
    fault = failure.errors()[0]
    name = str(fault["loc"][-1])
    rule = "is missing" if fault["type"] == "missing" else fault["msg"].removeprefix("Input ")
    return failure_reply(http, Refusal("bad_input", f"The parameter {name} {rule}.", name))


async def _handle_routing(http: Request, failure: HTTPException) -> Response:
    if failure.status_code != STATUSES["not_allowed"]:
        lost = Refusal("not_found", "There is no such route. /docs lists them.")
        return failure_reply(http, lost)
    # The router names only the methods of the first route that has this path.
    template = getattr(http.scope.get("route"), "path", None)
    allowed = ", ".join(http.app.openapi()["paths"].get(template, ["get"])).upper()
    wrong = Refusal("not_allowed", f"This route does not take {http.method}. Use {allowed}.")
    response = failure_reply(http, wrong)
    response.headers["Allow"] = allowed
    return response
