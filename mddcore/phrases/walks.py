"""A corpus as the phrase algorithms see it: walks in a graph whose edges are the labels."""

from typing import NamedTuple

from mddcore.layer import Ints


class Walks(NamedTuple):
    """Label `a` links to label `b` when `enters[a] == leaves[b]`.

    `labels` holds the corpus's walks one after another, each followed by at least one -1.
    Every label occurs in it. `leaves` never descends, so the labels that leave one context
    are a range. Contexts are numbered from 0, and one may be entered and never left.
    """

    labels: Ints
    leaves: Ints
    enters: Ints
