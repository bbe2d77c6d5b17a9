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
_LARGE_CORPUS = 500_000  # tokens; past this a pass takes long enough that one suggestion will do
_SUSPECTS = 12  # constraints tried one at a time; each costs a pass or two
_NEARBY = 12  # lengths tried on each side


def explain(plan: Plan) -> NoPhrase:
    query = plan.query
    if plan.weighing.roots:
        message = "No phrase was found that fits without repeating an n-gram."
        changes = chain([{"allow_repeats": True}], _one_looser(query))
        return NoPhrase(message, "allow_repeats", _suggest(query, changes))
    if lacking := next((c for c in query.constraints if c.unknown), None):
        return _unknown_word(query, lacking)
    message, culprits = _blame(query)
    message = " ".join([message, *(culprit.note for culprit in culprits if culprit.note)])
    suggestions = _suggest(query, _one_looser(query)) or _suggest(query, _two_looser(query), 1)
    if not suggestions or (culprits and not _is_large(query)):
        suggestions += _suggest(query, _fewer(query, culprits), 1)
    if not suggestions:
        message += " Use a longer corpus."
    looser = [option for suggestion in suggestions for option in suggestion.changes]
    return NoPhrase(
        message, culprits[0].option if culprits else next(iter(looser), None), suggestions
    )


def _blame(query: Query) -> tuple[str, list[Constraint]]:
    """Why nothing fits, and the constraints at fault. With none, the sizes are."""
    for constraint in query.constraints if query.whole else []:
        if why := _never_at_bound(query, constraint):
            return f"No phrase fits {constraint}: {why}, and --fragment lifts that rule.", [
                constraint
            ]
    bare = _without(query, query.constraints)
    if not query.constraints or not _fits(query, bare):
        return _size_fault(query, bare), []
    *others, last = culprits = _culprits(query)
    if not others:
        return f"No phrase fits {last}.", culprits
    named = ", ".join(map(str, others[:_SUSPECTS]))
    return f"No phrase fits {named} and {last} together.", culprits[::-1]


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

    lacking = [c for c in query.constraints if c.unknown]
    suggestions = _suggest(query, map(respelled, near))
    if query.whole and not suggestions:
        suggestions = _suggest(query, (respelled(other) | {"fragment": True} for other in near), 1)
    if not suggestions or not _is_large(query):
        suggestions += _suggest(query, _fewer(query, lacking), 1)
    return NoPhrase(message, constraint.option, suggestions)


def _size_fault(query: Query, bare: Changes) -> str:
    """Why no phrase exists even without steering."""
    shape = query.shape
    length = query.steering.length or shape.lengths[0]
    if not len(query.grams):
        return f"No phrase exists: the corpus has no run of {shape.ngram} tokens."
    if query.whole and _fits(query, bare | {"fragment": True}):
        return f"No phrase of length {length} begins and ends where a sentence does."
    return (
        f"No phrase exists at --length {length} --ngram {shape.ngram} --max-copy {shape.max_copy}: "
        "the corpus is too small, or repeats too few of its own runs."
    )


def _culprits(query: Query) -> list[Constraint]:
    """A set of constraints that allows no phrase, as small as a bounded search can make it."""
    culprits = list(query.constraints)
    for suspect in query.constraints[:_SUSPECTS]:
        others = [c for c in query.constraints if c is suspect or c not in culprits]
        if len(culprits) > 1 and not _fits(query, _without(query, others)):
            culprits.remove(suspect)
    return culprits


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


def _one_looser(query: Query) -> Iterator[Changes]:
    """Single changes that keep every constraint, the mildest first."""
    ngram = query.shape.ngram
    yield from _higher_limit(query)
    if query.whole:
        yield {"fragment": True}
    yield from _other_length(query, {})
    shorter = (n for n in dict.fromkeys([ngram - 1, ngram // 2, 2]) if 2 <= n < ngram)
    yield from islice(({"ngram": n} for n in shorter if _fits(query, {"ngram": n})), 1)


def _two_looser(query: Query) -> Iterator[Changes]:
    """Another length, together with the loosest of the other settings."""
    loosest: Changes = {"ngram": 2} if query.shape.ngram > 2 else {}
    if loosest:
        yield from _other_length(query, loosest)
    if query.whole:
        yield from _other_length(query, loosest | {"fragment": True})


def _fewer(query: Query, culprits: list[Constraint]) -> Iterator[Changes]:
    """Ever more constraints left out, and at last other sizes too."""
    yield from (_without(query, [culprit]) for culprit in culprits[:_SUSPECTS])
    if len(culprits) > 1:
        yield _without(query, culprits)
    if dropped := _without(query, query.constraints):
        yield dropped
        bare = Query(query.engine, query.steering.but(**dropped))
        yield from (dropped | changes for changes in chain(_one_looser(bare), _two_looser(bare)))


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
    working = filter(None, (_try(query, changes) for changes in tried))
    return list(islice(working, 1 if _is_large(query) else most))


def _is_large(query: Query) -> bool:
    return len(query.engine.library.corpus.tokens) > _LARGE_CORPUS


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
