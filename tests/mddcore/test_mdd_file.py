"""`MDD.save` and `MDD.load`: the format as documented, and what a bad file is told."""

import os
import pickle
import random
import struct
import zlib

import pytest

from mddcore import MDD, MDDError


def format_1(sizes, firsts, offsets, labels, targets, offset=0, version=1):
    body = b"\x89MDDCORE" + struct.pack(
        "<5Q", version, offset, len(sizes), len(offsets), len(labels)
    )
    for code, array in zip("qqqii", [sizes, firsts, offsets, labels, targets], strict=True):
        body += struct.pack(f"<{len(array)}{code}", *array)
    return body + struct.pack("<I", zlib.crc32(body))


DIFFER = {
    "sizes": [2, 3],
    "firsts": [0, 1, 3],
    "offsets": [0, 2, 3, 4],
    "labels": [0, 1, 2, 0],
    "targets": [0, 1, 0, 0],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "set.mdd"


def test_the_bytes_of_format_1(path):
    MDD.from_tuples([(0, 2), (1, 0)], [2, 3]).at(4).save(str(path))
    assert path.read_bytes() == format_1(**DIFFER, offset=4)


def test_round_trips(path):
    for seed in range(30):
        rng = random.Random(seed)
        sizes = rng.choices([1, 3, 2**31 - 1], k=rng.randint(1, 5))
        rows = {tuple(map(rng.randrange, sizes)) for _ in range(seed)}
        mdd = MDD.from_tuples(rows, sizes).at(seed % 3)
        mdd.save(path)
        assert MDD.load(path) == mdd
        assert set(MDD.load(path)) == rows
    assert list(path.parent.iterdir()) == [path]


def test_a_file_is_reduced_as_it_loads(path):
    path.write_bytes(format_1(**DIFFER | {"labels": [0, 1, 2, 2]}))
    assert MDD.load(path) == MDD.from_tuples([(0, 2), (1, 2)], [2, 3])


def test_every_cut_and_every_changed_byte_is_refused(path):
    whole = format_1(**DIFFER)
    for at, byte in enumerate(whole):
        for bad in whole[:at], whole[:at] + bytes([byte ^ 0x40]) + whole[at + 1 :]:
            path.write_bytes(bad)
            with pytest.raises(MDDError, match=r"set\.mdd"):
                MDD.load(path)


@pytest.mark.parametrize(
    "fault",
    [
        {"targets": [0, 2, 0, 0]},
        {"targets": [0, -1, 0, 0]},
        {"labels": [1, 0, 2, 0]},
        {"labels": [0, 2, 2, 0]},
        {"offsets": [0, 3, 2, 4]},
        {"firsts": [0, 2, 3]},
        {"sizes": [2, 2**40]},
        {"sizes": [], "firsts": [0]},
        {"offsets": []},
    ],
)
def test_wrong_arrays_under_a_right_checksum(path, fault):
    path.write_bytes(format_1(**DIFFER | fault))
    with pytest.raises(MDDError, match="is damaged"):
        MDD.load(path)


def test_other_files_are_named_as_such(path):
    path.write_bytes(pickle.dumps(MDD.universal([2])))
    with pytest.raises(MDDError, match="is not a diagram"):
        MDD.load(path)
    path.write_bytes(format_1(**DIFFER, version=2))
    with pytest.raises(MDDError, match=r"has format 2.*upgrade"):
        MDD.load(path)


def test_a_failed_save_keeps_the_old_file(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    MDD.universal([2]).save(path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*set\.mdd"):
        MDD.universal([3]).save(path)
    assert MDD.load(path) == MDD.universal([2])
    assert list(path.parent.iterdir()) == [path]
