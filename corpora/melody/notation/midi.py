"""Write melodies as a standard MIDI file."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from corpora.errors import CorpusError
from corpora.melody.formats.midi import MODE, PHRASE_END, PHRASE_START
from corpora.melody.notation.score import Score
from corpora.melody.notes import TICKS_PER_BEAT, steps_of
from corpora.melody.signatures import Key

_DIVISION = 480  # MIDI ticks in a beat
_SCALE = _DIVISION // TICKS_PER_BEAT
_LAST_TICK = 2**31 - 1
_VELOCITY = 80


def to_midi(scores: Sequence[Score]) -> bytes:
    """A file that plays the melodies one after another, each in bars of its own."""
    from mido import Message, MetaMessage, MidiFile, MidiTrack

    sound = partial(Message, velocity=_VELOCITY, skip_checks=True)
    track = MidiTrack()
    track.append(MetaMessage("track_name", name="Melody"))
    now = wait = 0
    settings = None
    for score in scores:
        bar = score.meter.ticks * _SCALE
        if settings != (settings := (score.meter, score.key, score.tempo, score.program)):
            for message in _settings(score):
                track.append(message.copy(time=wait))
                wait = 0
        lead = -score.pickup * _SCALE % bar
        track.append(MetaMessage("marker", text=PHRASE_START, time=wait + lead))
        elapsed, wait = lead, 0
        for pitch, ticks in steps_of(score.tokens):
            elapsed += ticks * _SCALE
            if pitch is None:
                wait += ticks * _SCALE
                continue
            for kind, time in ("note_on", wait), ("note_off", ticks * _SCALE):
                track.append(sound(kind, note=pitch, time=time))
            wait = 0
        track.append(MetaMessage("marker", text=PHRASE_END, time=wait))
        wait = -elapsed % bar
        now += elapsed + wait
        if now > _LAST_TICK:
            raise CorpusError(
                f"One MIDI file holds up to {_LAST_TICK // _DIVISION:,} beats. "
                "Ask for fewer phrases in a file."
            )
    file = io.BytesIO()
    MidiFile(ticks_per_beat=_DIVISION, tracks=[track]).save(file=file)
    return file.getvalue()


def _settings(score: Score) -> Iterator[Any]:
    from mido import Message, MetaMessage, bpm2tempo

    yield MetaMessage("time_signature", numerator=score.meter.pulses, denominator=score.meter.unit)
    yield MetaMessage("set_tempo", tempo=bpm2tempo(score.tempo))
    if score.key:
        # MIDI knows two modes, so any other has the signature of the nearer, and a marker.
        plain = Key.signed(score.key.sharps, "minor" if score.key.has_minor_third else "major")
        yield MetaMessage("key_signature", key=str(plain))
        if plain != score.key:
            yield MetaMessage("marker", text=MODE + score.key.mode)
    if score.program is not None:
        yield Message("program_change", program=score.program)
