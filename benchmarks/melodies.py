"""Reading melodies: speed, and how often the key note is found.

Speed is the CPU time from a file's bytes to tokens, beside music21's `converter.parseData`, which
only parses. music21 is slow, so both are also timed on the same few files.

Key finding is scored on the ABC tunes whose K: fields all name one key note. Neither finder sees
that field: ours gets the tune's notes, and so does music21's default key analysis. Our weights were
fitted partly on the sample, so only other collections are a fair test.
"""

import argparse
import re
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.common import print_table
from corpora.melody.formats.abc_fields import stated_key
from corpora.melody.formats.charset import score_text
from corpora.melody.formats.midi import is_midi
from corpora.melody.line.keys import find_key
from corpora.melody.notes import TICKS_PER_BEAT, Note, parse_note
from corpora.melody.reading import read_tunes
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


def keyed_tunes(files: Files) -> Iterator[tuple[int, list[Note]]]:
    for name, data in files:
        if name.endswith(".abc"):
            for text in re.split(r"(?m)^(?=X:)", score_text(data))[1:]:
                keys = map(stated_key, re.findall(r"(?m)^K:\s*(.*)", text))
                stated, *others = {key and key.tonic for key in keys}
                if stated is not None and not others:
                    (tune,), _ = read_tunes(name, text.encode(), transpose=False)
                    yield stated, [parse_note(token) for token in tune.tokens]


def key_rows(collections: dict[str, Files]) -> Iterator[list[object]]:
    for label, files in collections.items():
        if tunes := list(keyed_tunes(files)):
            ours = peer = 0
            for stated, notes in tunes:
                steps = [(pitch, int(beats * TICKS_PER_BEAT)) for pitch, beats in notes]
                ours += find_key(steps).tonic == stated
                peer += music21_tonic(notes) == stated
            yield [label, f"{len(tunes):,}", f"{ours / len(tunes):.1%}", f"{peer / len(tunes):.1%}"]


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
        ["collection", "tunes in one key", "ours right", "music21 right"], key_rows(collections)
    )


if __name__ == "__main__":
    main()
