"""What can go wrong. Every message names the cause and the cure."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from corpora.errors import CorpusError

SIGNALLED = 128  # a shell reports death by a signal as this plus its number


class PhrasewrightError(Exception):
    """`field` is the option to blame, spelled as in the API, if there is one.

    >>> try:
    ...     Model.build().generate(length=1)
    ... except PhrasewrightError as error:
    ...     print(error.field)
    length
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.message, self.field = message, field


class BadInput(PhrasewrightError, ValueError):
    """A source, model file or option cannot be used.

    >>> try:
    ...     Model.build().generate(strat="we")
    ... except BadInput as error:
    ...     print(error)
    There is no option called strat. Did you mean start?
    """


class OverLimit(BadInput):
    """The work asked for passes a stated limit.

    >>> try:
    ...     Model.build().count(syllables=2000, contains=list("abcdefgh"))
    ... except OverLimit as error:
    ...     print(error.field)
    contains
    """


@dataclass(frozen=True)
class Suggestion:
    """Options that, put in place of those given, allow `count` phrases (a decimal string).

    On a corpus of over 300,000 tokens there may be far more.

    >>> try:
    ...     Model.build().generate(contains="freedmo")
    ... except NoPhrase as error:
    ...     print(error.suggestions[0].changes)
    {'contains': ['freedom']}
    """

    message: str
    changes: dict[str, Any]
    count: str


class NoPhrase(PhrasewrightError):
    """No phrase meets every constraint. `message` says why, and `suggestions` what would work.

    >>> try:
    ...     Model.build().generate(end="the")
    ... except NoPhrase as error:
    ...     print(error.field)
    end
    """

    def __init__(
        self, message: str, field: str | None = None, suggestions: Sequence[Suggestion] = ()
    ) -> None:
        super().__init__(message, field)
        self.suggestions = tuple(suggestions)

    def __str__(self) -> str:
        return "\n  ".join([self.message, *(change.message for change in self.suggestions)])


@contextmanager
def as_bad_input(field: str | None) -> Iterator[None]:
    """Report the failures of `corpora` as this package's own."""
    try:
        yield
    except CorpusError as error:
        raise BadInput(str(error), field) from None
