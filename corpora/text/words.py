"""What a word is: the one definition, used for corpora and for whatever a user types.

A word is a run of letters and digits with their combining marks. An apostrophe inside it, or a
point or comma between digits, belongs to it; a hyphen does not, so that neither hyphenation nor
wrapping can hide a copy. Whatever lies between two words is a gap. With `chars`, each letter or
digit is a word. A handle or hashtag, such as @ana_k, is one word, which is compared without its
sign. Text is cut as an array of code points, with no Python loop over its words.
"""

import re
import sys
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

APOSTROPHES = "'’‘ʼ`´′＇"
UNSPACED = 0.3  # the `unspaced_share` above which a text counts as written without spaces

_NAME = r"[\w\u0300-\u036f\u0900-\u0963\u0966-\u0dff]"  # \w leaves out combining marks
_SPACED = rf"(?:(?![\u0e00-\uffff]){_NAME})"  # a script without spaces may follow it at once
HANDLE = rf"(?:{_SPACED}++(?:[.@-]{_SPACED}++)*|{_NAME}++)"  # what follows the @
_TAG = re.compile(rf"[@#](?<![\w&/].)(?:(?<=@){HANDLE}|(?<=#){_NAME}++)")

_UNSEEN, _OTHER, _APOSTROPHE, _POINT, _MARK, _LETTER, _DIGIT = range(7)
_CLASSES = np.zeros(sys.maxunicode + 1, np.uint8)  # filled in as characters are met

_INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"  # soft hyphen, zero widths, direction marks
_SHAPING = "\u200c\u200d\u0640"  # joiners and the Arabic stretch change only how a word looks
_SPELLING = dict.fromkeys(map(ord, _INVISIBLE))
_COMPARISON = str.maketrans(APOSTROPHES, "'" * len(APOSTROPHES), _INVISIBLE + _SHAPING)

# Thai, Lao, Tibetan, Myanmar, Khmer, kana and Han.
_UNSPACED = (
    (0x0E00, 0x109F),
    (0x1780, 0x17FF),
    (0x3040, 0x30FF),
    (0x3400, 0x9FFF),
    (0xF900, 0xFAFF),
    (0xFF66, 0xFF9F),
    (0x20000, 0x323AF),
)
_UNSPACED_EDGES = np.array([edge for low, high in _UNSPACED for edge in (low, high + 1)])


class Cut(NamedTuple):
    """A text as words and gaps. Gap `i` comes before word `i`, and one more ends the text."""

    words: list[str]
    begins: NDArray[np.intp]  # of each word, in characters
    lengths: NDArray[np.intp]
    newlines: NDArray[np.intp]  # where each is, in characters
    unusual: NDArray[np.intp]  # the gaps that are not one space (with `chars`, not empty)
    gaps: list[str]  # the text of those; the first and the last gap are always among them


def cut(text: str, chars: bool, handles: bool = True) -> Cut:
    """Cut composed (NFC) text that holds no NUL. Without `handles`, they are cut as any text is."""
    codes = _code_points(text)
    inside, first, last = _word_masks(codes, chars)
    if handles and not chars and ("@" in text or "#" in text):
        for tag in _TAG.finditer(text):
            if not tag[0][1:].isalnum() and has_words(tag[0]):
                inside[tag.start() + 1 : tag.end()] = True
        first, last = inside > np.append(False, inside[:-1]), inside > np.append(inside[1:], False)
    begins, ends = np.flatnonzero(first), np.flatnonzero(last) + 1
    if chars:
        spaced = np.insert(codes, begins, ord(" "))[np.insert(inside, begins, True)]
    else:
        spaced = np.where(inside, codes, np.uint32(ord(" ")))
    words = _text(spaced).split()

    gap_begins, gap_ends = np.append(0, ends), np.append(begins, len(codes))
    sizes = gap_ends - gap_begins
    usual = sizes == (0 if chars else 1)
    usual[0] = usual[-1] = False
    if not chars:
        usual[1:-1] &= codes[ends[:-1]] == ord(" ")
    unusual = np.flatnonzero(~usual)
    gaps = _slices(codes, gap_begins[unusual], sizes[unusual])
    return Cut(words, begins, ends - begins, np.flatnonzero(codes == ord("\n")), unusual, gaps)


def composed(text: str) -> str:
    """Any text, fit for `cut`."""
    return unicodedata.normalize("NFC", text.replace("\0", " "))


def split_words(text: str, chars: bool, handles: bool = True) -> list[str]:
    """The tokens of any text, with nothing dropped."""
    return normalise_all(cut(composed(text), chars, handles).words)


def normalise_all(words: list[str]) -> list[str]:
    tokens = {word: normalise(word) for word in set(words)}
    return [tokens[word] for word in words]


def spelling(word: str) -> str:
    """A word as it is shown."""
    return word if word.isascii() else word.translate(_SPELLING)


def normalise(word: str) -> str:
    """A word as it is compared: case-folded, in one Unicode form, with one apostrophe."""
    if word.isascii():
        return word.lower().replace("`", "'")
    word = word.translate(_COMPARISON)
    plain = unicodedata.normalize("NFKC", word)
    if plain != word and _OTHER in map(_classify, plain):
        plain = word  # ½ would become 1⁄2, which is two words
    return unicodedata.normalize("NFC", plain.casefold().replace("i\u0307", "i"))


def unspaced_share(text: str) -> float:
    """The share of the letters that are of scripts written without spaces, from a sample."""
    sample = text[:: len(text) // 2000 + 1]
    if sample.isascii():
        return 0.0
    codes = _code_points(sample)
    letters = codes[_classes(codes) == _LETTER]
    unspaced = np.searchsorted(_UNSPACED_EDGES, letters, side="right") % 2
    return float(unspaced.sum() / max(len(letters), 1))


def has_words(text: str) -> bool:
    return any(_classify(found[0]) >= _LETTER for found in re.finditer(r"[^\W_]", text))


def _classify(character: str) -> int:
    if character in APOSTROPHES:
        return _APOSTROPHE
    if character in ".,":
        return _POINT
    if character in _INVISIBLE or character in _SHAPING:
        return _MARK
    return {"L": _LETTER, "N": _DIGIT, "M": _MARK}.get(unicodedata.category(character)[0], _OTHER)


def _classes(codes: NDArray[np.uint32]) -> NDArray[np.uint8]:
    classes = _CLASSES.take(codes)
    if not classes.all():
        for code in np.flatnonzero(np.bincount(codes[classes == _UNSEEN])).tolist():
            _CLASSES[code] = _classify(chr(code))
        classes = _CLASSES.take(codes)
    return classes


def _word_masks(
    codes: NDArray[np.uint32], chars: bool
) -> tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.bool_]]:
    """Which characters are inside a word, which begin one and which end one."""
    # A blank at each end gives every character two neighbours.
    classes = np.full(len(codes) + 2, _OTHER, np.uint8)
    classes[1:-1] = _classes(codes)
    inside = classes >= _LETTER
    marks = np.flatnonzero(classes == _MARK)
    if len(marks):
        bases = np.maximum.accumulate(np.where(classes[marks - 1] != _MARK, marks - 1, 0))
        inside[marks] = inside[bases]
    if chars:
        first = classes >= _LETTER
        return inside[1:-1], first[1:-1], inside[1:-1] & (first[2:] | ~inside[2:])
    at = np.flatnonzero(classes == _APOSTROPHE)
    inside[at] = inside[at - 1] & (classes[at + 1] >= _LETTER)
    at = np.flatnonzero(classes == _POINT)
    inside[at] = (classes[at - 1] == _DIGIT) & (classes[at + 1] == _DIGIT)
    return inside[1:-1], inside[1:-1] > inside[:-2], inside[1:-1] > inside[2:]


def _slices(
    codes: NDArray[np.uint32], begins: NDArray[np.intp], sizes: NDArray[np.intp]
) -> list[str]:
    """Many slices as strings: gathered with a NUL after each, then split in one call."""
    stops = np.cumsum(sizes + 1)
    picks = np.arange(stops[-1]) + np.repeat(begins - (stops - sizes - 1), sizes + 1)
    joined = codes.take(picks, mode="clip") if len(codes) else np.zeros(1, np.uint32)
    joined[stops - 1] = 0
    return _text(joined[:-1]).split("\0")


def _code_points(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")


def _text(codes: NDArray[np.uint32]) -> str:
    return str(codes.data, "utf-32-le", "surrogatepass")
