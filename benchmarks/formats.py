"""How far two sources of one book agree, such as its HTML or EPUB and its plain text.

Both are read as any corpus is. Their words are aligned by difflib, on runs of four words so that
common words cannot pair up by chance. A source's share is the part of its words that lie in an
aligned run. Editions differ in spelling and in prefaces, so the longest differences are listed.
"""

import argparse
from difflib import SequenceMatcher

from benchmarks.common import print_table
from corpora.errors import CorpusError
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather

RUN = 4


def read_words(source: str) -> list[str]:
    corpus = read_corpus(gather([source]), ReadOptions())
    return [corpus.vocabulary[token] for token in corpus.tokens.tolist()]


def unmatched(first: list[str], second: list[str]) -> tuple[list[list[str]], ...]:
    """For each of the two, its stretches of words that the other does not have there."""
    runs = [
        list(zip(*(words[at:] for at in range(RUN)), strict=False)) for words in (first, second)
    ]
    *blocks, _ = SequenceMatcher(None, runs[0], runs[1], autojunk=False).get_matching_blocks()
    sides = []
    for side, words in enumerate((first, second)):
        ends = [0, *(block[side] + block.size + RUN - 1 for block in blocks)]
        starts = [*(block[side] for block in blocks), len(words)]
        sides.append(
            [words[end:start] for end, start in zip(ends, starts, strict=True) if end < start]
        )
    return tuple(sides)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", metavar="A B", help="pairs of sources to compare")
    sources = parser.parse_args().sources
    if len(sources) % 2:
        parser.error("give the sources in pairs")
    rows = []
    for pair in zip(sources[::2], sources[1::2], strict=True):
        try:
            texts = [read_words(source) for source in pair]
        except CorpusError as error:
            parser.error(str(error))
        for source, words, stretches in zip(pair, texts, unmatched(*texts), strict=True):
            longest = max(stretches, key=len, default=[])
            rows.append(
                (
                    source.rpartition("/")[2],
                    f"{len(words):,}",
                    f"{1 - sum(map(len, stretches)) / len(words):.2%}",
                    f"{len(longest):,} words: {' '.join(longest[:8])}" if longest else "none",
                )
            )
    print_table(("source", "words", "share also in the other", "longest difference"), rows)


if __name__ == "__main__":
    main()
