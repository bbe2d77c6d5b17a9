"""A diagram conditioned on a guide: the weight of its paths, and their exact number."""

import math
from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints
from mddcore.phrases.backward import BackwardPass, OutOfRange
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Guide, Weights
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


def weigh(
    diagram: Diagram,
    guide: Guide,
    weights: Weights,
    budget: int,
    ring: int = REAL,
    keep: bool = True,
) -> Weighing:
    """Weigh in at most `budget` bytes. Without `keep`, only the roots are of use afterwards."""
    try:
        backward = BackwardPass(ring, diagram, guide, weights, budget, keep)
        entries = backward.run()
    except OutOfRange:
        backward = None
    if backward is None:
        return weigh(diagram, guide, weights, budget, LOG, keep)
    roots = []
    for opening, masses, log_scale in entries:
        live = np.flatnonzero(masses > identities(ring)[0])
        if len(live):
            labels, masses = opening.labels[live], masses[live]
            logs = np.log(masses) - log_scale if ring == REAL else masses.copy()
            logs += weights.power * np.log(weights.first[labels])
            total = float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))
            roots.append(Root(opening.variables, labels, opening.planes[live], masses, logs, total))
    return Weighing(ring, diagram, weights, backward.masses, tuple(roots))


def weigh_equally(diagram: Diagram, guide: Guide, budget: int) -> Weighing:
    """A weighing whose roots tell which lengths have paths, and roughly how many."""
    return weigh(diagram, guide, _equal(diagram), budget, keep=False)


def count_phrases(diagram: Diagram, guide: Guide, budget: int) -> int:
    """Count modulo as many coprime numbers as the result needs, and combine the remainders."""
    ring, _, _, _, roots = weigh_equally(diagram, guide, budget)
    most = max((root.log_total for root in roots), default=0.0)
    if not roots or (ring == REAL and most < math.log(EXACT_BELOW / 2)):
        return sum(map(_unscaled_total, roots))
    enough = most + math.log(2 * len(roots))
    count, product, modulus = 0, 1, LARGEST_MODULUS
    while math.log(product) < enough:
        while math.gcd(modulus, product) > 1:
            modulus -= 1
        entries = BackwardPass(modulus, diagram, guide, _equal(diagram), budget, keep=False).run()
        remainder = sum(_exact_sum(masses) for _, masses, _ in entries)
        count += product * ((remainder - count) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return count


def _equal(diagram: Diagram) -> Weights:
    ones = np.ones(len(diagram.entries))
    return Weights(ones, ones)


def _unscaled_total(root: Root) -> int:
    """The sum of a root's masses, with the power of two that scaled them taken out."""
    total = float(root.masses.sum())
    return round(math.ldexp(total, round((root.log_total - math.log(total)) / math.log(2))))


def _exact_sum(integers: Floats) -> int:
    high, low = np.divmod(integers.astype(np.int64), 2**26)
    return int(high.sum()) * 2**26 + int(low.sum())
