"""Lets a caller stop long work. Passes, draws and searches look up between their kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """Within this context, work calls `watcher` often, and ends with whatever that raises."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def check_time() -> None:
    _watcher.get()()
