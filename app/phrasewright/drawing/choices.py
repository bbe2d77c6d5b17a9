"""The words that can stand at a position, and those that a phrase passed over."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from corpora.corpus import Corpus
from mddcore.layer import Floats, Ints
from mddcore.phrases.forward import label_shares
from mddcore.phrases.prefix_tree import PrefixTree
from phrasewright.drawing.distribution import Distribution
from phrasewright.errors import BadInput
from phrasewright.results import Fork, Option

_OTHERS = 5


def options_at(distribution: Distribution, position: int) -> list[Option]:
    """The words at a position (from 1, or from -1), among the phrases long enough to have it."""
    grams, longest = distribution.selection.grams, distribution.selection.shape.lengths[-1]
    if type(position) is not int or not 0 < abs(position) <= longest:
        raise BadInput(
            f"There is no position {position!r:.20}. Use 1 to {longest}, or -1 for the last word.",
            "position",
        )
    if position not in distribution.word_shares:
        distribution.word_shares[position] = _word_shares(distribution, position)
    return list(_ranked(grams.indexed.corpus, *distribution.word_shares[position]))


def _word_shares(distribution: Distribution, position: int) -> tuple[Ints, Floats]:
    grams = distribution.selection.grams
    shares = np.zeros(len(grams.indexed.corpus.vocabulary))
    for variables in reversed(distribution.fitting):
        length = variables + grams.ngram - 1
        if abs(position) <= length:
            index = position - 1 if position > 0 else length + position
            variable = max(index - grams.ngram + 1, 0)
            labels, by_label = _label_shares(distribution, variables, variable)
            shares += np.bincount(grams.words(labels, index - variable), by_label, len(shares))
    tokens = np.flatnonzero(shares).astype(np.int32)
    return tokens, shares[tokens]


def _label_shares(distribution: Distribution, variables: int, variable: int) -> tuple[Ints, Floats]:
    """Labels at a variable, with probabilities that add up by label. Near pins there is no pass."""
    selection = distribution.selection
    if selection.only_pins and (variable or not selection.only_opening):
        anchors = selection.pinned(variables, variable)
        if anchors and (found := anchors.label_shares(variable, selection.effort)):
            return found
    weighing = distribution.weighing
    root = next(root for root in weighing.roots if root.variables == variables)
    shares = label_shares(weighing, root, variable)
    labels = np.flatnonzero(shares).astype(np.int32)
    return labels, shares[labels]


def forks_of(distribution: Distribution, words: Sequence[str]) -> list[Fork]:
    """Follow a phrase through the diagram, word by word."""
    grams, tree = distribution.selection.grams, PrefixTree(distribution.weighing)
    corpus = grams.indexed.corpus
    variables = len(words) - grams.ngram + 1
    root = next((root for root in distribution.weighing.roots if root.variables == variables), None)
    if root is None:
        raise BadInput(f"No phrase of {len(words)} words fits. Give one that does.", "tokens")
    branches, forks = tree.first(root), []
    left = np.arange(len(branches.labels))
    for index, token in enumerate(grams.indexed.encode(words)):
        if index >= grams.ngram:
            branches = tree.after(branches, left[0])
            left = np.arange(len(branches.labels))
        heard = grams.words(branches.labels[left], min(index, grams.ngram - 1))
        tokens, groups = np.unique(heard, return_inverse=True)
        shares = np.bincount(groups, np.exp(branches.shares[left] - branches.shares[left].max()))
        left = left[heard == token]
        if not len(left):
            raise BadInput(
                f"No phrase that fits has {words[index]!r:.60} after these {index} words. "
                "Give a phrase that this request can generate.",
                "tokens",
            )
        ranked = _ranked(corpus, tokens, shares.astype(np.float64))
        others = list(islice((o for o in ranked if o.word != words[index]), _OTHERS))
        share = float(shares[tokens == token][0] / shares.sum())
        forks.append(Fork(words[index], share, len(tokens), others))
    return forks


def _ranked(corpus: Corpus, tokens: Ints, shares: Floats) -> Iterator[Option]:
    order = np.argsort(-shares, kind="stable")
    probabilities = shares[order] / shares.sum()
    for token, probability in zip(tokens[order].tolist(), probabilities.tolist(), strict=True):
        word = corpus.vocabulary[token]
        written = corpus.spellings[corpus.first_spelling[token]] if corpus.punctuated else word
        yield Option(word, written, probability)
