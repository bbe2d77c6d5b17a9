"""Reading melodies: speed, and how often key and bars are found.

Speed is the CPU time from a file's bytes to tokens, beside music21's `converter.parseData`, which
only parses. music21 is slow, so both are also timed on the same few files.

Key finding is scored on the ABC tunes whose K: fields all name one key note. Neither finder sees
that field: ours gets the tune's notes, and so does music21's default key analysis. Our weights were
fitted partly on the sample, so only other collections are a fair test. The last column is how
often the stated key is kept when it is seen.

Meters and bar lines are inferred from the notes of the same tunes, as if from a MIDI file that has
no time signature and begins with its first note. A bar of 2/4 or 2/2 counts as one of 4/4.
"""

import argparse
import re
import struct
import time
import warnings
from collections.abc import Callable, Iterator
from itertools import accumulate
from pathlib import Path

from benchmarks.common import print_table
from corpora.melody.formats.abc_fields import stated_key
from corpora.melody.formats.charset import score_text
from corpora.melody.formats.midi import is_midi
from corpora.melody.line.accents import infer_bar_line, infer_meter
from corpora.melody.line.keys import find_key
from corpora.melody.notes import Note, parse_note, steps_of
from corpora.melody.reading import Tune, read_tunes
from corpora.melody.signatures import COMMON_TIME, Key, Meter
from corpora.sources.folk_sample import sample_files

Files = list[tuple[str, bytes]]
PEER_BYTES = 30_000


def cpu_seconds(read: Callable[[str, bytes], object], files: Files) -> float:
    began = time.process_time()
    for name, data in files:
        read(name, data)
    return time.process_time() - began


def music21_parse(name: str, data: bytes) -> object:
    from music21 import converter

    if is_midi(data):
        return converter.parseData(data, format="midi")
    return converter.parseData(score_text(data), format="abc")


def music21_tonic(notes: list[Note]) -> int:
    from music21 import note, stream

    # The analysis weighs each pitch by its total duration, so one long note for each is the same.
    totals: dict[int, float] = {}
    for pitch, beats in notes:
        if pitch is not None:
            totals[pitch] = totals.get(pitch, 0) + float(beats)
    tune = stream.Stream([note.Note(pitch, quarterLength=beats) for pitch, beats in totals.items()])
    return int(tune.analyze("key").tonic.pitchClass)


def speed_row(label: str, files: Files) -> list[object]:
    few = files[:1]
    for file in files[1:]:
        if sum(len(data) for _, data in [*few, file]) <= PEER_BYTES:
            few.append(file)
    tunes = sum(len(read_tunes(*file)[0]) for file in files)
    music21_parse(*few[0])  # its imports are not timed
    whole, ours = cpu_seconds(read_tunes, files), cpu_seconds(read_tunes, few)
    peer = cpu_seconds(music21_parse, few)
    return [label, f"{tunes:,}", f"{whole:.2f}", len(few), f"{ours:.3f}", f"{peer:.2f}"]


def keyed_tunes(files: Files) -> Iterator[tuple[Key, Tune]]:
    for name, data in files:
        if name.endswith(".abc"):
            for text in re.split(r"(?m)^(?=X:)", score_text(data))[1:]:
                stated, *others = map(stated_key, re.findall(r"(?m)^K:\s*(.*)", text))
                if stated and all(other and other.tonic == stated.tonic for other in others):
                    yield stated, read_tunes(name, text.encode(), transpose=False)[0][0]


def key_rows(collections: dict[str, Files]) -> Iterator[list[object]]:
    for label, files in collections.items():
        every = list(keyed_tunes(files))
        modal = [(key, tune) for key, tune in every if key.mode not in ("major", "minor")]
        for kind, tunes in [(label, every), (f"{label}, modal", modal)]:
            found = [
                (
                    find_key(steps_of(tune.tokens)).tonic == key.tonic,
                    music21_tonic([parse_note(token) for token in tune.tokens]) == key.tonic,
                    find_key(steps_of(tune.tokens), key).tonic == key.tonic,
                )
                for key, tune in tunes
            ]
            if found:
                yield [kind, f"{len(tunes):,}", *shares(found)]


def meter_rows(collections: dict[str, Files]) -> Iterator[list[object]]:
    for label, files in collections.items():
        found = []
        for _, tune in keyed_tunes(files):
            place, pulses, unit = struct.unpack_from("<HBB", tune.barring)
            if meter := Meter.of(pulses, unit):
                steps = steps_of(tune.tokens)
                times = [0, *accumulate(ticks for _, ticks in steps[:-1])]
                inferred = infer_meter(steps, times)
                right = inferred == (COMMON_TIME if pulses == 2 else meter)
                line = infer_bar_line(steps, times, inferred, None)
                found.append((right, right and (line + place) % meter.ticks == 0))
        if found:
            yield [label, f"{len(found):,}", *shares(found)]


def shares(rows: list[tuple[bool, ...]]) -> list[str]:
    return [f"{sum(column) / len(rows):.1%}" for column in zip(*rows, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="of .mid or .abc files")
    collections = {"sample:folk": sample_files()}
    for folder in parser.parse_args().folders:
        paths = sorted([*folder.glob("*.mid"), *folder.glob("*.abc")])
        if not paths:
            parser.error(f"{folder} has no .mid or .abc files")
        collections[folder.name] = [(path.name, path.read_bytes()) for path in paths]
    warnings.simplefilter("ignore")
    print_table(
        ["collection", "tunes", "ours, all (s)", "files compared", "ours (s)", "music21 (s)"],
        (speed_row(label, files) for label, files in collections.items()),
    )
    print_table(
        ["collection", "tunes in one key", "ours right", "music21 right", "stated key kept"],
        key_rows(collections),
    )
    print_table(["collection", "tunes", "meter right", "bar lines too"], meter_rows(collections))


if __name__ == "__main__":
    main()
