"""When nothing fits: which constraint is to blame, and what would work.

Every suggestion has been tried: it draws a phrase, and its count is exact.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from phrasewright.drawing.distribution import Distribution
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.vetoes import veto_of
from phrasewright.errors import BadInput, NoPhrase, Suggestion
from phrasewright.limits import MAX_LENGTH
from phrasewright.steering.constraints import Constraint, as_flag
from phrasewright.steering.spelling import near_spellings

Changes = dict[str, Any]

_SUGGESTIONS = 3
_LARGE_CORPUS = 500_000  # tokens; past this a pass takes long enough that one suggestion will do
_SUSPECTS = 12  # constraints tried one at a time; each costs a pass or two
_NEARBY = 12  # lengths tried on each side


def explain(distribution: Distribution) -> NoPhrase:
    selection = distribution.selection
    if distribution.fitting and selection.built.indexed.corpus.kind == "melody":
        message = "No melody was found that fits without copying the corpus in another key."
        changes = chain([{"max_copy": selection.shape.max_copy + 1}], _one_looser(selection))
        return NoPhrase(message, "max_copy", _suggest(selection, changes))
    if distribution.fitting and veto_of(selection.built, selection.shape):
        loops = "repeating an n-gram or " if selection.distinct else ""
        message = (
            f"No phrase fits without {loops}copying a passage together with its dropped words."
        )
        longer: list[dict[str, Any]] = [{"max_copy": selection.shape.max_copy + 1}]
        changes = chain([{"allow_repeats": True}], longer, _one_looser(selection))
        return NoPhrase(message, "max_copy", _suggest(selection, changes))
    if distribution.fitting:
        message = "No phrase was found that fits without repeating an n-gram."
        changes = chain([{"allow_repeats": True}], _one_looser(selection))
        return NoPhrase(message, "allow_repeats", _suggest(selection, changes))
    if lacking := next((c for c in selection.constraints if c.unknown), None):
        return _unknown_word(selection, lacking)
    message, culprits = _blame(selection)
    message = " ".join([message, *(culprit.note for culprit in culprits if culprit.note)])
    suggestions = _suggest(selection, _one_looser(selection)) or _suggest(
        selection, _two_looser(selection), 1
    )
    if not suggestions or (culprits and not _is_large(selection)):
        suggestions += _suggest(selection, _fewer(selection, culprits), 1)
    if not suggestions:
        message += " Use a longer corpus."
    looser = [option for suggestion in suggestions for option in suggestion.changes]
    return NoPhrase(
        message, culprits[0].option if culprits else next(iter(looser), None), suggestions
    )


def _blame(selection: Selection) -> tuple[str, list[Constraint]]:
    """Why nothing fits, and the constraints at fault. With none, the sizes are."""
    for constraint in selection.constraints if selection.whole else []:
        if why := _never_at_bound(selection, constraint):
            return f"No phrase fits {constraint}: {why}, and --fragment lifts that rule.", [
                constraint
            ]
    bare = _without(selection, selection.constraints)
    if not selection.constraints or not _fits(selection, bare):
        return _size_fault(selection, bare), []
    *others, last = culprits = _culprits(selection)
    if not others:
        return f"No phrase fits {last}.", culprits
    named = ", ".join(map(str, others[:_SUSPECTS]))
    return f"No phrase fits {named} and {last} together.", culprits[::-1]


def _unknown_word(selection: Selection, constraint: Constraint) -> NoPhrase:
    word, corpus = constraint.unknown[0], selection.built.indexed.corpus
    near = near_spellings(word, corpus.vocabulary)
    message = f"No phrase fits {constraint}: {word!r} is not in the corpus."
    if near:
        message += f" Did you mean {' or '.join(map(repr, near))}?"

    def respelled(other: str) -> Changes:
        if constraint.option == "at":
            value = f"{constraint.value.partition('=')[0]}={other}"
        else:
            typed = (each.typed for each in selection.built.lexicon.run(constraint.value))
            value = " ".join(other if each == word else each for each in typed)
        rest = _without(selection, [constraint])[constraint.option]
        return {constraint.option: value if rest is None else [*rest, value]}

    lacking = [c for c in selection.constraints if c.unknown]
    suggestions = _suggest(selection, map(respelled, near))
    if selection.whole and not suggestions:
        suggestions = _suggest(
            selection, (respelled(other) | {"fragment": True} for other in near), 1
        )
    if not suggestions or not _is_large(selection):
        suggestions += _suggest(selection, _fewer(selection, lacking), 1)
    return NoPhrase(message, constraint.option, suggestions)


def _size_fault(selection: Selection, bare: Changes) -> str:
    """Why no phrase exists even without steering."""
    shape = selection.shape
    length = selection.steering.length or shape.lengths[0]
    if not len(selection.grams):
        return f"No phrase exists: the corpus has no run of {shape.ngram} tokens."
    if selection.whole and _fits(selection, bare | {"fragment": True}):
        return f"No phrase of length {length} begins and ends where a sentence does."
    return (
        f"No phrase exists at --length {length} --ngram {shape.ngram} --max-copy {shape.max_copy}: "
        "the corpus is too small, or repeats too few of its own runs."
    )


def _culprits(selection: Selection) -> list[Constraint]:
    """A set of constraints that allows no phrase, as small as a bounded search can make it."""
    culprits = list(selection.constraints)
    for suspect in selection.constraints[:_SUSPECTS]:
        others = [c for c in selection.constraints if c is suspect or c not in culprits]
        if len(culprits) > 1 and not _fits(selection, _without(selection, others)):
            culprits.remove(suspect)
    return culprits


def _never_at_bound(selection: Selection, constraint: Constraint) -> str:
    corpus = selection.built.indexed.corpus
    if constraint.option not in ("start", "end"):
        return ""
    words = selection.built.lexicon.run(constraint.value)
    word, bound, verb = (
        (words[0], corpus.opens, "open")
        if constraint.option == "start"
        else (words[-1], corpus.closes, "end")
    )
    if word.tokens[corpus.tokens[bound]].any():
        return ""
    return f"{word.typed!r} never {verb}s a sentence in the corpus, as a phrase must"


def _without(selection: Selection, constraints: Iterable[Constraint]) -> Changes:
    changes: Changes = {}
    for constraint in constraints:
        values = changes.get(constraint.option, getattr(selection.steering, constraint.option))
        several = isinstance(values, list | tuple)
        changes[constraint.option] = (
            [v for v in values if v != constraint.value] if several else None
        )
    return changes


def _one_looser(selection: Selection) -> Iterator[Changes]:
    """Single changes that keep every constraint, the mildest first."""
    ngram = selection.shape.ngram
    yield from _higher_limit(selection)
    if selection.whole:
        yield {"fragment": True}
    yield from _other_length(selection, {})
    shorter = (n for n in dict.fromkeys([ngram - 1, ngram // 2, 2]) if 2 <= n < ngram)
    yield from islice(({"ngram": n} for n in shorter if _fits(selection, {"ngram": n})), 1)


def _two_looser(selection: Selection) -> Iterator[Changes]:
    """Another length, together with the loosest of the other settings."""
    loosest: Changes = {"ngram": 2} if selection.shape.ngram > 2 else {}
    if loosest:
        yield from _other_length(selection, loosest)
    if selection.whole:
        yield from _other_length(selection, loosest | {"fragment": True})


def _fewer(selection: Selection, culprits: list[Constraint]) -> Iterator[Changes]:
    """Ever more constraints left out, and at last other sizes too."""
    yield from (_without(selection, [culprit]) for culprit in culprits[:_SUSPECTS])
    if len(culprits) > 1:
        yield _without(selection, culprits)
    if dropped := _without(selection, selection.constraints):
        yield dropped
        bare = Selection(selection.built, selection.steering.but(**dropped))
        yield from (dropped | changes for changes in chain(_one_looser(bare), _two_looser(bare)))


def _higher_limit(selection: Selection) -> Iterator[Changes]:
    """The least copy limit that allows a phrase and still forbids copying a whole one."""
    fails, most = selection.shape.max_copy, selection.shape.lengths[-1] - 1
    stride = 1
    while fails < most and not _fits(selection, {"max_copy": min(fails + stride, most)}):
        fails, stride = fails + stride, 2 * stride
    works = min(fails + stride, most)
    while works - fails > 1:
        middle = (fails + works) // 2
        fails, works = (
            (fails, middle) if _fits(selection, {"max_copy": middle}) else (middle, works)
        )
    if fails < works:
        yield {"max_copy": works}


def _other_length(selection: Selection, changes: Changes) -> Iterator[Changes]:
    """The nearest length that allows a phrase, if possible one that the copy limit bears on."""
    low, high = selection.shape.lengths[0], selection.shape.lengths[-1]
    ngram = changes.get("ngram", selection.shape.ngram)
    tried = {*range(ngram, ngram + 2 * _NEARBY), *range(low - _NEARBY, high + _NEARBY + 1)}
    lengths = sorted(n for n in tried if ngram <= n <= MAX_LENGTH and not low <= n <= high)
    try:
        found = Selection(selection.built, selection.steering.but(**changes)).feasible(lengths)
    except BadInput:
        return
    if found:
        best = min(found, key=lambda n: (n <= selection.shape.max_copy, max(low - n, n - high)))
        yield changes | {"length": best}


def _fits(selection: Selection, changes: Changes) -> bool:
    try:
        return bool(Selection(selection.built, selection.steering.but(**changes)).feasible())
    except BadInput:
        return False


def _suggest(
    selection: Selection, tried: Iterable[Changes], most: int = _SUGGESTIONS
) -> list[Suggestion]:
    working = filter(None, (_try(selection, changes) for changes in tried))
    return list(islice(working, 1 if _is_large(selection) else most))


def _is_large(selection: Selection) -> bool:
    return len(selection.built.indexed.corpus.tokens) > _LARGE_CORPUS


def _try(selection: Selection, changes: Changes) -> Suggestion | None:
    try:
        changed = Selection(selection.built, selection.steering.but(**changes))
        if not Distribution(changed).variables:
            return None
        count = changed.count()
    except BadInput:
        return None
    before, after = ({str(c): c for c in each.constraints} for each in (selection, changed))
    options = {constraint.option for constraint in selection.constraints}
    added = [as_flag(option, value) for option, value in changes.items() if option not in options]
    added += [text for text in after if text not in before]
    dropped = [text for text in before if text not in after]
    how = " ".join(added)
    if len(after) < len(before):
        how = f"Leaving out {' '.join(dropped)}" + (f", with {how}," if how else "")
    phrases = "1 phrase" if count == 1 else f"{count:,} phrases"
    return Suggestion(f"{how} gives {phrases}.", changes, str(count))
