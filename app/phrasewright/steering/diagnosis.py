"""When nothing fits: which constraint is to blame, and what would work.

Every suggestion has been tried: it draws a phrase, and its count is exact.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from phrasewright.engine import Query
from phrasewright.errors import BadInput, NoPhrase, Suggestion
from phrasewright.limits import MAX_LENGTH
from phrasewright.plan import Plan
from phrasewright.steering.constraints import Constraint, as_flag
from phrasewright.steering.spelling import near_spellings

Changes = dict[str, Any]

_SUGGESTIONS = 3
_SUSPECTS = 12  # constraints tried one at a time; each costs a pass or two
_NEARBY = 12  # lengths tried on each side


def explain(plan: Plan) -> NoPhrase:
    query = plan.query
    if plan.weighing.roots:
        message = "No phrase was found that fits without repeating an n-gram."
        changes = chain([{"allow_repeats": True}], _looser(query))
        return NoPhrase(message, "allow_repeats", _suggest(query, changes))
    if lacking := next((c for c in query.constraints if c.unknown), None):
        return _unknown_word(query, lacking)
    bare = _without(query, query.constraints)
    if not query.constraints or not _fits(query, bare):
        changes = chain(_looser(query), _looser_without(query, bare))
        return NoPhrase(*_shape_fault(query, bare), _suggest(query, changes))
    culprits, message = _culprits(query)
    suggestions = _suggest(query, _looser(query), _SUGGESTIONS - 1)
    dropped = chain((_without(query, [c]) for c in culprits), [_without(query, culprits), bare])
    return NoPhrase(message, culprits[0].option, suggestions + _suggest(query, dropped, 1))


def _unknown_word(query: Query, constraint: Constraint) -> NoPhrase:
    word, corpus = constraint.unknown[0], query.engine.library.corpus
    near = near_spellings(word, corpus.vocabulary)
    message = f"No phrase fits {constraint}: {word!r} is not in the corpus."
    if near:
        message += f" Did you mean {' or '.join(map(repr, near))}?"

    def respelled(other: str) -> Changes:
        if constraint.option == "at":
            value = f"{constraint.value.partition('=')[0]}={other}"
        else:
            typed = (each.typed for each in query.engine.lexicon.run(constraint.value))
            value = " ".join(other if each == word else each for each in typed)
        rest = _without(query, [constraint])[constraint.option]
        return {constraint.option: value if rest is None else [*rest, value]}

    dropped = _without(query, [c for c in query.constraints if c.unknown])
    suggestions = _suggest(query, chain(map(respelled, near), [dropped]))
    return NoPhrase(message, constraint.option, suggestions)


def _shape_fault(query: Query, bare: Changes) -> tuple[str, str]:
    """Why no phrase exists even without steering, and the option to blame."""
    shape = query.shape
    length = query.steering.length or shape.lengths[0]
    if not len(query.grams):
        return f"No phrase exists: the corpus has no run of {shape.ngram} tokens.", "ngram"
    if query.whole and _fits(query, bare | {"fragment": True}):
        return f"No phrase of length {length} begins and ends where a sentence does.", "fragment"
    return (
        f"No phrase exists at --length {length} --ngram {shape.ngram} --max-copy {shape.max_copy}: "
        "the corpus is too small, or repeats too few of its own runs.",
        "max_copy",
    )


def _culprits(query: Query) -> tuple[list[Constraint], str]:
    """A set of constraints that allows no phrase, as small as a bounded search can make it."""
    culprits = list(query.constraints)
    for suspect in query.constraints[:_SUSPECTS]:
        others = [c for c in query.constraints if c is suspect or c not in culprits]
        if len(culprits) > 1 and not _fits(query, _without(query, others)):
            culprits.remove(suspect)
    if len(culprits) > 1:
        named = ", ".join(map(str, culprits[:-1][:_SUSPECTS]))
        return culprits[::-1], f"No phrase fits {named} and {culprits[-1]} together."
    [culprit] = culprits
    if query.whole and (why := _never_at_bound(query, culprit)):
        return culprits, f"No phrase fits {culprit}: {why}, and --fragment lifts that rule."
    return culprits, f"No phrase fits {culprit}."


def _never_at_bound(query: Query, constraint: Constraint) -> str:
    corpus = query.engine.library.corpus
    if constraint.option not in ("start", "end"):
        return ""
    words = query.engine.lexicon.run(constraint.value)
    word, bound, verb = (
        (words[0], corpus.opens, "open")
        if constraint.option == "start"
        else (words[-1], corpus.closes, "end")
    )
    if word.tokens[corpus.tokens[bound]].any():
        return ""
    return f"{word.typed!r} never {verb}s a sentence in the corpus, as a phrase must"


def _without(query: Query, constraints: Iterable[Constraint]) -> Changes:
    changes: Changes = {}
    for constraint in constraints:
        values = changes.get(constraint.option, getattr(query.steering, constraint.option))
        several = isinstance(values, list | tuple)
        changes[constraint.option] = (
            [v for v in values if v != constraint.value] if several else None
        )
    return changes


def _looser(query: Query) -> Iterator[Changes]:
    """Changes that keep every constraint, the mildest first, and then several at once."""
    shape = query.shape
    if query.whole:
        yield {"fragment": True}
    yield from _higher_limit(query)
    yield from _other_length(query, {})
    for ngram in dict.fromkeys([shape.ngram - 1, shape.ngram // 2, 2]):
        if 2 <= ngram < shape.ngram and _fits(query, {"ngram": ngram}):
            yield {"ngram": ngram}
            return
    if shape.ngram > 2:
        yield from _other_length(query, {"ngram": 2})
    if query.whole:
        yield from _other_length(query, {"ngram": 2, "fragment": True})


def _looser_without(query: Query, dropped: Changes) -> Iterator[Changes]:
    if dropped:
        bare = Query(query.engine, query.steering.but(**dropped))
        yield from (dropped | changes for changes in _looser(bare))


def _higher_limit(query: Query) -> Iterator[Changes]:
    """The least copy limit that allows a phrase and still forbids copying a whole one."""
    fails, most = query.shape.max_copy, query.shape.lengths[-1] - 1
    stride = 1
    while fails < most and not _fits(query, {"max_copy": min(fails + stride, most)}):
        fails, stride = fails + stride, 2 * stride
    works = min(fails + stride, most)
    while works - fails > 1:
        middle = (fails + works) // 2
        fails, works = (fails, middle) if _fits(query, {"max_copy": middle}) else (middle, works)
    if fails < works:
        yield {"max_copy": works}


def _other_length(query: Query, changes: Changes) -> Iterator[Changes]:
    """The nearest length that allows a phrase, if possible one that the copy limit bears on."""
    low, high = query.shape.lengths[0], query.shape.lengths[-1]
    ngram = changes.get("ngram", query.shape.ngram)
    tried = {*range(ngram, ngram + 2 * _NEARBY), *range(low - _NEARBY, high + _NEARBY + 1)}
    lengths = sorted(n for n in tried if ngram <= n <= MAX_LENGTH and not low <= n <= high)
    try:
        found = Query(query.engine, query.steering.but(**changes)).feasible(lengths)
    except BadInput:
        return
    if found:
        best = min(found, key=lambda n: (n <= query.shape.max_copy, max(low - n, n - high)))
        yield changes | {"length": best}


def _fits(query: Query, changes: Changes) -> bool:
    try:
        return bool(Query(query.engine, query.steering.but(**changes)).feasible())
    except BadInput:
        return False


def _suggest(query: Query, tried: Iterable[Changes], most: int = _SUGGESTIONS) -> list[Suggestion]:
    return list(islice(filter(None, (_try(query, changes) for changes in tried)), most))


def _try(query: Query, changes: Changes) -> Suggestion | None:
    try:
        changed = Query(query.engine, query.steering.but(**changes))
        if not Plan(changed).roots:
            return None
        count = changed.count()
    except BadInput:
        return None
    before, after = ({str(c): c for c in each.constraints} for each in (query, changed))
    options = {constraint.option for constraint in query.constraints}
    added = [as_flag(option, value) for option, value in changes.items() if option not in options]
    added += [text for text in after if text not in before]
    dropped = [text for text in before if text not in after]
    how = " ".join(added)
    if len(after) < len(before):
        how = f"Leaving out {' '.join(dropped)}" + (f", with {how}," if how else "")
    phrases = "1 phrase" if count == 1 else f"{count:,} phrases"
    return Suggestion(f"{how} gives {phrases}.", changes, str(count))
