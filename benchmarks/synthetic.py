"""Writes seeded text of any size whose runs repeat and branch as prose does.

Words follow Zipf's law. Text is made of short stock phrases, themselves drawn by Zipf's law, so
that longer runs recur and go on in different ways.
"""

import argparse
from pathlib import Path

import numpy as np

SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]
PHRASES_A_SENTENCE, SENTENCES_A_PARAGRAPH = 8, 6


def spell(number: int) -> str:
    rest, last = divmod(number, len(SYLLABLES))
    return (spell(rest - 1) if rest else "") + SYLLABLES[last]


def zipf(random: np.random.Generator, kinds: int, size: int) -> np.ndarray:
    """Ranks from 0, with a probability close to 1 / (rank + 1)."""
    return (kinds ** random.random(size)).astype(np.int64) - 1


def write_text(words: int, path: Path) -> None:
    random = np.random.default_rng(0)
    vocabulary = [spell(number) for number in range(int(25 * words**0.5))]  # Heaps's law
    sizes = random.integers(1, 6, words // 2)
    drawn = iter(zipf(random, len(vocabulary), int(sizes.sum())).tolist())
    stock = [" ".join(vocabulary[next(drawn)] for _ in range(size)) for size in sizes.tolist()]
    chosen = zipf(random, len(stock), words)
    chosen = chosen[: np.searchsorted(sizes[chosen].cumsum(), words)].tolist()
    with path.open("w") as file:
        for number, first in enumerate(range(0, len(chosen), PHRASES_A_SENTENCE), 1):
            sentence = " ".join(
                stock[phrase] for phrase in chosen[first : first + PHRASES_A_SENTENCE]
            )
            file.write(
                sentence.capitalize() + (". " if number % SENTENCES_A_PARAGRAPH else ".\n\n")
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", type=int)
    parser.add_argument("path", type=Path)
    args = parser.parse_args()
    write_text(args.words, args.path)
