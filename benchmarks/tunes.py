"""Generated melodies and written tunes, beside the real tunes of the same meter and mode.

Everything is measured on the notes alone, with Python sets made from the files as they are read.
A plain `generate` has no bars, so its melodies are laid in the corpus's commonest meter.
"""

import argparse
import resource
import shutil
import statistics
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import accumulate, islice
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from corpora.melody.barring import FIELDS
from corpora.melody.notes import TICKS_PER_BEAT, Step, steps_of
from corpora.melody.reading import read_tunes
from corpora.melody.signatures import MODES, Key, Meter
from corpora.sources.folk_sample import sample_files
from phrasewright import Model, Tune, Upload
from tests.corpora.melody.readers import abc2midi_notes, music21_notes, onsets

Files = list[tuple[str, bytes]]
Placed = list[tuple[int, Step]]  # each step with its place in the bar
READ_BACK = 20


def runs(steps: list[Step], size: int) -> Iterator[tuple[Step, ...]]:
    return zip(*(steps[offset:] for offset in range(size)), strict=False)


def keyless(run: tuple[Step, ...]) -> tuple[Step, ...]:
    first = next((pitch for pitch, _ in run if pitch is not None), 0)
    return tuple((None if pitch is None else pitch - first, ticks) for pitch, ticks in run)


class Judge:
    def __init__(self, files: Files) -> None:
        self.copies: set[tuple[Step, ...]] = set()
        self.grams: dict[tuple[int, ...], set[tuple[Step, ...]]] = defaultdict(set)
        self.real: dict[tuple[int, ...], list[Placed]] = defaultdict(list)
        for tune in (tune for file in files for tune in read_tunes(*file)[0]):
            steps, barring = steps_of(tune.tokens), np.frombuffer(tune.barring, FIELDS)
            styles = barring[["pulses", "unit", "mode"]].tolist()
            self.copies.update(map(keyless, runs(steps, 8)))
            for style, gram in zip(styles, runs(steps, 4), strict=False):
                self.grams[style].add(gram)
            usual = Counter(styles).most_common(1)[0][0]
            rows = zip(styles, barring["place"].tolist(), steps, strict=True)
            self.real[usual].append([(at, step) for style, at, step in rows if style == usual])

    def mixes(self, steps: list[Step]) -> bool:
        """Whether no one meter and mode has all its runs of 4, in some octave."""
        return not any(
            all(gram in grams for gram in runs([(p and p + octave, t) for p, t in steps], 4))
            for grams in self.grams.values()
            for octave in range(-36, 37, 12)
        )

    def row(self, melodies: list[Placed], meter: Meter, real: bool = False) -> list[str]:
        beat = meter.step if meter.compound else TICKS_PER_BEAT
        notes = [(at, ticks) for m in melodies for at, (pitch, ticks) in m if pitch is not None]
        long = [(at % beat, ticks) for at, ticks in notes if ticks >= TICKS_PER_BEAT]
        lines = [[step for _, step in melody] for melody in melodies]
        shares = [
            [at > 0 and at + ticks > beat for at, ticks in long],
            [0 < at % beat > beat - ticks for at, ticks in notes],
            [at + ticks > meter.ticks for at, ticks in notes],
            # After a whole triplet, time is back on the grid of 32nd notes.
            [any(at % 3 and not ticks % 3 for at, (_, ticks) in melody) for melody in melodies],
            [repeats_a_bar(melody[:64]) for melody in melodies],
        ]
        cells = [f"{statistics.mean(share or [0]):.1%}" for share in shares]
        if real:
            return [f"{len(melodies):,}", "", *cells, "", ""]
        copying = sum(not self.copies.isdisjoint(map(keyless, runs(line, 8))) for line in lines)
        mixing, different = sum(map(self.mixes, lines)), len(set(map(tuple, lines)))
        return [*map(str, (len(melodies), mixing)), *cells, *map(str, (different, copying))]


def repeats_a_bar(melody: Placed) -> bool:
    bars: list[list[Step]] = [[]]
    for at, step in melody:
        bars += [[]] * (at == 0)
        bars[-1] = [*bars[-1], step]
    whole = [tuple(bar) for bar in bars[1:-1]]
    return len(set(whole)) < len(whole)


def placed(tokens: list[str], meter: Meter, pickup: float = 0, tonic: int = 0) -> Placed:
    steps = [(pitch and pitch - tonic, ticks) for pitch, ticks in steps_of(tokens)]
    starts = accumulate((ticks for _, ticks in steps), initial=-round(pickup * TICKS_PER_BEAT))
    return [(start % meter.ticks, step) for start, step in zip(starts, steps, strict=False)]


def one_by_seed(make: Callable[[int], list[Tune]], count: int) -> tuple[list[Tune], list[float]]:
    """One for each seed, and the seconds that each took."""
    made, seconds = [], []
    for seed in range(count):
        began = time.perf_counter()
        made += make(seed)
        seconds.append(time.perf_counter() - began)
    return made, seconds


def read_back(tunes: list[Tune]) -> list[str]:
    readers = [("abc", abc2midi_notes)] * bool(shutil.which("abc2midi"))
    readers += [(name, lambda data, f=name: music21_notes(data, f)) for name in ("abc", "musicxml")]
    same = (
        sum(read(Model.export([tune], name)) == onsets(tune.tokens) for tune in tunes)
        for name, read in readers
    )
    return ["not installed"] * (3 - len(readers)) + [f"{n} of {len(tunes)}" for n in same]


def measure(name: str, files: Files, count: int, tables: list[list[list[str]]]) -> None:
    model = Model.build([Upload(*file) for file in files], form="folded")
    model.generate(bars=1, ngram=2, max_copy=3)  # loads the kernels
    model.write(parts="A", bars=2, ngram=2, effort=1)
    requests: dict[str, Callable[[int], list[Tune]]] = {
        "generate --bars 8": lambda seed: model.generate(bars=8, seed=seed),
        "write --parts A": lambda seed: model.write(parts="A", seed=seed),
        "write": lambda seed: model.write(seed=seed),
        "write --meter 6/8": lambda seed: model.write(meter="6/8", seed=seed),
    }
    made = {}
    for label, make in requests.items():
        made[label], seconds = one_by_seed(
            make, count // 5 if label.startswith("write --") else count
        )
        times = seconds[0], statistics.median(seconds[1:]), max(seconds[1:])
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
        tables[1].append([name, f"`{label}`", *(f"{each:.3f}" for each in times), f"{peak:,}"])
        print(f"{name}: {label}", flush=True)
    judge, shown = Judge(files), set()
    for label, tunes in made.items():
        meter, key = Meter.parse(tunes[0].meter), Key.parse(tunes[0].key)
        if meter not in shown:
            real = judge.real[*meter, list(MODES).index(key.mode) + 1]
            tables[0].append([name, f"real, {meter} {key.mode}", *judge.row(real, meter, True)])
        if not shown:
            plain = [placed(m.tokens, meter) for m in model.generate(count, length=64, seed=0)]
            tables[0].append([name, "`generate --length 64`", *judge.row(plain, meter)])
        shown.add(meter)
        melodies = [placed(tune.tokens, meter, tune.pickup, key.tonic) for tune in tunes]
        tables[0].append([name, f"`{label}`", *judge.row(melodies, meter)])
    some = [tune for tunes in made.values() for tune in islice(tunes, READ_BACK // len(made))]
    tables[2].append([name, *read_back(some)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="of .mid or .abc files")
    parser.add_argument("--count", type=int, default=200, help="of seeds")
    arguments = parser.parse_args()
    tables: list[list[list[str]]] = [[], [], []]
    measure("sample:folk", sample_files(), arguments.count, tables)
    for folder in arguments.folders:
        paths = sorted([*folder.glob("*.mid"), *folder.glob("*.abc")])
        measure(folder.name, [(p.name, p.read_bytes()) for p in paths], arguments.count, tables)
    headings = [
        "melodies|number|mix meters or modes|long notes syncopated|all notes syncopated|"
        "notes across a bar line|break a triplet|repeat a bar in 64 notes|different|"
        "copy 8 notes in some key",
        "request|first (s)|median (s)|slowest (s)|peak so far (MB)",
        "ABC in abc2midi|ABC in music21|MusicXML in music21",
    ]
    for heading, rows in zip(headings, tables, strict=True):
        print_table(["corpus", *heading.split("|")], rows)


if __name__ == "__main__":
    main()
