"""Compressed files and archives, unpacked in memory and within limits."""

import importlib
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from corpora.errors import CorpusError
from corpora.limits import FREE_EXPANSION, MAX_EXPANSION, MAX_NESTING, Allowance
from corpora.sources.gathering import File, display_name, is_hidden, media_file

if TYPE_CHECKING:
    from zipfile import ZipFile

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_COMPRESSED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh\d1AY)|(?P<lzma>\xfd7zXZ\0)")
_BLOCK = 1 << 20
# A zip file with one of these is a single document.
_PACKAGE_PARTS = {"META-INF/container.xml", "[Content_Types].xml", "mimetype"}


class Unpacker:
    """Unpacks one file as it was given, counting all that comes out of it."""

    def __init__(self, file: File, allowance: Allowance) -> None:
        self._file = file
        self._allowance = allowance
        self._room = max(FREE_EXPANSION, MAX_EXPANSION * len(file.data))

    def files(self) -> list[File]:
        """The files inside it, or the file itself if it is no archive."""
        files = list(self._unpack(self._file, 0))
        if not files:
            raise CorpusError(f"The archive {self._file.name} has no files. Give one that has.")
        if len(files) == 1 and files[0] is self._file:
            self._allowance.spend(self._file.name, len(self._file.data))
        return files

    def _unpack(self, file: File, depth: int) -> Iterator[File]:
        if compressed := _COMPRESSED.match(file.data):
            inner = self._decompressed(file, str(compressed.lastgroup))
        elif file.data.startswith(ZIP_MAGIC):
            inner = self._zip_members(file)
        elif file.data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in file.data[:257]:
            inner = self._tar_members(file)
        else:
            yield file
            return
        if depth >= MAX_NESTING:
            raise CorpusError(
                f"{file.name} lies more than {MAX_NESTING} archives deep. Unpack it first."
            )
        with reading_archive(file.name):
            members = list(inner)
        for member in members:
            try:
                yield from [member] if member is file else self._unpack(member, depth + 1)
            except CorpusError as error:
                if not member.found or self._room < 0 or self._allowance.spent:
                    raise
                yield member._replace(data=b"", failure=str(error))

    def _spend(self, size: int, files: int) -> None:
        self._room -= size
        if self._room < 0:
            raise CorpusError(
                f"{self._file.name} unpacks to more than {MAX_EXPANSION} times its size and more "
                f"than {FREE_EXPANSION // 10**6} MB, the limit for an archive. Unpack it first."
            )
        self._allowance.spend(self._file.name, size, files)

    def _decompressed(self, file: File, module: str) -> Iterator[File]:
        blocks = []
        with importlib.import_module(module).open(io.BytesIO(file.data)) as stream:
            while block := stream.read(_BLOCK):
                self._spend(len(block), 0)
                blocks.append(block)
        name = re.sub(r"(?i)(?<=.)\.(gz|gzip|bz2|xz)$", "", file.name)
        yield file._replace(name=name, data=b"".join(blocks))

    def _zip_members(self, file: File) -> Iterator[File]:
        import zipfile

        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = [entry for entry in archive.infolist() if not media_file(entry.filename)]
            self._spend(sum(entry.file_size for entry in entries), len(archive.infolist()))
            if _PACKAGE_PARTS.intersection(archive.namelist()):
                yield file
                return
            for path in _visible(archive.namelist()):
                name = display_name(f"{file.name}/{path}")
                try:
                    with reading_archive(name):
                        member = media_file(name) or File(name, read_member(archive, path), True)
                except CorpusError as error:
                    member = File(name, b"", found=True, failure=str(error))
                yield member

    def _tar_members(self, file: File) -> Iterator[File]:
        import tarfile

        with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
            entries = {entry.name: entry for entry in archive if entry.isfile()}
            # The archive's own bytes are the members', except for the holes of sparse files.
            size = sum(entry.size for entry in entries.values())
            self._spend(size if file is self._file else max(size - len(file.data), 0), len(entries))
            for path in _visible(list(entries)):
                name = display_name(f"{file.name}/{path.removeprefix('./')}")
                if stream := archive.extractfile(entries[path]):
                    yield media_file(name) or File(name, stream.read(), found=True)


@contextmanager
def reading_archive(name: str) -> Iterator[None]:
    """Turn the many errors of the archive modules into one."""
    from lzma import LZMAError
    from tarfile import TarError
    from zipfile import BadZipFile

    try:
        yield
    except CorpusError:
        raise
    except RuntimeError:  # how zipfile reports a password, or a method that it lacks
        raise CorpusError(
            f"{name} is encrypted or packed in an unusual way. Unpack it first."
        ) from None
    except (BadZipFile, EOFError, LZMAError, OSError, TarError, ValueError, zlib.error):
        raise CorpusError(f"{name} is damaged or cut short. Copy or download it again.") from None


def read_member(archive: "ZipFile", path: str) -> bytes:
    """Read no more than the member's stated size, which is what the limits were checked on."""
    entry = archive.getinfo(path)
    with archive.open(entry) as stream:
        return stream.read(entry.file_size)


def _visible(paths: list[str]) -> list[str]:
    parts = {path: [part for part in path.split("/") if part != "."] for path in paths}
    shown = [p for p in parts if not p.endswith("/") and not any(map(is_hidden, parts[p]))]
    return sorted(shown, key=parts.__getitem__)
