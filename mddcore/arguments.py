"""The edge of the library. Kernels trust their arrays, so every argument is checked here first."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mddcore.errors import MDDError
from mddcore.layer import MAX_INT, Ints, Layer, Longs, from_degrees

Rows = Iterable[Sequence[int]] | NDArray[np.integer]


def integer(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise MDDError(f"{name} must be an integer, not {value!r}") from None


def natural(given: int, name: str) -> int:
    number = integer(given, name)
    if number < 0:
        raise MDDError(f"{name} must be 0 or more, not {number}")
    return number


def integers(values: Iterable[int], name: str) -> tuple[int, ...]:
    if not isinstance(values, Iterable):
        raise MDDError(f"{name} must be a list of integers, not {values!r}")
    listed = list(values)
    try:
        return tuple(map(operator.index, listed))
    except TypeError:
        return tuple(integer(value, f"each of {name}") for value in listed)


def domains(domain_sizes: Iterable[int]) -> tuple[int, ...]:
    sizes = integers(domain_sizes, "domain_sizes")
    if not sizes:
        raise MDDError("domain_sizes is empty; give one size for each variable, and at least one")
    for variable, size in enumerate(sizes):
        if not 1 <= size <= MAX_INT:
            raise MDDError(
                f"variable {variable} has a domain of size {size}; it must be 1 to {MAX_INT:,}"
            )
    return sizes


def offset(given: int) -> int:
    first = integer(given, "offset")
    if first < 0:
        raise MDDError(f"the offset is {first}; variables are numbered from 0")
    return first


def place(variable: int, variables: range) -> int:
    """Where a variable stands among a diagram's."""
    if integer(variable, "the variable") not in variables:
        raise MDDError(f"there is no variable {variable}; they are {variables}")
    return int(variable) - variables.start


def places(given: Iterable[int], variables: range) -> list[int]:
    """Where each of some distinct variables stands."""
    found = [place(variable, variables) for variable in integers(given, "the variables")]
    if not found or len(set(found)) < len(found):
        raise MDDError("give at least one variable, and none twice")
    return found


def values(given: Iterable[int], size: int, name: str) -> Ints:
    """A new array of values, each within `range(size)`."""
    if isinstance(given, range) and given:
        values([given[0], given[-1]], size, name)
        return np.fromiter(given, np.int32, len(given))
    if isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iu":
        listed = given
    else:
        listed = np.array(integers(given, name), object)
    for value in listed[(listed < 0) | (listed >= size)][:1]:
        raise MDDError(f"{name} must lie in range({size}), and {value} does not")
    return listed.astype(np.int32)


def restriction(
    given: Mapping[int, int | Iterable[int]], variables: range, domain_sizes: Sequence[int]
) -> dict[int, range | Ints]:
    """The allowed values by place. A run of them stays a range, however long."""
    if not isinstance(given, Mapping):
        raise MDDError(f"give a dict from variables to their values, not {given!r}")
    allowed: dict[int, range | Ints] = {}
    for variable, wanted in given.items():
        depth, name = place(variable, variables), f"the values of variable {variable}"
        if isinstance(wanted, range) and wanted and wanted.step == 1:
            values([wanted[0], wanted[-1]], domain_sizes[depth], name)
            allowed[depth] = wanted
        else:
            listed = wanted if isinstance(wanted, Iterable) else [wanted]
            allowed[depth] = values(listed, domain_sizes[depth], name)
    return allowed


def joint_domains(left: dict[int, int], right: dict[int, int]) -> list[int]:
    """The domain sizes of a result, given those of its operands by variable."""
    sizes = left | right
    for variable, size in left.items():
        if size != sizes[variable]:
            raise MDDError(
                f"variable {variable} has {size} values in one operand and {sizes[variable]} in "
                "the other; build both with the same domain size"
            )
    for variable in range(min(sizes), max(sizes)):
        if variable not in sizes:
            raise MDDError(
                f"neither operand covers variable {variable}, so its domain is unknown; first "
                f"intersect one of them with MDD.universal(domain_sizes).at({variable})"
            )
    return [sizes[variable] for variable in sorted(sizes)]


def table(rows: Rows, domain_sizes: Sequence[int]) -> Longs:
    """Tuples as an array of shape (rows, variables), each value within its domain."""
    values = matrix(rows, len(domain_sizes), "row", "one for each of domain_sizes")
    outside = (values < 0) | (values >= np.array(domain_sizes))
    if outside.any():
        row, variable = np.argwhere(outside)[0]
        raise MDDError(
            f"row {row} has value {values[row, variable]} for variable {variable}, whose domain "
            f"is range({domain_sizes[variable]}); drop the row or enlarge the domain"
        )
    return values


def layers(given: Iterable[Layer], domain_sizes: Sequence[int]) -> list[Layer]:
    """Copies of layers that form a diagram, reduced or not."""
    given = list(given)
    if len(given) != len(domain_sizes):
        raise MDDError(f"there are {len(given)} layers for {len(domain_sizes)} domain sizes")
    checked: list[Layer] = []
    below = 1
    for depth in reversed(range(len(given))):
        arrays = [np.asarray(array) for array in given[depth]]
        if fault := _fault(arrays, domain_sizes[depth], below, is_root=depth == 0):
            raise MDDError(f"layer {depth} must have {fault}")
        offsets, labels, targets = arrays
        checked.append(from_degrees(np.diff(offsets), labels, targets))
        below = len(offsets) - 1
    return checked[::-1]


def weights(given: Iterable[ArrayLike], domain_sizes: Sequence[int]) -> list[NDArray[np.float64]]:
    """A finite weight for each value of each variable."""
    try:
        rows = [np.array(row, np.float64) for row in given]
    except (TypeError, ValueError, OverflowError):
        raise MDDError("weights must be a list of numbers for each variable") from None
    if len(rows) != len(domain_sizes):
        raise MDDError(f"there are {len(rows)} lists of weights for {len(domain_sizes)} variables")
    for variable, (row, size) in enumerate(zip(rows, domain_sizes, strict=True)):
        if row.shape != (size,) or not np.isfinite(row).all():
            raise MDDError(f"variable {variable} needs {size} finite weights, one for each value")
    return rows


def chances(given: Iterable[ArrayLike], domain_sizes: Sequence[int]) -> list[NDArray[np.float64]]:
    """Weights to draw by."""
    rows = weights(given, domain_sizes)
    for variable, row in enumerate(rows):
        if row.min() < 0:
            raise MDDError(f"variable {variable} has the weight {row.min():g}; give 0 or more")
    return rows


def _fault(arrays: list[NDArray[Any]], domain_size: int, below: int, is_root: bool) -> str | None:
    """What a layer lacks, if anything."""
    if len(arrays) != 3 or any(
        a.ndim != 1 or (a.size and a.dtype.kind not in "iu") for a in arrays
    ):
        return "three flat arrays of integers: offsets, labels and targets"
    offsets, labels, targets = arrays
    if len(labels) != len(targets):
        return "as many labels as targets"
    ascends = len(offsets) > 0 and (offsets[:-1] <= offsets[1:]).all()
    if not ascends or offsets[0] != 0 or offsets[-1] != len(labels):
        return "offsets that ascend from 0 to the number of arcs"
    if is_root and len(offsets) != 2:
        return "one node, the root"
    if len(labels) and not 0 <= labels.min() <= labels.max() < domain_size:
        return f"labels within range({domain_size})"
    if len(targets) and not 0 <= targets.min() <= targets.max() < below:
        return f"targets within range({below}), the nodes below it"
    if not np.isin(np.flatnonzero(labels[1:] <= labels[:-1]) + 1, offsets).all():
        return "labels that strictly ascend within each node"
    return None


def matrix(rows: Rows, arity: int, noun: str, meaning: str) -> Longs:
    """Rows of `arity` integers as an array."""
    if not isinstance(rows, Iterable):
        raise MDDError(f"expected a list of {noun}s, not {rows!r}")
    listed: Any = rows if isinstance(rows, np.ndarray) and rows.ndim else list(rows)
    try:
        values = np.asarray(listed)
        if values.shape[1:] == (arity,) and np.can_cast(values.dtype, np.int64):
            return values.astype(np.int64, copy=False)
    except ValueError:
        pass  # The rows are ragged; the slow way names the first at fault.
    checked = []
    for index, row in enumerate(listed):
        entries = integers(row, f"{noun} {index}")
        if len(entries) != arity:
            raise MDDError(f"{noun} {index} has {len(entries)} values; it needs {arity}, {meaning}")
        if not all(-(2**63) <= entry < 2**63 for entry in entries):
            raise MDDError(f"{noun} {index} has an integer beyond 64 bits; use smaller numbers")
        checked.append(entries)
    return np.array(checked, np.int64).reshape(-1, arity)
