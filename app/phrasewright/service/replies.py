"""JSON replies, and the one shape that every failure takes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from phrasewright.errors import NoPhrase, OverLimit, PhrasewrightError
from phrasewright.respelling import as_keys
from phrasewright.service.schemas import Code, Error, ErrorReply

JSON, NDJSON, MIDI = "application/json", "application/x-ndjson", "audio/midi"

STATUSES: dict[Code, int] = {
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "not_allowed": 405,
    "not_ready": 409,
    "too_large": 413,
    "bad_input": 422,
    "no_phrase": 422,
    "over_limit": 422,
    "busy": 429,
    "internal": 500,
    "storage": 507,
}
_HEADERS: dict[Code, dict[str, str]] = {
    "unauthorized": {"WWW-Authenticate": "Bearer"},
    "busy": {"Retry-After": "1"},
}


class Refusal(PhrasewrightError):
    """A failure that only the service has."""

    def __init__(self, code: Code, message: str, field: str | None = None) -> None:
        super().__init__(message, field)
        self.code = code


def storage_failure(error: OSError) -> Refusal:
    """Told without the path, which is no client's business."""
    return Refusal(
        "storage",
        f"The server cannot use its disk: {error.strerror}. "
        "Free some space there, or set PHRASEWRIGHT_HOME to a writable folder.",
    )


def reply(value: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(orjson.dumps(value), status, headers, JSON)


def worded(message: str) -> str:
    """With options named as a body has them, between backticks."""
    # A message may quote its input, and a lone surrogate there cannot be written as JSON.
    return as_keys(message.encode(errors="replace").decode(), "`")


def notes_of(notes: Iterable[str]) -> list[str]:
    return list(map(worded, notes))


def as_error(failure: BaseException) -> Error:
    if isinstance(failure, MemoryError):
        failure = OverLimit("The server ran out of memory. Use a smaller corpus or request.")
    if not isinstance(failure, PhrasewrightError):
        failure = Refusal("internal", "The server failed. Its log has the cause; please report it.")
    message = worded(failure.message)
    field = (failure.field or "").encode(errors="replace").decode() or None
    if isinstance(failure, NoPhrase):
        changes = [replace(each, message=worded(each.message)) for each in failure.suggestions]
        return Error("no_phrase", message, field, changes)
    code: Code = "over_limit" if isinstance(failure, OverLimit) else "bad_input"
    return Error(failure.code if isinstance(failure, Refusal) else code, message, field, [])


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
