"""What the lines of a text are, judged from a sample: posts, a list, verse or paragraphs."""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from statistics import fmean, median, pstdev

from corpora.text.gaps import DASHES, PAUSES, STOPS
from corpora.text.headings import is_numbered

_SAMPLE = 20_000  # characters
_LONGEST_POST = 600
_STOP = re.compile(rf"[{STOPS}](?![a-z\d])")
_SOCIAL = re.compile(r"(?<!\S)(?:[@#][^\W\d]|[:;]-?[()DP]|<3)|https?://|[\U0001f300-\U0001faff]")
_NEXT_SENTENCE = re.compile(r"[a-z][.!?][\"”’]? +[\"“‘]?[A-Z]")
_SMALL_WORD = re.compile(r" [a-z]+$")  # a title's last word has a capital
_CLOSING = STOPS + PAUSES + DASHES + "\"'”’»]"


class Lines:
    def __init__(self, text: str) -> None:
        start = max(len(text) - _SAMPLE, 0) // 2
        self._sample = sample = text[start : start + _SAMPLE]
        self._lines = [
            line for line in map(str.strip, sample.replace("\u2028", "\n").split("\n")) if line
        ]
        lengths = sorted(map(len, self._lines)) or [0]
        self._width = lengths[len(lengths) * 9 // 10]
        blocks = len(re.findall(r"\n\s*\n", sample.strip())) + 1
        # Every line is set off alike: there are no stanzas, and no paragraphs of several lines.
        self._apart = blocks >= 0.85 * len(self) or blocks <= 1 + len(self) // 20

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def shouting(self) -> bool:
        return self._sample.isupper()

    def are_posts(self) -> bool:
        """Whether each line is a message of its own. Lyrics have stanzas, or an even length."""
        lines = self._lines
        if len(lines) < 4 or not self._apart or self._width > _LONGEST_POST:
            return False
        words, social = median(len(line.split()) for line in lines), self._share(_SOCIAL.search)
        social *= social * len(lines) > 1.5  # one line shows nothing
        runs_on = self._share(lambda line: line[0].islower() and _NEXT_SENTENCE.search(line))
        if words < 2 or (runs_on > 0.15 and social < 0.15) or (self._are_filled() and social < 0.5):
            return False
        lengths = list(map(len, lines))
        if social >= 0.15 or pstdev(lengths) < (0.35 if words <= 8 else 0.2) * fmean(lengths):
            return social >= 0.15
        bare = self._share(lambda line: line[-1] not in _CLOSING and not is_numbered(line))
        return bare >= 0.6 or (bare >= 0.25 and self._casual)

    def may_head(self, paragraph: str) -> bool:
        """Among short remarks, a heading needs its capitals. Among casual ones there are none."""
        return not self._remarks or (not self._casual and not _SMALL_WORD.search(paragraph))

    @cached_property
    def _remarks(self) -> bool:
        return len(self) >= 4 and self._apart and self._width <= _LONGEST_POST // 2

    @cached_property
    def _casual(self) -> bool:
        return self._share(_is_informal) >= 0.1

    def are_listed(self) -> bool:
        """Whether lines stand in for stops, as in lyrics, names and chat."""
        sample, lines, width = self._sample, self._lines, self._width
        stops, size = len(_STOP.findall(sample)), sum(map(len, lines)) + len(lines)
        if stops < 0.1 * len(lines) and (stops * 600 < size or size < 20 * len(lines)):
            return True
        if len(lines) < 20:
            return False
        # Wrapped prose and metrical verse fill their lines. A list's end wherever they like.
        pairs = pairwise(map(str.strip, sample.split("\n")))
        bare = [line for line, following in pairs if following and line[-1:].isalnum()]
        ragged = sum(len(line) < 0.55 * width for line in bare)
        closed = sum(line[-1] in STOPS + PAUSES for line in lines)
        return len(bare) > max(closed, len(lines) / 2) and ragged > 0.4 * len(bare) and width < 200

    def are_paragraphs(self) -> bool:
        """Whether each line is a whole paragraph."""
        long_lines = [line for line in self._lines if len(line) > 120]
        closed = sum(not line[-1].isalnum() for line in long_lines)
        return len(long_lines) > 0.2 * len(self) and closed > 0.8 * len(long_lines)

    def are_verse(self) -> bool:
        return len(self) > 3 and self._share(lambda line: line[0].isupper()) > 0.8

    def _are_filled(self) -> bool:
        """Whether a line that ends in mid-sentence had no room for the next word."""
        reach = [
            len(line) + len(following.split()[0])
            for line, following in pairwise(self._lines)
            if line[-1] not in STOPS
        ]
        full = sum(length >= 0.85 * self._width for length in reach)
        return self._width < 140 and full > 0.7 * len(reach)

    def _share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(line)) for line in self._lines) / len(self._lines)


def _is_informal(line: str) -> bool:
    return line[0].islower() or bool(_SOCIAL.search(line))
