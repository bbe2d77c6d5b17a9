"""Diagrams as OpenFst acceptors, through pynini. Label `v` is `v + 1`, since 0 is epsilon."""

import struct
from collections.abc import Sequence

import numpy as np
import pynini

from mddcore.layer import Layer, size, width

MAGIC = 2125659606
VERSION = 2
EXPANDED_AND_MUTABLE = 3


def to_fst(layers: Sequence[Layer]) -> pynini.Fst:
    """Write OpenFst's vector format with numpy: adding arcs one by one takes minutes.

    A state is a final weight and a 64-bit count, then four words an arc: input label, output
    label, weight and next state. The weight 0 means yes, and infinity no.
    """
    never = np.float32(np.inf).view(np.int32)
    parts = []
    below = 0
    for layer in layers:
        nodes, degrees = np.arange(width(layer)), np.diff(layer.offsets)
        below += len(nodes)
        words = np.zeros(3 * len(nodes) + 4 * len(layer.labels), np.int32)
        states = 3 * nodes + 4 * layer.offsets[:-1].astype(np.int64)
        words[states], words[states + 1] = never, degrees
        arcs = 3 * (np.repeat(nodes, degrees) + 1) + 4 * np.arange(len(layer.labels))
        words[arcs] = words[arcs + 1] = layer.labels + 1
        words[arcs + 3] = layer.targets + below
        parts.append(words.tobytes())
    header = struct.pack(
        "=ii6si8siiQqqq",
        *(MAGIC, 6, b"vector", 8, b"standard", VERSION, 0, EXPANDED_AND_MUTABLE, 0, *size(layers)),
    )
    terminal = struct.pack("=fq", 0, 0)
    return prepared(pynini.Fst.read_from_string(b"".join([header, *parts, terminal])))


def prepared(fst: pynini.Fst) -> pynini.Fst:
    """Sort the arcs and work out the properties, so that no timed call has to."""
    fst.arcsort()
    fst.properties(pynini.FST_PROPERTIES, True)
    return fst


def fst_size(fst: pynini.Fst) -> tuple[int, int]:
    return fst.num_states(), sum(map(fst.num_arcs, fst.states()))


def require_same(layers: Sequence[Layer], fst: pynini.Fst) -> None:
    """Stop unless the acceptor has the diagram's tuples and, unless there are none, its size."""
    if not len(layers[0].labels):
        agree = fst.num_states() == 0
    else:
        agree = fst_size(fst) == size(layers) and pynini.equivalent(to_fst(layers), fst)
    if not agree:
        raise SystemExit(f"OpenFst disagrees: {fst_size(fst)} nodes and arcs for {size(layers)}")
