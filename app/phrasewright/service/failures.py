"""The one shape that every failure takes, and how messages are worded."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from phrasewright.errors import NoPhrase, OverLimit, PhrasewrightError, Suggestion
from phrasewright.respelling import as_keys

STATUSES = {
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
    "interrupted": 500,
    "storage": 507,
}


@dataclass
class Error:
    """`field` is the option to blame. A suggestion's `changes`, laid over the request, work."""

    code: Annotated[str, Field(json_schema_extra={"enum": [*STATUSES]})]
    message: str
    field: str | None
    suggestions: list[Suggestion]


@dataclass
class ErrorReply:
    error: Error


class Refusal(PhrasewrightError):
    """A failure that only the service has."""

    def __init__(self, code: str, message: str, field: str | None = None) -> None:
        super().__init__(message, field)
        self.code = code


def storage_failure(error: OSError) -> Refusal:
    """Told without the path, which is no client's business."""
    return Refusal(
        "storage",
        f"The server cannot use its disk: {error.strerror}. "
        "Free some space there, or set PHRASEWRIGHT_HOME to a writable folder.",
    )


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
    code = "over_limit" if isinstance(failure, OverLimit) else "bad_input"
    return Error(failure.code if isinstance(failure, Refusal) else code, message, field, [])
