"""A reader for the boards of the MiniZinc benchmarks' pentominoes model (.dzn files).

A board has one variable a cell, row by row, whose value is the tile that covers it. Its last
column is a margin that holds the extra value `tiles`. Values and states are numbered from 0.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mddcore.layer import Ints


class Tile(NamedTuple):
    """An automaton that reads the whole board from state 0, and accepts one placing of a tile.

    `table[state, value]` is the next state, or -1 where there is none.
    """

    table: Ints
    accepting: list[int]

    @property
    def transitions(self) -> Ints:
        """Rows of (state, value, next state)."""
        states, values = np.nonzero(self.table >= 0)
        return np.column_stack([states, values, self.table[states, values]]).astype(np.int32)


class Board(NamedTuple):
    width: int
    height: int
    tiles: list[Tile]

    @property
    def domain_sizes(self) -> list[int]:
        return [len(self.tiles) + 1] * (self.width * self.height)

    @property
    def domains(self) -> list[range]:
        """The values that each cell may take: any tile, or the margin's own value."""
        margin = len(self.tiles)
        return ([range(margin)] * (self.width - 1) + [range(margin, margin + 1)]) * self.height


def read_board(path: str | Path) -> Board:
    text = re.sub(r"%.*", "", Path(path).read_text(encoding="utf-8"))
    fields = {
        name: np.array(re.findall(r"\d+", body), np.int32)
        for name, body in re.findall(r"(\w+)\s*=([^;]*)", text)
    }
    tiles = []
    for states, values, first_final, last_final, start in fields["tiles"].reshape(-1, 5).tolist():
        table = fields["dfa"][start : start + states * values].reshape(states, values) - 1
        tiles.append(Tile(table, list(range(first_final - 1, last_final))))
    return Board(int(fields["width"][0]), int(fields["height"][0]), tiles)
