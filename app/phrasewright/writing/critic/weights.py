"""The critic's weights file: a NumPy archive of plain arrays.

A large matrix is stored in 8 bits, with a scale for each row.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from phrasewright.writing.critic.seams import Reals

SHIPPED = Path(__file__).with_name("weights.npz")

Weights = Mapping[str, Reals]

_LARGE, _SCALES, _WORDS = 100_000, ".scales", "words"


def save_weights(path: Path, words: Sequence[str], weights: Weights) -> None:
    arrays: dict[str, np.ndarray] = {_WORDS: np.frombuffer("\n".join(words).encode(), np.uint8)}
    for name, array in weights.items():
        if array.size < _LARGE:
            arrays[name] = array.astype(np.float16)
        else:
            arrays[name + _SCALES] = scales = np.abs(array).max(axis=1, keepdims=True) / 127
            arrays[name] = np.round(array / np.where(scales, scales, 1)).astype(np.int8)
    with path.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


@cache
def load_weights(path: Path = SHIPPED) -> tuple[list[str], Weights]:
    """The words that the critic knows, commonest first, and its arrays."""
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    words = arrays.pop(_WORDS).tobytes().decode().split("\n")
    return words, {
        name: np.ascontiguousarray(array * arrays.get(name + _SCALES, 1), np.float32)
        for name, array in arrays.items()
        if not name.endswith(_SCALES)
    }
