"""Lets a caller stop long work, or refuse it before it begins.

Passes, draws and searches look up between their kernels.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_GLANCE = 0.05  # seconds between looks, while another thread makes what this one needs

_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)
_allowance: ContextVar[int | None] = ContextVar("allowance", default=None)


class Heavy(Exception):
    """The work would pass the allowance of `lightly`. What it has made so far is kept."""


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


@contextmanager
def lightly(arcs: int) -> Iterator[None]:
    """Within this context, passes may read `arcs` in all, and none waits long for another thread.

    `Heavy` is raised before the pass that would read more begins.
    """
    token = _allowance.set(arcs)
    try:
        yield
    finally:
        _allowance.reset(token)


def announce(arcs: int) -> None:
    """Called before work that takes about as long as a pass takes to read `arcs`."""
    if (left := _allowance.get()) is not None:
        if arcs > left:
            raise Heavy
        _allowance.set(left - arcs)


@contextmanager
def holding(lock: "threading.Lock") -> Iterator[None]:
    """Take a lock that may be held for long. The wait can be stopped."""
    while not lock.acquire(timeout=_GLANCE):
        check_time()
        if _allowance.get() is not None:
            raise Heavy
    try:
        yield
    finally:
        lock.release()


class once(Generic[T]):
    """A `cached_property` for long work. Python 3.11's has one lock for all of its instances."""

    def __init__(self, make: Callable[[Any], T]) -> None:
        self._make, self._name, self.__doc__ = make, make.__name__, make.__doc__

    def __get__(self, instance: object, _: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        known = vars(instance)
        with holding(known.setdefault(f"{self._name} lock", threading.Lock())):
            if self._name not in known:
                known[self._name] = self._make(instance)
        made: T = known[self._name]
        return made
