"""Whole tunes, judged with Python sets made from the tunes as they were read."""

from dataclasses import asdict
from itertools import accumulate

import numpy as np
import pytest

from corpora.melody.barring import FIELDS
from corpora.melody.notes import steps_of
from corpora.melody.reading import read_tunes
from corpora.melody.signatures import MODES, Key, Meter
from corpora.sources.folk_sample import sample_files
from phrasewright import BadInput, Model, NoPhrase, Upload
from tests.app.oracle import runs

pytest.importorskip("music21")


def keyless(run):
    first = next((pitch for pitch, _ in run if pitch is not None), 0)
    return tuple((pitch and pitch - first, ticks) for pitch, ticks in run)


class Judge:
    def __init__(self, files):
        self.model = Model.build([Upload(*file) for file in files], form="folded", cache=False)
        tunes = [tune for file in files for tune in read_tunes(*file)[0]]
        self.rows = [steps_of(tune.tokens) for tune in tunes]
        self.barrings = [np.frombuffer(tune.barring, FIELDS).tolist() for tune in tunes]
        self.copies = set(map(keyless, runs(self.rows, 8)))
        self.placed = {
            (*barring[:4], tuple(row[at : at + size]))
            for row, barrings in zip(self.rows, self.barrings, strict=True)
            for at, barring in enumerate(barrings)
            for size in (2, 3, 4)
        }

    def keeps_guarantee(self, tune):
        steps, meter, key = steps_of(tune.tokens), Meter.parse(tune.meter), Key.parse(tune.key)
        style = (*meter, list(MODES).index(key.mode) + 1)
        starts = list(accumulate((t for _, t in steps), initial=round(-24 * tune.pickup)))

        def is_placed(shift):
            moved = [(pitch and pitch - shift, ticks) for pitch, ticks in steps]
            grams = zip(starts, runs([moved], tune.ngram), strict=False)
            return all((start % meter.ticks, *style, g) in self.placed for start, g in grams)

        placed = any(map(is_placed, range(key.tonic - 36, 36, 12)))
        new = self.copies.isdisjoint(map(keyless, runs([steps], 8)))
        return placed and new and self.model.check(tune.text).passes


def bars_of(tune):
    """As played, the pickup first: each bar's notes, by their time within it."""
    beats, bars = Meter.parse(tune.meter).ticks / 24, {}
    for note in tune.notes:
        bar, time = divmod(round(note.start - tune.pickup, 6), beats)
        bars.setdefault(int(bar) + 1, []).append((round(time, 3), note.pitch, note.duration))
    return bars


@pytest.fixture(scope="module")
def judge():
    return Judge(sample_files()[::4])


@pytest.fixture(scope="module")
def tunes(judge):
    return judge.model.write(6, seed=1, effort=1)


def test_a_tune_has_two_repeated_strains_with_a_returning_figure_and_closes(judge, tunes):
    assert len({tune.text for tune in tunes}) == 6
    for tune in tunes:
        assert (tune.meter, tune.parts, tune.ngram) == ("2/4", "AABB", 4) and 0 < tune.score <= 1
        assert judge.keeps_guarantee(tune)
        steps, bars, tonic = steps_of(tune.tokens), bars_of(tune), Key.parse(tune.key).tonic
        ends = list(accumulate(ticks for _, ticks in steps))
        assert ends[-1] == 32 * 48
        assert bars[1] == bars[5] == bars[9] != bars[17] == bars[21] == bars[25]
        assert [bars[n] for n in (2, 3, 4, 7)] == [bars[n] for n in (10, 11, 12, 15)]
        for half in range(1, 9):
            last = next(p for p, _ in steps[ends.index(half * 4 * 48) :: -1] if p is not None)
            assert (last - tonic) % 12 in ((2, 7, 10, 11) if half % 2 else (0,))
        pitches = [note.pitch for note in tune.notes]
        assert min(pitches) >= 55 and max(pitches) <= min(min(pitches) + 21, 88)
        for cell in range(2, 9):
            assert not any(run[cell:] == run[:-cell] for run in runs([steps], 3 * cell))


def test_a_seed_repeats_whatever_n_is(judge, tunes):
    assert judge.model.write(2, seed=1, effort=1) == tunes[:2]


def test_flags_choose(judge):
    asked = {"meter": "6/8", "key": "Em", "parts": "ABA", "tempo": 90, "instrument": "cello"}
    [tune] = judge.model.write(seed=0, effort=1, bars=4, **asked)
    assert {name: getattr(tune, name) for name in asked} == asked | {"instrument": 42}
    assert sum(ticks for _, ticks in steps_of(tune.tokens)) == 12 * 72
    assert tune.notes[-1].pitch % 12 == 4 and max(note.pitch for note in tune.notes) <= 67
    assert judge.keeps_guarantee(tune)


def test_steering_holds_for_the_tune_as_played(judge):
    steering = {"start": "A", "end": "F# tonic", "contains": "B5", "exclude": ["rest", "G G"]}
    for tune in judge.model.write(2, seed=0, effort=1, key="D", lowest="D4", **steering):
        names = [token.partition(":")[0] for token in tune.tokens]
        classes = [name[:-1] for name in names]
        assert (classes[0], classes[-2:]) == ("A", ["F#", "D"]) and "B5" in names
        assert "rest" not in names and ("G", "G") not in runs([classes], 2)
        assert min(note.pitch for note in tune.notes) >= 62 and judge.keeps_guarantee(tune)


def test_a_judge_picks_among_the_drafts(judge):
    seen = []
    [tune] = judge.model.write(seed=0, judge=lambda texts: seen.extend(texts) or map(len, texts))
    assert len(seen) > 1 and (tune.text, tune.score) == (max(seen, key=len), len(tune.text))


def test_a_dozen_tunes_give_a_tune_and_one_gives_a_cure():
    small = Judge(sample_files()[:12])
    written = small.model.write(seed=0, effort=1)
    assert small.keeps_guarantee(written[0])
    assert f"Every run of {written[0].ngram}" in written.notes[0]
    scale = Upload("a.abc", b"X:1\nM:2/4\nL:1/4\nK:C\nc B|A G|F E|D C|]")
    with pytest.raises(NoPhrase, match=r"1 tune in 2/4 major: .* add more tunes"):
        Model.build(scale).write()


@pytest.mark.parametrize(("bar", "played"), [(1, {1, 9}), (3, {3, 11}), (16, {24, 32})])
def test_redrawing_changes_one_bar_wherever_it_is_played(judge, tunes, bar, played):
    redrawn = judge.model.redraw(tunes[0], bar, seed=2)
    before, after = bars_of(tunes[0]), bars_of(redrawn)
    assert {number for number in before if before[number] != after[number]} == played
    assert (
        judge.keeps_guarantee(redrawn)
        and redrawn.notes[-1].pitch % 12 == tunes[0].notes[-1].pitch % 12
    )
    assert judge.model.redraw(asdict(tunes[0]), bar, seed=2) == redrawn


def test_a_generated_melody_can_be_redrawn_but_not_a_copy(judge):
    [melody] = judge.model.generate(bars=4, meter="6/8", key="A", seed=0)
    redrawn = judge.model.redraw(melody, 1, seed=0)
    assert redrawn.tokens != melody.tokens and judge.keeps_guarantee(redrawn)
    [copy] = judge.model.generate(bars=8, max_copy=999, temperature=50, seed=0)
    with pytest.raises(BadInput, match="does not keep the guarantee"):
        judge.model.redraw(copy, 1)
    with pytest.raises(BadInput, match="from 1 to 4"):
        judge.model.redraw(melody, 5)


def test_exports_read_back(judge, tunes):
    for format, name in [("abc", "a.abc"), ("midi", "a.mid")]:
        read, _ = read_tunes(name, Model.export(tunes, format), transpose=False)
        assert [tune.tokens for tune in read] == [tune.tokens for tune in tunes]
    with pytest.raises(BadInput, match="Use midi, abc, musicxml"):
        Model.export(tunes, "mp3")
