"""The meters and modes that a corpus of tunes has, and the choice of one for a request."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from corpora.corpus import Corpus
from corpora.melody.barring import FIELDS
from corpora.melody.notation.score import DEFAULT_TEMPO
from corpora.melody.notes import TICKS_PER_BEAT
from corpora.melody.signatures import MODES, Key, Meter
from corpora.report import listing
from mddcore.layer import Ints
from phrasewright.errors import BadInput, NoPhrase, as_bad_input
from phrasewright.request import Steering
from phrasewright.steering.constraints import program_asked, wrong_kind
from phrasewright.steering.lexicon import Lexicon

_LIVELY_TEMPO = 160  # of jigs, and of tunes counted in half notes
_MOST_NOTES = 360  # in a minute, at the tempo chosen


class Style(NamedTuple):
    meter: Meter
    mode: str

    def __str__(self) -> str:
        return f"{self.meter} {self.mode}"


class Manner(NamedTuple):
    """How a melody is played. It sounds `shift` semitones above the corpus's common key."""

    meter: Meter
    key: Key
    shift: int
    tempo: int
    program: int | None

    @property
    def style(self) -> Style:
        return Style(self.meter, self.key.mode)


class Repertoire:
    """`tunes` counts those of each style, the commonest first."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon, self.corpus = lexicon, lexicon.corpus
        self.barring = self.corpus.barring.view(FIELDS)
        self.documents = np.repeat(
            np.arange(len(self.corpus.source_of), dtype=np.int32), np.diff(self.corpus.starts)
        )
        self._codes = _code(*(self.barring[name].astype(np.int64) for name in _STYLE_FIELDS))
        in_each = np.unique(self.documents.astype(np.int64) << 24 | self._codes) & 2**24 - 1
        self.tunes = {
            Style(meter, list(MODES)[mode - 1]): tunes
            for code, tunes in Counter(in_each.tolist()).most_common()
            if (meter := Meter.of(code >> 16, code >> 8 & 255)) and 0 < (mode := code & 255) < 8
        }

    @property
    def nbytes(self) -> int:
        return 12 * len(self.documents)

    def positions(self, style: Style) -> Ints:
        """Those of the notes that stand in a style."""
        code = _code(*style.meter, list(MODES).index(style.mode) + 1)
        in_bar = self.barring["place"] < style.meter.ticks
        return np.flatnonzero((self._codes == code) & in_bar).astype(np.int32)

    def manner(self, steering: Steering) -> Manner:
        """What the request asks for, and for the rest what is commonest. The key note is C."""
        with as_bad_input("meter"):
            meter = Meter.parse(steering.meter) if steering.meter else None
        with as_bad_input("key"):
            key = Key.parse(steering.key) if steering.key else None
        fitting = (
            style
            for style in self.tunes
            if meter in (None, style.meter) and (key is None or key.mode == style.mode)
        )
        if (style := next(fitting, None)) is None:
            raise self._lacking(meter, key)
        key = key or Key(0, style.mode)
        tempo = steering.tempo or self._tempo(style)
        return Manner(style.meter, key, key.tonic, tempo, program_asked(steering))

    def listing(self) -> str:
        return "tunes in " + listing([f"{style} ({n:,})" for style, n in self.tunes.items()], 12)

    def _tempo(self, style: Style) -> int:
        ticks = float(self.lexicon.ticks[self.corpus.tokens[self.positions(style)]].mean())
        usual = _LIVELY_TEMPO if style.meter.step > TICKS_PER_BEAT else DEFAULT_TEMPO
        return min(usual, 4 * max(round(_MOST_NOTES * ticks / TICKS_PER_BEAT / 4), 10))

    def _lacking(self, meter: Meter | None, key: Key | None) -> Exception:
        if not self.tunes:
            return BadInput(
                "No tune of this corpus has bars that add up, in a known key. Build it from ABC, "
                "MIDI or MusicXML files, or use generate without --bars, --meter and --key.",
                "bars",
            )
        asked = " ".join(str(part) for part in (meter, key and key.mode) if part)
        option = "meter" if meter and all(meter != own.meter for own in self.tunes) else "key"
        return NoPhrase(
            f"The corpus has no tune in {asked}. It has {self.listing()}. "
            "Choose --meter and --key from these, or add such tunes.",
            option,
        )


_STYLE_FIELDS = "pulses", "unit", "mode"


def _code(pulses: Any, unit: Any, mode: Any) -> Any:
    return pulses << 16 | unit << 8 | mode


def check_barred(corpus: Corpus, steering: Steering) -> None:
    """Refuse bars where there can be none."""
    option = next((name for name in ("bars", "meter", "key") if getattr(steering, name)), None)
    if corpus.kind != "melody":
        raise wrong_kind(f"--{option or 'parts'}", option or "parts", ("melody",), corpus.kind)
    if not len(corpus.barring):
        raise BadInput(
            "This model was saved without its tunes' bars, by an earlier release. Rebuild it from "
            "the original files: phrasewright build TUNES -o NEW.model.",
            option or "sources",
        )
    if steering.beats:
        raise BadInput("--beats and bars both set a melody's duration. Give one of them.", "beats")
