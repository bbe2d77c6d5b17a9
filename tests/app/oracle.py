"""Slow, plain judges of phrases that share no code or method with the product."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache

from phrasewright import Model, Sequences

FORMS = ["explicit", "folded"]


def runs(rows, size):
    return [tuple(row[i : i + size]) for row in rows for i in range(len(row) - size + 1)]


class Oracle:
    """Weights are exact fractions. `times[i]` is how much row `i` counts."""

    def __init__(self, rows, ngram, max_copy, times=None):
        self.ngram, self.max_copy = ngram, max_copy
        self.counts, self.totals, self.after = Counter(), Counter(), {}
        for row, weight in zip(rows, times or [1] * len(rows), strict=True):
            for gram in runs([row], ngram):
                self.counts[gram] += weight
                self.totals[gram[:-1]] += weight
        for gram in self.counts:
            self.after.setdefault(gram[:-1], []).append(gram[-1])
        self.copies = set(runs(rows, max_copy + 1))

    def steps(self, phrase):
        context = phrase[1 - self.ngram :]
        for token in self.after.get(context, []):
            if (*phrase[-self.max_copy :], token) not in self.copies:
                yield token, Fraction(self.counts[*context, token]) / self.totals[context]

    def phrases(self, length):
        """Every phrase with its weight."""
        found = {gram: Fraction(count) for gram, count in self.counts.items()}
        for _ in range(length - self.ngram):
            found = {(*p, t): w * step for p, w in found.items() for t, step in self.steps(p)}
        return found

    def weight(self, phrase):
        """Raises KeyError if the phrase breaks the guarantee."""
        weight = Fraction(dict(self.counts)[tuple(phrase[: self.ngram])])
        for end in range(self.ngram, len(phrase)):
            weight *= dict(self.steps(tuple(phrase[:end])))[phrase[end]]
        return weight

    def total(self, length, power=1, allowed=lambda position, token: True):
        """The total of weight ** power, by recursion over the last `max_copy` tokens."""

        @cache
        def onwards(tail, position):
            if position == length:
                return 1
            return sum(
                step**power * onwards((*tail, token)[-self.max_copy :], position + 1)
                for token, step in self.steps(tail)
                if allowed(position, token)
            )

        return sum(
            Fraction(count) ** power * onwards(gram, self.ngram)
            for gram, count in self.counts.items()
            if all(map(allowed, range(self.ngram), gram))
        )


def log(fraction):
    return math.log(fraction.numerator) - math.log(fraction.denominator)


def normalised(weights, power=1):
    raised = {phrase: float(weight) ** power for phrase, weight in weights.items()}
    total = sum(raised.values())
    return {phrase: weight / total for phrase, weight in raised.items()}


def random_rows(random, words="abcd", longest=14):
    """A few short documents, often with a repeated one, over a skewed vocabulary."""
    words = words[: random.randint(2, len(words))]
    skew = [1 / rank for rank in range(1, len(words) + 1)]
    rows = [
        random.choices(words, skew, k=random.randint(1, longest))
        for _ in range(random.randint(1, 4))
    ]
    return rows + rows[: random.randint(0, 1)]


def build(rows, **settings):
    return Model.build(Sequences("rows", rows), cache=False, **settings)


def assert_drawn_from(phrases, probabilities):
    """Pearson's chi-square test, with rare phrases pooled, at a level of about 1 in 30,000."""
    seen = Counter(tuple(phrase.tokens) for phrase in phrases)
    assert set(seen) <= set(probabilities)
    cells, observed, expected = [], 0, 0.0
    for phrase in sorted(probabilities, key=probabilities.get):
        observed, expected = (
            observed + seen[phrase],
            expected + probabilities[phrase] * len(phrases),
        )
        if expected >= 8:
            cells.append((observed, expected))
            observed, expected = 0, 0.0
    statistic = sum((o - e) ** 2 / e for o, e in cells)
    freedom = max(len(cells) - 1, 1)
    # The Wilson-Hilferty approximation of the quantile four deviations out.
    assert statistic < freedom * (1 - 2 / (9 * freedom) + 4 * math.sqrt(2 / (9 * freedom))) ** 3
