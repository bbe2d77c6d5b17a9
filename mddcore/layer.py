"""One layer of a diagram, as three flat arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]


class Layer(NamedTuple):
    """The arcs of one variable. Node `x` owns arcs `offsets[x]:offsets[x + 1]`.

    Labels ascend within a node, and targets number the nodes of the next layer. The root is
    node 0 of the first layer, and the terminal is target 0 of the last.
    """

    offsets: Ints
    labels: Ints
    targets: Ints
