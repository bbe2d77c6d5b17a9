"""Write melodies as a standard MIDI file."""

import io
from collections.abc import Sequence
from functools import partial

from corpora.errors import CorpusError
from corpora.melody.formats.midi import PHRASE_END, PHRASE_START
from corpora.melody.notes import parse_note

_DIVISION = 480  # MIDI ticks in a beat
_BAR = 4 * _DIVISION
_LAST_TICK = 2**31 - 1
_BEATS_PER_MINUTE = 120
_VELOCITY = 80


def to_midi(phrases: Sequence[Sequence[str]]) -> bytes:
    """A file that plays the phrases one after another in 4/4, each from a bar line."""
    from mido import Message, MetaMessage, MidiFile, MidiTrack, bpm2tempo

    sound = partial(Message, velocity=_VELOCITY, skip_checks=True)
    track = MidiTrack()
    track.append(MetaMessage("track_name", name="Melody"))
    track.append(MetaMessage("time_signature", numerator=4, denominator=4))
    track.append(MetaMessage("set_tempo", tempo=bpm2tempo(_BEATS_PER_MINUTE)))
    now = silence = 0
    for phrase in phrases:
        track.append(MetaMessage("marker", text=PHRASE_START, time=-now % _BAR))
        now += -now % _BAR
        for pitch, beats in map(parse_note, phrase):
            ticks = int(beats * _DIVISION)
            now += ticks
            if now + _BAR > _LAST_TICK:
                raise CorpusError(
                    f"One MIDI file holds up to {_LAST_TICK // _DIVISION:,} beats. "
                    "Ask for fewer phrases in a file."
                )
            if pitch is None:
                silence += ticks
                continue
            for kind, wait in ("note_on", silence), ("note_off", ticks):
                track.append(sound(kind, note=pitch, time=wait))
            silence = 0
        track.append(MetaMessage("marker", text=PHRASE_END, time=silence))
        silence = 0
    file = io.BytesIO()
    MidiFile(ticks_per_beat=_DIVISION, tracks=[track]).save(file=file)
    return file.getvalue()
