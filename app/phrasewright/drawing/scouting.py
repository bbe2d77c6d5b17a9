"""Finds a few phrases that fit, with no pass and no diagram. Finding none proves nothing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from corpora.index.growing import Wanted, grow
from mddcore.layer import Flags, Ints
from mddcore.phrases.deadline import announce, check_time
from phrasewright.drawing.vetoes import veto_of
from phrasewright.request import Shape, Steering
from phrasewright.steering.constraints import read_constraints
from phrasewright.steering.pins import obeyed
from phrasewright.steering.rules import Mask
from phrasewright.storage.built_model import BuiltModel

_EFFORT = 20_000  # searches of the index
_ARCS_PER_SEARCH = 100
_LAYOUTS = 4  # lengths of a range, or positions of a run that may stand anywhere


def scout(built: BuiltModel, steering: Steering, most: int, vetoing: bool = True) -> list[bytes]:
    """Up to `most` phrases, with any repeats, of which `generate` could give each.

    Without `vetoing` it might reject some, and no index of vetoes is made for these sizes.
    """
    shape, corpus = Shape.of(built.settings, steering), built.indexed.corpus
    constraints = read_constraints(steering, built.lexicon, shape.lengths[-1])
    rules = [rule for constraint in constraints for rule in constraint.rules]
    runs = [[word.tokens for word in built.lexicon.run(run)] for run in steering.contains]
    whole = corpus.punctuated and not steering.fragment
    opens, closes = built.indexed.bounds if whole else [np.ones_like(built.indexed.bounds[0])] * 2
    announce(_EFFORT * _ARCS_PER_SEARCH)
    found: list[bytes] = []
    for layout in range(_LAYOUTS):
        check_time()
        length = shape.lengths[len(shape.lengths) * layout // _LAYOUTS]
        masks = [rule for rule in rules if isinstance(rule, Mask)]
        if (allowed := _allowed(masks, runs, length, layout, len(corpus.vocabulary))) is None:
            continue
        at = int(np.argmin([built.indexed.frequencies @ tokens for tokens in allowed]))
        ends = opens if at == 0 else closes if at == length - 1 else None
        places = built.indexed.matcher.places(allowed[at])
        places = places if ends is None else places[ends[places]]
        wanted = Wanted(shape.ngram, shape.max_copy, allowed, opens, closes)
        rows = grow(built.indexed.index, wanted, at, places, most + 2, _EFFORT // _LAYOUTS)
        rows = rows[obeyed(rules, rows)]
        if vetoing and len(rows) and (veto := veto_of(built, shape)):
            rows = rows[~veto(rows)]
        may_loop = steering.allow_repeats or not corpus.punctuated
        found.extend(row.tobytes() for row in rows if may_loop or not _loops(row, shape.ngram))
        if len(found) >= most:
            break
    return found[:most]


def _allowed(
    masks: list[Mask], runs: list[list[Flags]], length: int, layout: int, tokens: int
) -> Flags | None:
    """The tokens for each position, with the runs spread over the phrase. None if some has none."""
    room = length - sum(map(len, runs))
    if room < 0 or any(not -length <= (mask.position or 0) < length for mask in masks):
        return None
    allowed = np.ones((length, tokens), np.bool_)
    for position, mask in masks:
        allowed[slice(None) if position is None else position] &= mask
    # Alone, a run is tried in the middle and at each end, where some words are all that can be.
    first = [room // 2, 0, room, room // 4][layout] if len(runs) == 1 else 0
    for run in runs[layout % max(len(runs), 1) :] + runs[: layout % max(len(runs), 1)]:
        first += room // (len(runs) + 1) if len(runs) > 1 else 0
        allowed[first : first + len(run)] &= np.array(run)
        first += len(run)
    return allowed if allowed.any(axis=1).all() else None


def _loops(row: Ints, ngram: int) -> bool:
    grams = sliding_window_view(row, ngram).tolist()
    return len(set(map(tuple, grams))) < len(grams)
