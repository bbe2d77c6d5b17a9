"""Seeds, the critic, a user's judge, and `write` on the command line and in a batch."""

import codecs
import csv
import io
import json
from random import Random

import numpy as np
import pytest

from phrasewright import BadInput, Model, Upload
from phrasewright.writing.critic.judging import Critic, heard
from phrasewright.writing.critic.seams import with_ends
from phrasewright.writing.critic.weights import SHIPPED, load_weights
from phrasewright.writing.search import taste
from phrasewright.writing.search.glancing import Glancing
from phrasewright.writing.search.taste import hazard_cost
from phrasewright.writing.writer import UNKNOWN_LANGUAGE


def test_a_seed_repeats_its_phrases_whatever_n_is(story):
    phrases = story.write(4, effort=2)
    story.write(2, contains="freedom", effort=1)
    assert story.write(2, seed=phrases.seed, effort=2) == phrases[:2]
    assert len({story.write(seed=seed, effort=1)[0].text for seed in range(10)}) >= 8


def test_more_effort_finds_phrases_that_the_critic_likes_more(sample):
    low, high = (np.mean([p.score for p in sample.write(20, seed=0, effort=e)]) for e in (1, 3))
    assert 0 < low < high < 1


def test_the_reader_knows_english(sample):
    """Real passages beat their own words shuffled, so the weights are applied as trained."""
    critic, random = Critic(sample._built.indexed, *load_weights()), np.random.default_rng(0)
    starts = np.flatnonzero(critic.terrain.since[:5000] == 0)[:40]
    real = (starts[:, np.newaxis] + np.arange(12)).astype(np.int32)
    ordered, shuffled = (
        critic.evidence(rows)["guesses"][..., 0].mean(axis=1)
        for rows in (real, random.permuted(real, axis=1))
    )
    assert (ordered > shuffled + 0.3).mean() > 0.9


def test_the_search_and_the_verdict_read_a_phrase_alike(sample):
    """One reads a word at a time, and the other all at once. They differ only in the sources."""
    critic = Critic(sample._built.indexed, *load_weights())
    rows = np.array([[*range(a, a + 6), *range(a + 900, a + 906)] for a in (40, 700)], np.int32)
    evidence = dict(critic.evidence(rows))
    assert evidence.pop("source").any() and evidence.pop("apart").any()
    evidence["notes"] = critic.editor.read(heard(evidence))
    expected = hazard_cost(critic, critic.hazards("english", evidence))
    glancing, both = Glancing(critic, 2), np.arange(2, dtype=np.int32)
    for count, places in enumerate(with_ends(rows).T):
        found = glancing.hazards(
            both, places, evidence["signs"][:, count], count - 13 * (count > 11)
        )
        assert found == pytest.approx(expected[:, count], rel=1e-3, abs=1e-5)
        glancing.advance(both, both)


def test_the_signs_count_for_more_in_an_unknown_language(excerpt, monkeypatch):
    model = Model.build(Upload("rot.txt", codecs.encode(excerpt(5000), "rot13").encode()))
    weighted = np.mean([p.score for p in model.write(10, seed=0, effort=1)])
    monkeypatch.setattr(taste, "_UNREAD", 1.0)
    assert weighted > np.mean([p.score for p in model.write(10, seed=0, effort=1)])


def test_the_weights_are_small_and_hold_no_pickle():
    assert SHIPPED.stat().st_size <= 4_000_000
    with np.load(SHIPPED, allow_pickle=False) as archive:
        assert {archive[name].dtype.kind for name in archive} <= set("fiu")


@pytest.mark.parametrize("kind", ["text", "chars", "tokens"])
def test_an_unknown_language_is_said_to_be_so(excerpt, story, kind):
    model = Model.build(
        Upload("rot.txt", codecs.encode(excerpt(1500), "rot13").encode()), kind=kind
    )
    phrases = model.write(2, seed=0, effort=1)
    assert UNKNOWN_LANGUAGE in phrases.notes and len(phrases) == 2
    assert all(model.check(phrase.text).passes for phrase in phrases)
    assert UNKNOWN_LANGUAGE not in story.write(effort=1).notes


def test_a_judge_picks_among_the_finalists(story):
    shown = []

    def longest(texts):
        shown.append(texts)
        return np.array([len(text) for text in texts])

    phrases = story.write(2, judge=longest, seed=0)
    assert [phrase.text for phrase in phrases] == [max(texts, key=len) for texts in shown]
    assert [phrase.score for phrase in phrases] == [len(phrase.text) for phrase in phrases]
    assert min(map(len, shown)) > 5
    for bad in (lambda texts: [1.0]), (lambda texts: None), "gpt":
        with pytest.raises(BadInput, match="judge"):
            story.write(judge=bad)


def test_speech_keeps_its_quotes():
    chance = Random(0)
    slots = [
        ["“Good morning. I", "“Well now. We", "“Dear me. They"],
        ["shall go", "must walk", "will ride"],
        ["to the mill,”", "to the town,”", "to the shore,”"],
        ["said the miller,", "said the widow,", "cried the boy,"],
        ["“for it is", "“since it is"],
        ["late.", "cold.", "dark."],
        ["Come along.”", "Make haste.”"],
    ]
    text = "\n\n".join(" ".join(map(chance.choice, slots)) for _ in range(30))
    phrases = Model.build(Upload("talk.txt", text.encode())).write(3, length=13, start="i", seed=0)
    for phrase in phrases:
        assert phrase.text.startswith("“I ") and phrase.text.endswith(".”")
        assert [mark for mark in phrase.text if mark in "“”"] == list("“”“”")


def test_the_command_line_a_batch_and_python_agree(run, excerpt, tmp_path):
    (tmp_path / "story.txt").write_text(excerpt(3000), "utf-8")
    expected = Model.build(tmp_path / "story.txt").write(3, seed=5, effort=1, max_chars=70)
    flags = "write story.txt -n 3 --seed 5 --effort 1 --max-chars 70 --format csv"
    result = run(*flags.split(), cwd=tmp_path)
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [(r["text"], float(r["score"]), int(r["ngram"])) for r in rows] == [
        (phrase.text, phrase.score, phrase.ngram) for phrase in expected
    ]
    assert expected.notes[0] in result.stderr

    keys = 'name = "a"\ncommand = "write"\nsources = "story.txt"\nshard_size = 2\n'
    (tmp_path / "jobs.toml").write_text(
        f"[[job]]\n{keys}n = 3\nseed = 5\neffort = 1\nmax_chars = 70"
    )
    assert run("batch", "jobs.toml", "-o", "out", "--workers", 1, cwd=tmp_path).returncode == 0
    shards = [
        path.read_text("utf-8").splitlines() for path in sorted(tmp_path.glob("out/a/part-*"))
    ]
    assert [[json.loads(line)["text"] for line in shard] for shard in shards] == [
        [phrase.text for phrase in part] for part in (expected[:2], expected[2:])
    ]
    assert (
        json.loads((tmp_path / "out/a/manifest.json").read_text())["settings"]["command"] == "write"
    )


def test_a_weighted_source_gives_more_of_the_words(excerpt):
    words = excerpt(4000).split()
    halves = [
        Upload(f"{name}.txt", " ".join(words[at : at + 2000]).encode())
        for name, at in [("a", 0), ("b", 2000)]
    ]
    model = Model.build(halves)
    for name in "ab":
        phrases = model.write(6, seed=0, effort=1, weight={name: 1000})
        documents = [span.document for phrase in phrases for span in phrase.sources]
        assert documents.count(f"{name}.txt") > 0.8 * len(documents)
