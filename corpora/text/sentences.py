"""Where sentences end.

Stops decide, except after an abbreviation. Common abbreviations are listed here, and NLTK's
Punkt learns the corpus's own. Every rule is settled once for each distinct word or gap, then
applied to the whole corpus by indexing.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.text.gaps import DASHES, DOCUMENT, FULL_STOPS, LINE, PARAGRAPH, PAUSES, STOPS, shown


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A name follows these, so their stop never ends a sentence.
_TITLES = _words(
    "mr mrs ms messrs dr prof rev hon st mt capt col gen lt lieut sgt maj adm gov sen rep pres "
    "mme mlle mm mgr sr sra srta dra hr fr frl vs cf viz"
)
# A sentence may end with these, and does if the next word has a capital only for that reason.
_ABBREVIATIONS = _words(
    "etc jr esq inc ltd co corp bros dept ave blvd approx ibid inst ult lb lbs oz ft jan feb apr "
    "aug sept oct nov dec usw bzw ca vgl evtl ggf гг др пр см ул"
)
# These are abbreviations only before a number.
_NUMBERED = _words("no nos nr vol vols p pp art sec ch chap fig op mar jun jul sep стр")
# A short text cannot show that these are not names.
_STARTERS = _words("i we you he she it they the this that there then but and what")

_MAX_ABBREVIATION = 5  # letters; Punkt's score all but rules out longer ones
_MIN_STOPS = 4  # fewer show nothing either way
_RARELY = 0.05
_PUNKT_WORDS = 10_000
_PUNKT_EXAMPLES = 12
_PUNKT_CONTEXT = 12

# What a gap says about the sentence before it.
_GOES_ON, _ENDS, _ENDS_BEFORE_CAPITAL, _FULL_STOP, _EXCLAIMS = range(5)


class Words(NamedTuple):
    """A corpus before its sentences are known. Gap `i` comes before word `i`."""

    tokens: NDArray[np.int32]
    vocabulary: Sequence[str]
    written: NDArray[np.int32]
    spellings: Sequence[str]
    gaps: NDArray[np.int32]
    gap_texts: Sequence[str]


def find_bounds(
    words: Words, capital_share: NDArray[np.float64], file_starts: NDArray[np.int64], chars: bool
) -> NDArray[np.bool_]:
    """For each gap, whether it lies between sentences.

    `capital_share` is how often each word of the vocabulary has a capital in mid-sentence,
    or a half if it is never there.
    """
    signals = np.array([_signal(text, chars) for text in words.gap_texts], np.uint8)[words.gaps]
    signals[0] = signals[-1] = _ENDS
    bounds: NDArray[np.bool_] = signals == _ENDS
    at = np.flatnonzero(signals > _ENDS)
    signal = signals[at]
    lower = _ask(lambda word: word[0].islower(), words.spellings, words.written[at])
    stop = signal == _FULL_STOP
    # Where most sentences begin in lower case, case says nothing: "really? yes".
    file = np.searchsorted(file_starts, at, side="right") - 1
    opening = _ask(lambda word: word[0].islower(), words.spellings, words.written[file_starts[:-1]])
    votes = opening - 0.5 + np.bincount(file, np.where(lower, 1, -1) * stop, len(opening))
    careless = votes[file] > 0
    bounds[at] = stop | ~lower | ((signal == _EXCLAIMS) & careless)
    if not chars:
        bounds[at[stop]] = _stop_ends_sentence(words, at[stop], capital_share, careless[stop])
    return bounds


def _signal(gap: str, chars: bool) -> int:
    if DOCUMENT in gap or LINE in gap:
        return _ENDS
    ending = re.split(PARAGRAPH, gap)[0]
    marks = [mark for mark in ending if mark in STOPS + PAUSES]
    if marks and marks[-1] in PAUSES:
        return _GOES_ON
    if not marks:
        closed = PARAGRAPH in gap and not any(dash in ending for dash in DASHES)
        return _ENDS_BEFORE_CAPITAL if closed else _GOES_ON
    mark = marks[-1]
    if mark == "…":
        return _ENDS_BEFORE_CAPITAL if PARAGRAPH in gap or not chars else _GOES_ON
    if mark.isascii() and not chars and not re.search(r"[\s—]", gap[ending.rindex(mark) :]):
        # Inside U.S.A. or example.org, unless a space was merely forgotten.
        return _GOES_ON if gap.endswith((".", ".-", "./")) else _ENDS_BEFORE_CAPITAL
    if mark not in FULL_STOPS:
        return _EXCLAIMS
    return _FULL_STOP if mark == "." and gap[0] == "." and PARAGRAPH not in gap else _ENDS


def _stop_ends_sentence(
    words: Words,
    at: NDArray[np.intp],
    capital_share: NDArray[np.float64],
    careless: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    """Whether each full stop does; `careless` ones are in a file that does without capitals."""
    before, after = words.tokens[at - 1], words.tokens[at]
    capital = _ask(lambda word: word[0].isupper(), words.spellings, words.written[at])
    number = _ask(lambda word: word[0].isdigit(), words.vocabulary, after)
    # The next word looks like a sentence's first if its capital has no other reason.
    starts = capital & (capital_share[after] < _RARELY)
    starts |= capital & _ask(_STARTERS.__contains__, words.vocabulary, after)
    starts |= ~number & _ask(lambda word: word.upper() == word.lower(), words.vocabulary, after)

    titled = _ask(lambda word: word[0].isupper(), words.spellings, words.written[at - 1])
    runs_on = ~starts & ~careless & (~capital | (titled & (capital_share[after] > 0.6)))
    abbreviations = _ABBREVIATIONS | _learn_abbreviations(words, at, runs_on)
    doubtful = _ask(abbreviations.__contains__, words.vocabulary, before)
    doubtful |= _ask(_is_initial, words.spellings, words.written[at - 1])
    letter = _ask(lambda word: len(word) == 1 and word != "i", words.vocabulary, before)
    doubtful |= letter & _ask(lambda gap: gap == ".", words.gap_texts, words.gaps[at - 1])
    ordinal = _ask(lambda word: len(word) <= 2 and word.isdigit(), words.vocabulary, before)
    doubtful |= (letter | ordinal) & ~careless
    never = _ask(_TITLES.__contains__, words.vocabulary, before)
    never |= number & _ask(_NUMBERED.__contains__, words.vocabulary, before)
    return ~never & (starts | ~doubtful)


def _is_initial(word: str) -> bool:
    return len(word) == 1 and word.isupper() and word != "I"


def _learn_abbreviations(
    words: Words, stops: NDArray[np.intp], runs_on: NDArray[np.bool_]
) -> set[str]:
    """Ask Punkt about unlisted short words that nearly always have a stop, and after which the
    sentence mostly seems to run on. About any other word its answer would change little.

    Importing NLTK takes longer than reading most corpora, so it waits for such a word, and
    Punkt trains on a bounded excerpt: those words in context, then the middle of the corpus.
    """
    size = len(words.vocabulary)
    before = words.tokens[stops - 1]
    stopped = np.bincount(before, minlength=size)
    usually = (stopped >= _MIN_STOPS) & (stopped >= 0.8 * np.bincount(words.tokens, minlength=size))
    usually &= 2 * np.bincount(before[runs_on], minlength=size) > stopped
    known = _TITLES | _ABBREVIATIONS | _NUMBERED
    suspects = {
        word: token
        for token in sorted(np.flatnonzero(usually).tolist(), key=lambda token: -stopped[token])
        if 1 < len(word := words.vocabulary[token]) <= _MAX_ABBREVIATION
        and word.isalpha()
        and word not in known
        and not re.fullmatch("[ivx]+", word)
    }
    if not suspects:
        return set()
    from nltk.tokenize.punkt import PunktTrainer

    middle = len(words.tokens) // 2
    places = set(range(middle - _PUNKT_WORDS // 2, middle + _PUNKT_WORDS // 2))
    for token in suspects.values():
        if len(places) < 2 * _PUNKT_WORDS:
            for stop in stops[before == token][:_PUNKT_EXAMPLES].tolist():
                places.update(range(stop - _PUNKT_CONTEXT, stop + _PUNKT_CONTEXT))
    learnt = PunktTrainer(_excerpt(words, sorted(places))).get_params().abbrev_types
    return {word for word in suspects if word in learnt}


def _excerpt(words: Words, places: Iterable[int]) -> str:
    return "".join(
        words.spellings[words.written[place]] + shown(words.gap_texts[words.gaps[place + 1]])
        for place in places
        if 0 <= place < len(words.tokens)
    )


def _ask(
    question: Callable[[str], bool], texts: Sequence[str], numbers: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """`question(texts[number])` for each number, asked once for each distinct one."""
    answers = np.zeros(len(texts), np.bool_)
    answers[numbers] = True
    distinct = np.flatnonzero(answers)
    answers[distinct] = [question(texts[number]) for number in distinct.tolist()]
    return answers[numbers]
