"""The file of `MDD.save`: a header, five little-endian arrays, and a CRC-32 of all of those."""

import os
import secrets
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mddcore.errors import MDDError
from mddcore.flat import Flat

StrPath = str | os.PathLike[str]

MAGIC = b"\x89MDDCORE"
VERSION = 1
# The magic, the version, the first variable, and the numbers of variables, nodes and arcs.
HEADER = struct.Struct("<8s5Q")
CHECKSUM = struct.Struct("<I")
# The domain sizes, then the arrays of a `Flat`.
DTYPES = [np.dtype(code) for code in ("<i8", "<i8", "<i8", "<i4", "<i4")]


def write(path: StrPath, flat: Flat, domain_sizes: Sequence[int], offset: int) -> None:
    """A file that is already at `path` stays whole until the new one is."""
    if offset >= 2**64:
        raise MDDError(f"a file cannot number variables from {offset:,}; save `mdd.at(0)`")
    arrays = zip([domain_sizes, *flat], DTYPES, strict=True)
    parts: list[Any] = [HEADER.pack(MAGIC, VERSION, offset, len(domain_sizes), *flat.size())]
    parts += [np.asarray(array, dtype) for array, dtype in arrays]
    pending = Path(path).parent / f".{secrets.token_hex(8)}.partial"
    try:
        with pending.open("xb") as file:
            file.writelines([*parts, _checksum(parts)])
            file.flush()
            os.fsync(file.fileno())
        pending.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if pending.exists():
            pending.unlink()


def read(path: StrPath) -> tuple[Flat, list[int], int]:
    """The arrays, safe to index with but perhaps not reduced, the domain sizes and the offset."""
    with Path(path).open("rb") as file:
        header = file.read(HEADER.size)
        if not header.startswith(MAGIC):
            raise MDDError(f"{path} is not a diagram; give a file that MDD.save wrote")
        if len(header) < HEADER.size:
            raise damaged(path, "it is cut short")
        _, version, offset, variables, nodes, arcs = HEADER.unpack(header)
        if version != VERSION:
            raise MDDError(
                f"{path} has format {version}, and this release reads format {VERSION}; "
                "upgrade phrasewright"
            )
        shapes = list(zip(DTYPES, [variables, variables + 1, nodes, arcs, arcs], strict=True))
        expected = HEADER.size + sum(dtype.itemsize * n for dtype, n in shapes) + CHECKSUM.size
        if (found := os.fstat(file.fileno()).st_size) != expected:
            raise damaged(path, f"it has {found:,} bytes where its header says {expected:,}")
        arrays = [np.fromfile(file, dtype, count) for dtype, count in shapes]
        if file.read() != _checksum([header, *arrays]):
            raise damaged(path, "its checksum does not match")
    sizes, *native = (array.astype(array.dtype.type, copy=False) for array in arrays)
    flat = Flat(*native)
    if not (variables and flat.is_sound(variables, int(sizes.max()))):
        raise damaged(path, "its arrays do not form a diagram")
    return flat, sizes.tolist(), offset


def damaged(path: StrPath, how: str) -> MDDError:
    return MDDError(f"{path} is damaged: {how}; restore it, or save the diagram again")


def _checksum(parts: Sequence[Any]) -> bytes:
    crc = 0
    for part in parts:
        crc = zlib.crc32(part, crc)
    return CHECKSUM.pack(crc)
