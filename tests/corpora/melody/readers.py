"""Other people's readers. Each gives the pitch, start and end of every note, in ticks."""

import subprocess
import tempfile
import warnings
from pathlib import Path

import mido

from corpora.melody.notes import TICKS_PER_BEAT, timed_notes


def _from_the_first(notes):
    first = notes[0][1]
    return [
        (pitch, round((start - first) * TICKS_PER_BEAT), round((end - first) * TICKS_PER_BEAT))
        for pitch, start, end in notes
    ]


def onsets(tokens):
    notes = timed_notes(tokens)
    return _from_the_first([(n["pitch"], n["start"], n["start"] + n["duration"]) for n in notes])


def abc2midi_notes(data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.abc").write_bytes(data)
        command = ["abc2midi", "a.abc", "-o", "a.mid"]
        said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        assert "Error" not in said.stdout, said.stdout
        file = mido.MidiFile(Path(folder, "a.mid"))
    notes, started, now = [], {}, 0
    for message in mido.merge_tracks(file.tracks):
        now += message.time / file.ticks_per_beat
        if message.type == "note_on":
            started[message.note] = now
        elif message.type == "note_off":
            notes.append((message.note, started.pop(message.note), now))
    return _from_the_first(notes)


def music21_notes(data, format):
    from music21 import converter

    with warnings.catch_warnings(action="ignore"):
        part = converter.parseData(data.decode(), format=format).parts[0]
        notes = part.expandRepeats().stripTies().flatten().notes
    return _from_the_first([(n.pitch.midi, n.offset, n.offset + n.quarterLength) for n in notes])
