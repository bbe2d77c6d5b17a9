"""Write melodies as a standard MIDI file."""

from collections.abc import Sequence
from typing import Any

from corpora.errors import CorpusError
from corpora.melody.midi import PHRASE_END, PHRASE_START
from corpora.melody.notes import parse_note

_DIVISION = 480  # MIDI ticks in a beat
_BAR = 4 * _DIVISION
_LAST_TICK = 2**31 - 1
_BEATS_PER_MINUTE = 120
_VELOCITY = 80


def to_midi(phrases: Sequence[Sequence[str]]) -> bytes:
    """A file that plays the phrases one after another in 4/4, each from a bar line."""
    from symusic import Note, Score, Tempo, TextMeta, TimeSignature, Track

    score: Any = Score(_DIVISION)
    score.tempos.append(Tempo(0, qpm=_BEATS_PER_MINUTE))
    score.time_signatures.append(TimeSignature(0, 4, 4))
    track: Any = Track("Melody")
    now = 0
    for phrase in phrases:
        now += -now % _BAR
        score.markers.append(TextMeta(now, PHRASE_START))
        for pitch, beats in map(parse_note, phrase):
            ticks = int(beats * _DIVISION)
            if now + ticks + _BAR > _LAST_TICK:
                raise CorpusError(
                    f"One MIDI file holds up to {_LAST_TICK // _DIVISION:,} beats. "
                    "Ask for fewer phrases in a file."
                )
            if pitch is not None:
                track.notes.append(Note(now, ticks, pitch, _VELOCITY))
            now += ticks
        score.markers.append(TextMeta(now, PHRASE_END))
    score.tracks.append(track)
    return bytes(score.dumps_midi())
