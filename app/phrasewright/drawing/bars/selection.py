"""The melodies that fill a number of bars, and that the rest of a request's steering selects."""

import numpy as np

from corpora.melody.notes import PITCHES
from mddcore.layer import Floats, Longs
from mddcore.phrases.deadline import once
from phrasewright.drawing.bars.masses import Masses, count_ways, weigh
from phrasewright.drawing.selection import Selection
from phrasewright.limits import MAX_LENGTH
from phrasewright.request import DEFAULT_BARS, Shape, Steering
from phrasewright.steering.bars.copies import Limited, limit_copies
from phrasewright.steering.bars.grams import PlacedGrams
from phrasewright.steering.bars.planes import Planes, automaton_of, planes_of
from phrasewright.steering.bars.repertoire import Manner, Repertoire, Style, check_barred
from phrasewright.steering.constraints import Constraint, read_constraints
from phrasewright.steering.lexicon import Lexicon
from phrasewright.steering.rules import Mask, Rule, counted
from phrasewright.steering.source_weights import source_weights
from phrasewright.storage.built_model import BuiltModel


def repertoire_of(built: BuiltModel, steering: Steering) -> Repertoire:
    check_barred(built.indexed.corpus, steering)
    return built.remember(Repertoire, lambda: Repertoire(built.lexicon), lambda made: made.nbytes)


def placed_grams(built: BuiltModel, tunes: Repertoire, style: Style, ngram: int) -> PlacedGrams:
    key = PlacedGrams, style, ngram
    return built.remember(key, lambda: PlacedGrams(tunes, style, ngram), lambda made: made.nbytes)


def sizes_of(built: BuiltModel, steering: Steering) -> Shape:
    """The model's own length does not bear on bars."""
    return Shape.of(built.settings, steering.but(length=steering.length or MAX_LENGTH))


def sounding_rules(
    built: BuiltModel, steering: Steering, manner: Manner
) -> tuple[list[Constraint], list[Rule]]:
    """The constraints, whose pitches are those that sound, and all the rules that they make."""
    lexicon = Lexicon(built.indexed, manner.shift)
    constraints = read_constraints(steering, lexicon, MAX_LENGTH)
    rules: list[Rule] = [rule for constraint in constraints for rule in constraint.rules]
    pitches = built.lexicon.pitches
    rules.append(Mask(None, (pitches < 0) | np.isin(pitches + manner.shift, PITCHES)))
    if steering.length:
        rules.append(counted(sizes_of(built, steering).lengths, len(pitches)))
    return constraints, rules


def weights_by_source(built: BuiltModel, steering: Steering) -> Floats | None:
    weighted = steering.weight or steering.balance
    return source_weights(steering, built.indexed.corpus) if weighted else None


class BarSelection(Selection):
    """A selection that has a lattice of its own in place of the model's diagram.

    A melody begins on a bar line with one of the placed n-grams `openers`. The rows of `starts`
    have the tick, the automaton's state and the lattice's node after each.
    """

    def __init__(self, built: BuiltModel, steering: Steering) -> None:
        self.built, self.steering = built, steering
        repertoire = repertoire_of(built, steering)
        self.shape, self.manner = sizes_of(built, steering), repertoire.manner(steering)
        self.bars = steering.bars or DEFAULT_BARS
        self.duration = self.bars * self.manner.meter.ticks
        self.constraints, rules = sounding_rules(built, steering, self.manner)
        self.placed = placed_grams(built, repertoire, self.manner.style, self.shape.ngram)
        self.automaton = automaton_of(rules, len(self.placed.ticks))
        self._by_source = weights_by_source(built, steering)
        self.whole = self.distinct = False

    @property
    def most_notes(self) -> int:
        ticks = self.placed.ticks[self.placed.spell(self.placed.lattice.labels)]
        return self.duration // int(ticks.min(initial=self.duration))

    def notes(self) -> list[str]:
        notes = [constraint.note for constraint in self.constraints if constraint.note]
        if not self.steering.meter and len(self.placed.repertoire.tunes) > 1:
            notes.append(f"In {self.manner.style}. --meter and --key choose another.")
        ticks = self.placed.ticks[self.placed.lattice.tokens]
        if self.duration <= self.shape.max_copy * np.median(ticks if len(ticks) else [0]):
            notes.append(
                f"The copy limit has no effect on a melody of {self.shape.max_copy} notes or "
                "fewer, as these bars may hold: it may be a run of the corpus."
            )
        return notes

    @once
    def limited(self) -> Limited:
        limit = self.shape.max_copy
        if limit >= self.most_notes:
            return Limited(self.placed.lattice, self.placed.lattice.targets)
        key = Limited, self.manner.style, self.shape.ngram, limit
        return self.built.remember(
            key, lambda: limit_copies(self.placed, limit), lambda m: m.nbytes
        )

    @once
    def _opening(self) -> tuple[Longs, Longs, Planes]:
        placed, (classes, table, _) = self.placed, self.automaton
        tokens = placed.spell(placed.lattice.labels)
        ticks, states = placed.ticks[tokens].sum(axis=1), np.zeros(len(placed), np.int64)
        for column in tokens.T:
            states = np.where(states < 0, -1, table[states, classes[column]])
        on_bar_line = (placed.places[placed.enters] - ticks) % placed.bar == 0
        labels = np.flatnonzero(on_bar_line & (ticks <= self.duration) & (states >= 0))
        starts = np.column_stack([ticks, states, self.limited.entries]).astype(np.int64)[labels]
        planes = planes_of(placed, self.limited.lattice, self.automaton, (0, self.duration), starts)
        live = planes.slots[starts[:, 0], starts[:, 1]] >= 0
        return labels[live], starts[live], planes

    @property
    def openers(self) -> Longs:
        return self._opening[0]

    @property
    def starts(self) -> Longs:
        return self._opening[1]

    @property
    def _slots(self) -> Longs:
        _, starts, planes = self._opening
        slots: Longs = planes.slots[starts[:, 0], starts[:, 1]] + starts[:, 2]
        return slots

    @once
    def log_weights(self) -> tuple[Floats, Floats]:
        """Of each placed n-gram, where it opens a melody and where it comes later."""
        counts = self.placed.by_label(self.placed.counts(self._by_source))
        power = 0.0 if self.steering.uniform else 1 / self.steering.temperature
        return power * np.log(counts), power * np.log(self.placed.shares(counts))

    def masses(self, best: bool = False) -> tuple[Masses, Floats]:
        """The backward pass, and the logarithm of the weight of all melodies by each opener."""
        lattice, (first, later) = self.limited.lattice, self.log_weights
        rows, ends = np.zeros(self.duration, np.int32), np.zeros(lattice.firsts[1])
        masses = weigh(lattice, self._opening[2], later[np.newaxis], rows, ends, best)
        return masses, first[self.openers] + masses.values[self._slots]

    def count(self) -> int:
        return count_ways(self.limited.lattice, self._opening[2], self._slots)
