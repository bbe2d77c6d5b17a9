"""Melodies as files of music."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from corpora.melody.notation.instruments import program_of
from corpora.melody.notation.score import DEFAULT_TEMPO, Score
from corpora.melody.notes import TICKS_PER_BEAT, steps_of
from corpora.melody.signatures import COMMON_TIME, Key, Meter
from phrasewright.errors import BadInput, OverLimit, as_bad_input
from phrasewright.limits import MAX_PLAYED_BARS
from phrasewright.request import GivenTune, parse
from phrasewright.results import Phrase

Notation = Literal["midi", "abc", "musicxml"]


def score_of(tune: Phrase | GivenTune) -> Score:
    """A melody that has no bars of its own is in 4/4."""
    given = vars(tune)
    with as_bad_input("tune"):
        instrument = given.get("instrument")
        score = Score(
            tune.tokens,
            Meter.parse(given["meter"]) if given.get("meter") else COMMON_TIME,
            Key.parse(given["key"]) if given.get("key") else None,
            round(given.get("pickup", 0) * TICKS_PER_BEAT),
            given.get("parts", "A"),
            given.get("tempo") or DEFAULT_TEMPO,
            None if instrument is None else program_of(str(instrument)),
        )
        if sum(ticks for _, ticks in steps_of(score.tokens)) > MAX_PLAYED_BARS * score.meter.ticks:
            raise OverLimit(f"A tune has at most {MAX_PLAYED_BARS:,} bars. Give a shorter.", "tune")
        score.strains()
    return score


def given_score(tune: Phrase | Mapping[str, Any]) -> Score:
    """That of a result or of its JSON, either of which a user may have changed."""
    if not isinstance(tune, Phrase | Mapping):
        raise BadInput(
            f"{tune!r:.40} is no melody. Give those that generate or write made.", "tune"
        )
    return score_of(parse(GivenTune, vars(tune) if isinstance(tune, Phrase) else tune))


def notate(scores: Sequence[Score], format: str) -> bytes:
    """One file of all the scores."""
    from corpora.melody.notation import abc, midi, musicxml

    writers: dict[str, Callable[[Sequence[Score]], bytes]]
    writers = {"midi": midi.to_midi, "abc": abc.to_abc, "musicxml": musicxml.to_musicxml}
    if format not in writers:
        raise BadInput(f"There is no format {format!r:.40}. Use {', '.join(writers)}.", "format")
    with as_bad_input("n"):
        return writers[format](scores)
