"""Phrases whose `log_prob` is found when it is first read, because that takes a pass."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from phrasewright.results import Phrase

_AT_HAND = frozenset({"text", "tokens", "longest_copy", "sources"})


@dataclass(eq=False, repr=False)
class _Deferred(Phrase):
    """Becomes a plain `Phrase` at any use that could tell it from one."""

    def __getattribute__(self, name: str) -> Any:
        if name not in _AT_HAND:
            fields = object.__getattribute__(self, "__dict__")
            if callable(find := fields["log_prob"]):
                fields["log_prob"] = find()
            object.__setattr__(self, "__class__", Phrase)
        return object.__getattribute__(self, name)


def defer(phrase: Phrase, log_prob: Callable[[], float]) -> None:
    vars(phrase)["log_prob"] = log_prob
    phrase.__class__ = _Deferred
