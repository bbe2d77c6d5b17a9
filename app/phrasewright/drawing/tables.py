"""The unsteered masses, backward and forward, that requests share. Each is made when needed."""

import threading
from collections.abc import Callable, Collection

import numpy as np

from mddcore.layer import Ints
from mddcore.phrases.anchoring import Unsteered
from mddcore.phrases.backward import Known
from mddcore.phrases.deadline import announce, holding, once
from mddcore.phrases.forms import Diagram, explicit_diagram
from mddcore.phrases.guide import Guide, Weights
from mddcore.phrases.narrowing import narrow
from mddcore.phrases.phrase_set import PhraseSet
from mddcore.phrases.reaching import Reach, longest_in_range, reach
from mddcore.phrases.semiring import REAL
from mddcore.phrases.states import States, number_states
from mddcore.phrases.weighing import Weighing, weigh
from phrasewright.limits import memory_budget
from phrasewright.steering.guiding import make_guide, unsteered_planes
from phrasewright.steering.ngrams import NGrams


class Openers:
    """The labels that may begin a phrase, and the states that follow from them."""

    def __init__(self, grams: NGrams, phrase_set: PhraseSet, whole: bool) -> None:
        self.grams, self.phrase_set, self.whole = grams, phrase_set, whole

    @once
    def labels(self) -> Ints:
        return self.grams.firsts(self.whole)

    @once
    def words(self) -> Ints:
        """A column of tokens for each."""
        return np.stack([self.grams.words(self.labels, at) for at in range(self.grams.ngram)])

    def diagram(self, variables: Collection[int]) -> Diagram:
        """A diagram with every phrase of these lengths that begins with one of the labels."""
        diagram = self.phrase_set.diagram(variables)
        return self._sentences if self.whole and not diagram.folded else diagram

    @once
    def _sentences(self) -> Diagram:
        """Most of an explicit diagram holds only fragments, which no pass need read."""
        grams, explicit = self.grams, self.phrase_set.explicit
        assert explicit is not None
        announce(len(explicit.labels))
        return explicit_diagram(
            narrow(explicit, grams.openers >= 0, grams.closers >= 0), len(grams)
        )

    @once
    def states(self) -> States:
        symbols = len(self.grams.indexed.corpus.vocabulary)
        return number_states(self.phrase_set.folded, self.labels, self.grams.last_words, symbols)

    def size(self) -> int:
        made = [*vars(self).values()]
        arrays = [array for each in made if isinstance(each, Diagram) for array in each.nodes]
        return sum(getattr(each, "nbytes", 0) for each in made + arrays)


class Tables:
    """A table serves every length up to its own, with the same values whatever that is.

    The first is only as tall as its request needs, which is all that a command uses.
    """

    def __init__(self, openers: Openers, weights: Callable[[], Weights]) -> None:
        self.openers, self._weights = openers, weights
        self._backward: dict[bool, tuple[int, Weighing]] = {}  # by whether it is folded
        self._forward: Reach | None = None
        self._weighing, self._reaching = threading.Lock(), threading.Lock()

    @once
    def weights(self) -> Weights:
        return self._weights()

    @once
    def longest(self) -> int:
        """The most variables that forward masses can serve."""
        return longest_in_range(self.weights, len(self.openers.grams.indexed.corpus.vocabulary))

    def size(self) -> int:
        backward = sum(weighing.nbytes for _, weighing in [*self._backward.values()])
        return self.openers.size() + backward + sum(array.nbytes for array in self._forward or ())

    def holds(self, weighing: Weighing) -> bool:
        return any(weighing.masses is own.masses for _, own in [*self._backward.values()])

    def backward(self, diagram: Diagram, needed: int, variables: int) -> Weighing:
        """The masses for the last `needed` of `variables`. Logarithms are not kept."""
        if self._height(diagram) < needed:
            with holding(self._weighing):
                if (height := self._height(diagram)) < needed:
                    grams, height = self.openers.grams, variables if height else needed
                    guide = make_guide(grams, [], [height + grams.ngram - 1], self.openers.whole)
                    weighing = weigh(diagram, guide, self.weights, memory_budget())
                    if weighing.ring != REAL:
                        return weighing
                    self._backward[diagram.folded] = height, weighing
        return self._backward[diagram.folded][1]

    def _height(self, diagram: Diagram) -> int:
        return self._backward.get(diagram.folded, (0,))[0]

    def known(self, diagram: Diagram, guide: Guide) -> Known | None:
        """The planes of a guide that the constraints no longer bear on, if they are at hand."""
        planes = unsteered_planes(guide, self.openers.whole)
        if not diagram.folded and len(planes) > 1 and guide.openings:
            # An explicit plane is copied whole, so that this costs what the pass then saves.
            self.backward(diagram, *[guide.openings[0].variables] * 2)
        height, weighing = self._backward.get(diagram.folded, (0, None))
        return Known(weighing.masses, planes[:height]) if weighing else None

    def unsteered(self, first: int, last: int, variables: int) -> Unsteered | None:
        """The masses up to variable `first` and after `last`, if reals can hold them."""
        openers = self.openers
        diagram = openers.phrase_set.folded
        weighing = self.backward(diagram, max(variables - last, 2), max(variables, 2))
        if weighing.ring != REAL:
            return None
        if not (reached := self._forward) or len(reached.taken) <= first:
            with holding(self._reaching):
                if not (reached := self._forward) or len(reached.taken) <= first:
                    self._forward = reached = reach(
                        diagram,
                        openers.states,
                        openers.labels,
                        self.weights,
                        variables if reached else first + 1,
                        memory_budget(),
                    )
        return Unsteered(weighing, openers.states, reached, openers.grams.last_words)
