"""What the tunes of one meter and mode offer: their runs by bar of the strain, and their closes."""

from typing import NamedTuple

import numpy as np

from corpora.melody.barring import FULL_CLOSE, HALF_CLOSE, OPENING, ROLES
from corpora.melody.notes import TICKS_PER_BEAT, TONIC
from corpora.melody.signatures import Key
from mddcore.layer import Flags, Floats, Longs
from phrasewright.drawing.bars.selection import placed_grams, weights_by_source
from phrasewright.request import Steering
from phrasewright.steering.bars.grams import PlacedGrams
from phrasewright.steering.bars.repertoire import Repertoire, Style
from phrasewright.storage.built_model import BuiltModel

_OTHER_BARS = 0.05  # what an occurrence counts for in the other bars of a strain
_OUT_OF_SCALE = 0.25  # the factor on the weight of a chromatic note
_OUT_OF_CHARACTER = 0.02  # and on that of a rhythm that the model tune never has
_DOMINANT = (2, 7, 10, 11)  # semitones above the key note, on which a half close may rest
_SIXTEENTH = TICKS_PER_BEAT // 4


class Closes(NamedTuple):
    """The nodes at which real strains close, once for each, with its weight and its tune."""

    nodes: Longs
    weights: Floats
    tunes: Longs


class Cadences(NamedTuple):
    """The full closes, and kinds of half close, the best first."""

    full: Closes
    halves: list[Closes]


def material_of(
    built: BuiltModel, tunes: Repertoire, style: Style, ngram: int, steering: Steering
) -> "Material":
    def make() -> Material:
        return Material(
            placed_grams(built, tunes, style, ngram), weights_by_source(built, steering)
        )

    key = Material, style, ngram, steering.weight, steering.balance
    return built.remember(key, make, lambda made: 2 * made.logs.nbytes + made.grams.nbytes)


class Material:
    """`logs[role, label]` is the logarithm of a placed n-gram's chance in such a bar."""

    def __init__(self, grams: PlacedGrams, by_source: Floats | None) -> None:
        self.grams, repertoire = grams, grams.repertoire
        self._counts = counts = grams.counts(by_source)
        self._roles = roles = repertoire.barring["role"][grams.ends]
        self._tunes = repertoire.documents[grams.ends].astype(np.int64)
        self.counts = everywhere = grams.by_label(counts)
        by_role = (grams.by_label(counts * (roles == role)) for role in range(ROLES))
        self.logs = np.log([grams.shares(own + _OTHER_BARS * everywhere) for own in by_role])

        # Of the last note of each label.
        self.pitches = repertoire.lexicon.pitches[grams.lattice.tokens]
        self.ticks = grams.ticks[grams.lattice.tokens]
        rhythms = grams.places[grams.leaves] << 16 | self.ticks
        self._rhythms = np.unique(rhythms, return_inverse=True)[1]
        self.usual_ticks = float(np.median(self.ticks[grams.occurring])) if len(grams) else 0.0
        key = Key(0, grams.style.mode)
        scale = [*key.scale, *[11] * (key.mode == "minor")]
        chromatic = (self.pitches >= 0) & ~np.isin(self.pitches % 12, scale)
        self._chromatic = np.log(_OUT_OF_SCALE) * chromatic
        triad = [TONIC, 3 if key.has_minor_third else 4, 7]
        astray = (grams.places[grams.leaves] == 0) & ~np.isin(self.pitches % 12, triad)
        self.homeward = np.zeros_like(self.logs)
        """To add for a tune's first strain, whose first bar should begin on the key's chord."""
        self.homeward[OPENING] = np.log(_OUT_OF_CHARACTER) * astray
        self.real_closes, self.any_closes = self._find_closes()

    def _find_closes(self) -> tuple[Cadences, Cadences]:
        """Where real strains close; and, for a corpus too small, all notes that could."""
        grams, labels = self.grams, self.grams.occurring
        repertoire, ends, ticks = grams.repertoire, grams.ends, self.ticks[labels]
        tokens, pitches = repertoire.corpus.tokens, self.pitches[labels]
        rests = pitches < 0
        degrees = np.where(rests, repertoire.lexicon.pitches[tokens[ends - 1]], pitches) % 12
        pickups = -grams.places[grams.enters[labels]] % grams.bar
        last = repertoire.corpus.starts[self._tunes + 1] == ends + 1
        following = grams.ticks[tokens.take(ends + 1, mode="clip")]
        room = (2 * pickups <= grams.bar) & (pickups % _SIXTEENTH == 0)
        held = rests | (ticks > self.usual_ticks) | (ticks >= grams.style.meter.step)
        arrives = held & (last | rests | (pickups == 0) | (ticks > following))
        final, middle = room & (self._roles == FULL_CLOSE), room & (self._roles == HALF_CLOSE)
        on_tonic, on_dominant = degrees == TONIC, np.isin(degrees, _DOMINANT)

        def closes(chosen: Flags) -> Closes:
            weights = self._counts * np.minimum(ticks, grams.bar / 2)
            return Closes(grams.enters[labels[chosen]], weights[chosen], self._tunes[chosen])

        full = final & on_tonic & (arrives | last)
        halves = [middle & on_dominant & arrives, middle & on_dominant, middle & ~on_tonic]
        return (
            Cadences(closes(full), list(map(closes, halves))),
            Cadences(closes(room & on_tonic), [closes(room & on_dominant), closes(room)]),
        )

    def by_node(self, closes: Closes, place: int) -> Floats:
        """The weight of each node at a place as a close. A common one is not let crowd out all."""
        weights = np.bincount(closes.nodes, closes.weights, len(self.grams.places))
        return np.sqrt(weights[self.grams.at(place)])

    def character(self, tune: int) -> Floats:
        """Logarithms to add by label, which keep to the scale and to the rhythms of one tune."""
        rhythms = self._rhythms[self.grams.occurring]
        usual = np.bincount(rhythms) / len(rhythms)
        own = np.bincount(rhythms[self._tunes == tune], minlength=len(usual))
        factors = np.sqrt(own / own.sum() / usual).clip(_OUT_OF_CHARACTER, 1)
        logs: Floats = np.log(factors)[self._rhythms] + self._chromatic
        return logs

    def leading_to(self, place: int, tokens: list[int]) -> Flags:
        """Which nodes at a place these tokens can follow."""
        nodes = self.grams.at(place)
        for token in tokens[: self.grams.ngram - 1]:
            labels = self.grams.labels_from(nodes, token)
            nodes = np.where(labels < 0, -1, self.grams.enters[labels])
        return nodes >= 0

    def nodes_after(self, tokens: list[int], place: int) -> Longs:
        """The nodes at a place whose context these tokens end in: one, if there are enough."""
        nodes, known = self.grams.at(place), tokens[1 - self.grams.ngram :]
        contexts = self.grams.contexts[nodes, self.grams.ngram - 1 - len(known) :]
        return nodes[np.flatnonzero((contexts == known).all(axis=1))]

    def log_prob(self, tokens: list[int], place: int) -> float | None:
        """That of a melody under the plain n-grams, or None unless each is placed as they are."""
        grams, ngram = self.grams, self.grams.ngram
        place = (place + int(grams.ticks[tokens[: ngram - 1]].sum())) % grams.bar
        nodes = self.nodes_after(tokens[: ngram - 1], place)
        if len(tokens) < ngram or not len(nodes):
            return None
        labels = grams.follow(int(nodes[0]), tokens[ngram - 1 :])
        if labels is None:
            return None
        first = self.counts[labels[0]] / self.counts.sum()
        return round(float(np.log(first) + np.log(grams.shares(self.counts)[labels[1:]]).sum()), 9)
