"""What a model answers. As JSON, each has exactly these fields."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from corpora.options import Kind


@dataclass
class Span:
    """Tokens `start:end` of a phrase, which the corpus also has in that order.

    They stand in `document` on `line` (from 1), after `place` of its tokens. `position` counts
    through the whole corpus, and is what `Model.passage` takes.

    >>> model = Model.build()
    >>> span = model.check("the state of the union is strong").sources[0]
    >>> model.passage(span.position, 5).text.lower()
    'the state of the union'
    """

    start: int
    end: int
    document: str
    line: int
    place: int
    position: int


@dataclass
class Phrase:
    """`log_prob` is among the phrases that meet the steering, before the rule against loops.

    >>> [phrase] = Model.build().generate(start="we must")
    >>> phrase.tokens[:2], len(phrase.tokens), phrase.longest_copy <= 7
    (['we', 'must'], 24, True)
    """

    text: str
    tokens: list[str]
    log_prob: float
    longest_copy: int
    sources: list[Span]

    def __str__(self) -> str:
        return self.text


@dataclass
class Written(Phrase):
    """A phrase from `write`. Every run of `ngram` words is in the corpus.

    `score` is the critic's estimate of the chance that it is fit to print, or your own judge's.

    >>> [phrase] = Model.build().write(start="we must")
    >>> phrase.ngram >= 4, phrase.longest_copy <= 7, 0 <= phrase.score <= 1
    (True, True, True)
    """

    score: float
    ngram: int


@dataclass
class Note:
    """A MIDI pitch, with times in quarter notes."""

    pitch: int
    start: float
    duration: float


@dataclass
class Melody(Phrase):
    """A phrase whose tokens are notes.

    >>> tunes = Upload("tunes.txt", b"C4:1 D4:1 E4:2\\nG4:1 D4:1 C4:2")
    >>> model = Model.build(tunes, kind="melody", length=3, ngram=2, max_copy=2)
    >>> [note.pitch for note in model.generate(start="C4")[0].notes]
    [60, 62, 60]
    """

    notes: list[Note]


@dataclass
class Tune(Melody):
    """A melody in bars. Its tokens and notes are as they sound, repeats included.

    `pickup` is the quarter notes before its first bar line, and `parts` the order of its strains,
    which are equally long. `tempo` counts quarter notes, and `instrument` is a MIDI program.

    >>> [jig] = Model.build("sample:folk").generate(bars=2, meter="6/8", key="D")
    >>> jig.meter, jig.key, jig.pickup
    ('6/8', 'D', 0.0)
    """

    meter: str
    key: str
    pickup: float
    parts: str
    tempo: int
    instrument: int | None


@dataclass
class WrittenTune(Written, Tune):
    """A tune from `write` or `redraw`. `score`, up to 1, is how like the corpus's it moves."""


class Phrases(list[Phrase]):
    """A list of phrases, with the seed that repeats it and any notes on how it was made.

    >>> model = Model.build()
    >>> phrases = model.generate(3)
    >>> model.generate(3, seed=phrases.seed) == phrases
    True
    """

    def __init__(self, phrases: Iterable[Phrase], seed: int, notes: list[str]) -> None:
        super().__init__(phrases)
        self.seed, self.notes = seed, notes


@dataclass
class Option:
    """`word` is the token, and `written` its usual spelling in mid-sentence.

    >>> Model.build().options(3, start="the united")[0].written
    'States'
    """

    word: str
    written: str
    probability: float


@dataclass
class Fork:
    """A phrase's word, given the words before it, and the likeliest of `choices` in all."""

    word: str
    probability: float
    choices: int
    others: list[Option]


@dataclass
class Check:
    """A text's runs from the corpus. A melody is moved by `transposed` semitones to match.

    >>> checked = Model.build().check("the state of the union is strong")
    >>> checked.passes, checked.longest_copy
    (True, 7)
    """

    passes: bool
    longest_copy: int
    max_copy: int
    tokens: list[str]
    sources: list[Span]
    transposed: int


@dataclass
class Passage:
    document: str
    line: int
    before: str
    text: str
    after: str


@dataclass
class Stage:
    name: str
    seconds: float
    nodes: int
    arcs: int


@dataclass
class LayerSize:
    nodes: int
    arcs: int


@dataclass
class Info:
    """A model's settings and size. `phrases` is counted before steering, as a decimal string.

    `layers` runs from the root to the terminal. The folded form has one layer between them,
    which serves every position.

    >>> info = Model.build().info()
    >>> info.kind, info.length, info.ngram, info.max_copy
    ('text', 24, 4, 7)
    """

    kind: Kind
    form: Literal["explicit", "folded"]
    length: int
    ngram: int
    max_copy: int
    phrases: str
    nodes: int
    arcs: int
    intersections: int
    stages: list[Stage]
    layers: list[LayerSize]
    tokens: int
    vocabulary: int
    documents: int
    sources: list[str]
    fingerprint: str
    notes: list[str]
