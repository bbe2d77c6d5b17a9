"""The telling words of a message, for `--about`."""

import re

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Ints
from phrasewright.writing.critic import Critic

_MOST = 6
_EVERYDAY = 250  # so many of a known language's commonest words tell nothing
_RARITY = 5.5  # in any other, a word tells if it is rarer in the corpus than one in 250
_ADDRESS = re.compile(r"\S+://\S+|(?<!\w)@[\w.@-]+")


def telling_words(message: str, indexed: IndexedCorpus, critic: Critic) -> Ints:
    """The message's tokens that the corpus has and that say most, the most telling first."""
    tokens = indexed.encode(dict.fromkeys(indexed.corpus.split(_ADDRESS.sub(" ", message))))
    tokens = tokens[tokens >= 0]
    if critic.ranks is not None:
        worth = critic.ranks[tokens] - float(_EVERYDAY)
    else:
        worth = critic.terrain.rarities[tokens] - _RARITY
    order = np.argsort(-worth, kind="stable")
    # Someone who gives a word or two means them, however common.
    return tokens[
        order
        if len(message.split()) <= 2 and worth.max(initial=0) <= 0
        else order[worth[order] > 0]
    ][:_MOST]
