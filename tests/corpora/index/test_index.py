from collections import Counter
from random import Random

import numpy as np

from corpora.index.contracted import contract, overlaps
from corpora.index.suffix_array import build_index, is_sound


def random_index(seed):
    random = Random(seed)
    rows = [random.choices(range(3), [9, 2, 1], k=random.randint(1, 60)) for _ in range(3)]
    rows += rows[:1]
    tokens = np.array([token for row in rows for token in row], np.int32)
    return rows, build_index(tokens, np.cumsum([0, *map(len, rows)]))


def test_suffixes_are_in_order_up_to_their_documents_ends():
    for seed in range(50):
        _, index = random_index(seed)
        text = index.text.tolist()
        suffixes = [text[start : text.index(-1, start)] for start in index.order]
        assert suffixes == sorted(suffixes)
        assert sorted(index.order) == list(range(len(text)))
        for above, here, shared in zip(suffixes, suffixes[1:], index.shared[1:], strict=False):
            assert shared == max(n for n in range(len(above) + 1) if above[:n] == here[:n])
        assert is_sound(index)
        assert not is_sound(index._replace(order=index.order[::-1].copy()))


def test_labels_are_the_distinct_ngrams_and_link_by_overlap():
    for seed in range(50):
        (rows, index), n = random_index(seed), 2 + seed % 4
        expected = Counter(tuple(row[i : i + n]) for row in rows for i in range(len(row) - n + 1))
        contracted = contract(index, n)
        grams = [tuple(index.text[place : place + n]) for place in contracted.places]
        assert list(zip(grams, contracted.counts, strict=True)) == sorted(expected.items())
        leaves, enters = overlaps(index, contracted, n)
        links = [[a[1:] == b[:-1] for b in grams] for a in grams]
        assert (enters[:, np.newaxis] == leaves).tolist() == links
