"""When nothing fits: which constraint is to blame, and what would work."""

from collections.abc import Iterable, Iterator

from phrasewright.drawing.distribution import Distribution
from phrasewright.drawing.remedies import SUGGESTIONS, Changes, Remedies, Remedy
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.vetoes import veto_of
from phrasewright.errors import NoPhrase
from phrasewright.steering.constraints import Constraint
from phrasewright.steering.spelling import near_spellings

_SUSPECTS = 12  # constraints tried one at a time; each may cost a pass
_WRITE = "`phrasewright write` chooses sizes that fit by itself."


def explain(distribution: Distribution, advise_write: bool = True) -> NoPhrase:
    selection = distribution.selection
    remedies, melody = Remedies(selection), selection.built.indexed.corpus.kind == "melody"
    if lacking := next((c for c in selection.constraints if c.unknown), None):
        return _unknown_word(selection, remedies, lacking)
    field: str | None
    if distribution.fitting and melody:
        message = "No melody was found that fits without copying the corpus in another key."
        found, field = remedies.looser(), "max_copy"
    elif distribution.fitting:
        faults, field = ["repeating an n-gram"] * selection.distinct, "allow_repeats"
        if veto_of(selection.built, selection.shape):
            faults, field = (
                [*faults, "copying a passage together with its dropped words"],
                "max_copy",
            )
        message = f"No phrase was found that fits without {' or '.join(faults)}."
        found = [*remedies.first([{"allow_repeats": True}]), *remedies.looser()][:SUGGESTIONS]
    else:
        message, culprits = _blame(selection, remedies)
        message = " ".join([message, *(culprit.note for culprit in culprits if culprit.note)])
        found = remedies.looser()
        if culprits or not found:
            found += _fewer(selection, remedies, culprits)
        changed = (option for remedy in found for option in remedy.changes)
        field = culprits[0].option if culprits else next(changed, None)
    if not found:
        message += " Use a longer corpus."
    elif advise_write and not melody and any(r.changes.keys() & {"ngram", "length"} for r in found):
        message += f" {_WRITE}"
    return NoPhrase(message, field, remedies.suggestions(found))


def _blame(selection: Selection, remedies: Remedies) -> tuple[str, list[Constraint]]:
    """Why nothing fits, and the constraints at fault. With none, the sizes are."""
    for constraint in selection.constraints if selection.whole else []:
        if why := _never_at_bound(selection, constraint):
            return f"No phrase fits {constraint}: {why}, and --fragment lifts that rule.", [
                constraint
            ]
    bare = _without(selection, selection.constraints)
    if not selection.constraints or not remedies.fits(bare):
        return _size_fault(selection, remedies, bare), []
    *others, last = culprits = _culprits(selection, remedies)
    if not others:
        return f"No phrase fits {last}.", culprits
    named = ", ".join(map(str, others[:_SUSPECTS]))
    return f"No phrase fits {named} and {last} together.", culprits[::-1]


def _unknown_word(selection: Selection, remedies: Remedies, constraint: Constraint) -> NoPhrase:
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

    found = remedies.first(map(respelled, near), SUGGESTIONS)
    if selection.whole and not found:
        found = remedies.first(respelled(other) | {"fragment": True} for other in near)
    found += _fewer(selection, remedies, [c for c in selection.constraints if c.unknown])
    return NoPhrase(message, constraint.option, remedies.suggestions(found))


def _size_fault(selection: Selection, remedies: Remedies, bare: Changes) -> str:
    """Why no phrase exists even without steering."""
    shape = selection.shape
    length = selection.steering.length or shape.lengths[0]
    if not len(selection.grams):
        return f"No phrase exists: the corpus has no run of {shape.ngram} tokens."
    if selection.whole and remedies.fits(bare | {"fragment": True}):
        return f"No phrase of length {length} begins and ends where a sentence does."
    return (
        f"No phrase exists at --length {length} --ngram {shape.ngram} --max-copy {shape.max_copy}: "
        "the corpus is too small, or repeats too few of its own runs."
    )


def _culprits(selection: Selection, remedies: Remedies) -> list[Constraint]:
    """A set of constraints that allows no phrase, as small as a bounded search can make it."""
    culprits = list(selection.constraints)
    for suspect in selection.constraints[:_SUSPECTS]:
        others = [c for c in selection.constraints if c is suspect or c not in culprits]
        if len(culprits) > 1 and not remedies.fits(_without(selection, others)):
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


def _fewer(selection: Selection, remedies: Remedies, culprits: list[Constraint]) -> list[Remedy]:
    """One remedy that leaves out constraints: as few as will do, and at last with other sizes."""
    everything = _without(selection, selection.constraints)

    def changes() -> Iterator[Changes]:
        yield from (_without(selection, [culprit]) for culprit in culprits[:_SUSPECTS])
        if len(culprits) > 1:
            yield _without(selection, culprits)
        if len(culprits) < len(selection.constraints):
            yield everything

    return remedies.first(changes()) or (remedies.looser(everything)[:1] if everything else [])
