"""The bytes of a model file: a JSON header and flat arrays under one checksum.

docs/model-format.md gives the layout.
"""

import json
import mmap
import os
import struct
from collections.abc import Iterator, Mapping
from io import BufferedReader
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64

from phrasewright.errors import BadInput

MAGIC = b"\x89PHRASEWRIGHT\r\n\x1a"
VERSION = 2

Arrays = Mapping[str, NDArray[Any]]

_PREFIX = struct.Struct("<16sQQQQ")  # magic, version, size of the file and the header, checksum
_ALIGNMENT = 64
_MAPS_FILES = os.name != "nt"  # Windows can neither delete nor replace a file that is mapped
_DTYPES = ("|b1", "|u1", "<u2", "<i4", "<i8")


def is_container(path: Path) -> bool:
    """Whether a file begins as a model does, even if it is cut short or its line ends changed."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(len(MAGIC) - 3)
    except (OSError, ValueError):
        return False
    return len(start) > 1 and MAGIC.startswith(start)


def write_container(file: BinaryIO, meta: Mapping[str, Any], arrays: Arrays) -> None:
    listing = {name: [array.dtype.str, len(array)] for name, array in arrays.items()}
    header = json.dumps({"meta": meta, "arrays": listing}).encode()

    def body() -> Iterator[bytes | memoryview]:
        written = _PREFIX.size + len(header)
        yield header
        for array in arrays.values():
            yield bytes(-written % _ALIGNMENT)
            yield np.ascontiguousarray(array).view(np.uint8).data
            written += -written % _ALIGNMENT + array.nbytes

    checksum, size = xxh3_64(), _PREFIX.size
    for part in body():
        checksum.update(part)
        size += len(part)
    file.write(_PREFIX.pack(MAGIC, VERSION, size, len(header), checksum.intdigest()))
    file.writelines(body())


def read_container(path: Path) -> tuple[dict[str, Any], Arrays]:
    """Map a file and verify it. The arrays are views of the mapping."""
    try:
        with path.open("rb") as file:
            header_size, checksum = _read_prefix(path, file)
            data = _content(file)
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if xxh3_64(memoryview(data)[_PREFIX.size :]).intdigest() != checksum:
        raise damaged(path, "its checksum does not match")
    try:
        offset = _PREFIX.size + header_size
        header = json.loads(data[_PREFIX.size : offset])
        arrays = {}
        for name, (dtype, length) in header["arrays"].items():
            offset += -offset % _ALIGNMENT
            arrays[name] = np.frombuffer(data, _DTYPES[_DTYPES.index(dtype)], length, offset)
            offset += arrays[name].nbytes
        return dict(header["meta"]), arrays
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise damaged(path, "its header cannot be read") from None


def _content(file: BufferedReader) -> mmap.mmap:
    if _MAPS_FILES:
        # Copy-on-write, so that kernels see the same writable type as for a fresh model.
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    data = mmap.mmap(-1, file.seek(0, 2))
    file.seek(0)
    file.readinto(data)
    return data


def _read_prefix(path: Path, file: BinaryIO) -> tuple[int, int]:
    prefix, found = file.read(_PREFIX.size), file.seek(0, 2)
    if not is_container(path):
        raise BadInput(f"{path} is not a Phrasewright model. Make one with `phrasewright build`.")
    if len(prefix) < _PREFIX.size:
        raise damaged(path, f"it is cut short at {found} bytes")
    magic, version, size, header_size, checksum = _PREFIX.unpack(prefix)
    if magic != MAGIC or version < 1:
        raise damaged(path, "its first bytes have changed")
    if version > VERSION:
        raise BadInput(
            f"{path} is a model of format {version}, which is newer than this Phrasewright "
            f"reads ({VERSION}). Upgrade Phrasewright, or build the model again."
        )
    if found != size:
        how = "cut short" if found < size else "too long"
        raise damaged(path, f"it is {how}: {found:,} bytes where there should be {size:,}")
    return header_size, checksum


def damaged(path: Path, how: str) -> BadInput:
    return BadInput(f"The model {path} is damaged: {how}. Copy it again, or build it again.")
