"""When no melody fills the bars: what is to blame, and what would work."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from phrasewright.drawing.bars.distribution import BarDistribution
from phrasewright.drawing.bars.selection import BarSelection
from phrasewright.errors import BadInput, NoPhrase, Suggestion
from phrasewright.request import Steering
from phrasewright.steering.constraints import as_flag
from phrasewright.storage.built_model import BuiltModel

_LARGE_CORPUS = 20_000  # notes; past this, other sizes take long enough that one suggestion will do
_SUSPECTS = 8


def bar_distribution(built: BuiltModel, steering: Steering) -> BarDistribution:
    """Raises `NoPhrase` unless a melody can be drawn."""
    selection = BarSelection(built, steering)
    distribution = BarDistribution(selection)
    if distribution.witness:
        return distribution
    tried = (_try(selection, *change) for change in _changes(selection))
    most = 1 if len(built.indexed.corpus.tokens) > _LARGE_CORPUS else 2
    suggestions = list(islice(filter(None, tried), most))
    tunes = selection.placed.repertoire.tunes[selection.manner.style]
    bars = f"{selection.bars} bar{'s' * (selection.bars > 1)} of {selection.manner.style}"
    steered = f" with {', '.join(map(str, selection.constraints[:_SUSPECTS]))}"
    why = " without copying the corpus in another key" if distribution.fits else ""
    message = (
        f"No melody fills {bars}{steered * bool(selection.constraints)}{why}. "
        f"The corpus has {tunes:,} such tune{'s' * (tunes > 1)}."
    )
    if not suggestions:
        message += " Add more, or use fewer constraints."
    raise NoPhrase(
        message, next(iter(suggestions[0].changes)) if suggestions else "bars", suggestions
    )


def _changes(selection: BarSelection) -> Iterator[tuple[str, dict[str, Any]]]:
    """Single changes, each with how it is typed."""
    steering, shape = selection.steering, selection.shape
    for constraint in selection.constraints[:_SUSPECTS]:
        values = getattr(steering, constraint.option)
        rest = [v for v in values if v != constraint.value] if isinstance(values, tuple) else None
        yield f"Leaving out {constraint}", {constraint.option: rest}
    if steering.length:
        yield "Leaving out --length", {"length": None}
    sizes = [("ngram", n) for n in dict.fromkeys([shape.ngram - 1, 2]) if 2 <= n < shape.ngram]
    sizes += [("max_copy", 2 * shape.max_copy), ("bars", selection.bars // 2 or 2)]
    for option, value in sizes:
        yield as_flag(option, value), {option: value}


def _try(selection: BarSelection, how: str, changes: dict[str, Any]) -> Suggestion | None:
    try:
        changed = BarSelection(selection.built, selection.steering.but(**changes))
        if not BarDistribution(changed).witness:
            return None
        count = changed.count()
    except BadInput:
        return None
    melodies = "1 melody" if count == 1 else f"{count:,} melodies"
    return Suggestion(f"{how} gives {melodies}.", changes, str(count))
