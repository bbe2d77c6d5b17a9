"""The telling words of a message, for `--about`."""

import re

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Ints
from phrasewright.writing.critic.judging import Critic

_MOST = 6
_EVERYDAY = 250  # so many of a known language's commonest words tell nothing
_RARITY = 5.5  # in any other, a word tells if it is rarer in the corpus than one in 250
_ADDRESS = re.compile(r"\S+://\S+|(?<!\w)@[\w.@-]+")


def telling_words(message: str, indexed: IndexedCorpus, critic: Critic) -> Ints:
    """The message's tokens that the corpus has and that say most, the most telling first."""
    tokens = indexed.encode(dict.fromkeys(indexed.corpus.split(_ADDRESS.sub(" ", message))))
    tokens = tokens[tokens >= 0]
    if critic.ranks is not None:
        # A contraction ranks low, and says no more than its first part.
        stems = [indexed.corpus.vocabulary[token].partition("'")[0] for token in tokens.tolist()]
        known = indexed.encode(stems)
        ranks = np.minimum(critic.ranks[tokens], critic.ranks[np.where(known < 0, tokens, known)])
        worth = ranks - float(_EVERYDAY)
    else:
        worth = critic.terrain.rarities[tokens].astype(np.float64) - _RARITY
    order = np.argsort(-worth, kind="stable")
    telling = order[worth[order] > 0]
    # Someone who gives a word or two means them, however common.
    chosen: Ints = tokens[telling if len(telling) or len(message.split()) > 2 else order]
    return chosen[:_MOST]
