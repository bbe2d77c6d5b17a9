"""A diagram conditioned on a guide: the weight of its paths, and their exact number."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints
from mddcore.phrases import backward_kernels
from mddcore.phrases.backward import BackwardPass, Known, OutOfRange
from mddcore.phrases.forms import Depths, Diagram
from mddcore.phrases.guide import Guide, Opening, Weights
from mddcore.phrases.semiring import EXACT_BELOW, LARGEST_MODULUS, LOG, REAL, identities
from mddcore.phrases.steps import Masses


class Root(NamedTuple):
    """The first labels that lead to a whole path of `variables` labels.

    `masses` is what follows each, in the pass's ring and scale. `logs` is the true logarithm
    of the weight of all paths through each, and `log_total` that of their sum.
    """

    variables: int
    labels: Ints
    planes: Ints
    masses: Floats
    logs: Floats
    log_total: float


class Weighing(NamedTuple):
    """A diagram conditioned on a guide. It has a root for each length that has a path."""

    ring: int
    diagram: Diagram
    weights: Weights
    masses: Masses
    roots: tuple[Root, ...]

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self.masses if isinstance(part, np.ndarray))


def weigh(
    diagram: Diagram,
    guide: Guide,
    weights: Weights,
    budget: int,
    ring: int = REAL,
    keep: bool = True,
    known: Known | None = None,
) -> Weighing:
    """Weigh in at most `budget` bytes. Without `keep`, only the roots are of use afterwards."""
    try:
        backward = BackwardPass(ring, diagram, guide, weights, budget, keep, known)
        entries = backward.run()
    except OutOfRange:
        backward = None
    if backward is None:
        return weigh(diagram, guide, weights, budget, LOG, keep)
    return Weighing(ring, diagram, weights, backward.masses, _roots(ring, weights, entries))


def reopen(unsteered: Weighing, openers: Mapping[int, Ints]) -> Weighing:
    """The same masses, with these first labels for each number of variables, and no new pass.

    `unsteered` has plane `h` at height `h`, and was weighed for at least as many variables.
    """
    ring, diagram, weights, masses, _ = unsteered
    entries = []
    for variables, labels in openers.items():
        planes = masses.moves[variables, masses.classes[labels]]
        depths = np.full(len(labels), diagram.entry_depth, np.int16)
        after = masses_of(ring, diagram, masses, planes, diagram.entries[labels], depths)
        log_scale = float(np.log(masses.scales[:variables]).sum()) if ring == REAL else 0.0
        entries.append((Opening(variables, labels, planes), after, log_scale))
    return unsteered._replace(roots=_roots(ring, weights, entries))


def masses_of(
    ring: int, diagram: Diagram, masses: Masses, planes: Ints, states: Ints, depths: Depths
) -> Floats:
    found = np.empty(len(states))
    backward_kernels.weigh_states(ring, diagram, masses, planes, states, depths, found)
    return found


def _roots(
    ring: int, weights: Weights, entries: Iterable[tuple[Opening, Floats, float]]
) -> tuple[Root, ...]:
    roots = []
    for opening, masses, log_scale in entries:
        live = np.flatnonzero(masses > identities(ring)[0])
        if len(live):
            labels, masses = opening.labels[live], masses[live]
            logs = np.log(masses) - log_scale if ring == REAL else masses.copy()
            logs += weights.power * np.log(weights.first[labels])
            total = float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))
            roots.append(Root(opening.variables, labels, opening.planes[live], masses, logs, total))
    return tuple(roots)


def count_in_reals(equal: Weighing) -> int | None:
    """The number of paths of a weighing in which each weighs 1, if it has that exactly."""
    most = max((root.log_total for root in equal.roots), default=0.0)
    if equal.roots and (equal.ring != REAL or most >= math.log(EXACT_BELOW / 2)):
        return None
    return sum(map(_unscaled_total, equal.roots))


def count_by_remainders(
    diagram: Diagram, guide: Guide, equal: Weights, log_count: float, budget: int
) -> int:
    """Count modulo as many coprime numbers as an estimate calls for, and combine the remainders."""
    count, product, modulus = 0, 1, LARGEST_MODULUS
    while math.log(product) < log_count + 1:
        while math.gcd(modulus, product) > 1:
            modulus -= 1
        entries = BackwardPass(modulus, diagram, guide, equal, budget, keep=False).run()
        remainder = sum(_exact_sum(masses) for _, masses, _ in entries)
        count += product * ((remainder - count) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return count


def _unscaled_total(root: Root) -> int:
    """The sum of a root's masses, with the power of two that scaled them taken out."""
    total = float(root.masses.sum())
    return round(math.ldexp(total, round((root.log_total - math.log(total)) / math.log(2))))


def _exact_sum(integers: Floats) -> int:
    high, low = np.divmod(integers.astype(np.int64), 2**26)
    return int(high.sum()) * 2**26 + int(low.sum())
