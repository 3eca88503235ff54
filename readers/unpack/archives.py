"""The files inside gzip, bzip2, xz, zip and tar archives. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any

from readers import limits
from readers.errors import blaming
from readers.unpack.large_bytes import Bytes, release, set_aside
from wind.errors import InputError

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
DAMAGE = (
    OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError,
)  # fmt: skip
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_PIECE_BYTES = 8 * limits.MEGABYTE


@dataclass(frozen=True)
class Member:
    """A file that is not an archive. `label` shows the way to it, and `name` is its own."""

    label: str
    name: str
    data: Bytes
    is_workbook: bool = False


def unpack(name: str, data: Bytes) -> list[Member]:
    """Return the file itself, or all that it holds. A damaged archive is refused whole."""
    with blaming(name):
        limits.check(len(data), limits.FILE_BYTES, "bytes")
        try:
            return list(_Unpacker().members(Member(name, _base_name(name), data), 0))
        except DAMAGE as error:
            raise InputError(
                f"The archive is damaged or cut short ({error})", "Copy or download it again"
            ) from None
        except RuntimeError:
            raise InputError(
                "The archive needs a password, or is packed by a rare method", "Unpack it first"
            ) from None
        finally:
            release(data)


def decompressor(head: bytes) -> Callable[[IO[bytes]], Any] | None:
    """Return what opens a gzip, bzip2 or xz stream that begins with these bytes."""
    return next((opener for magic, opener in _STREAMS.items() if re.match(magic, head)), None)


class _Unpacker:
    """Counts what has been unpacked so far, so that nested archives share the limits."""

    def __init__(self) -> None:
        self._bytes = self._files = 0

    def members(self, file: Member, depth: int) -> Iterator[Member]:
        limits.check(depth, limits.ARCHIVE_DEPTH, "archives inside each other")
        if opener := decompressor(head := file.data[:512]):
            data = self._drained(opener(io.BytesIO(file.data)))
            yield from self.members(Member(file.label, file.name, data), depth + 1)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zipped(file, depth)
        elif head[257:262] == b"ustar":
            yield from self._tarred(file, depth)
        else:
            yield Member(file.label, file.name, file.data, head.startswith(_OLD_WORKBOOK))

    def _zipped(self, file: Member, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = archive.infolist()
            declared = sum(entry.file_size for entry in entries)
            limits.check(self._bytes + declared, limits.UNPACKED_BYTES, "bytes when unpacked")
            if _WORKBOOK_PARTS & set(archive.namelist()):
                self._bytes += declared
                yield Member(file.label, file.name, file.data, is_workbook=True)
                return
            for entry in sorted(entries, key=lambda entry: entry.filename):
                if not entry.is_dir():
                    yield from self._inner(file, entry.filename, archive.open(entry), depth)

    def _tarred(self, file: Member, depth: int) -> Iterator[Member]:
        with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
            for entry in sorted(archive, key=lambda entry: entry.name):
                if entry.isfile() and (stream := archive.extractfile(entry)):
                    yield from self._inner(file, entry.name, stream, depth)

    def _inner(self, outer: Member, path: str, stream: IO[bytes], depth: int) -> Iterator[Member]:
        self._files += 1
        limits.check(self._files, limits.ARCHIVE_MEMBERS, "files in an archive")
        data, name = self._drained(stream), _base_name(path)
        # Hidden files, macOS's shadows and Excel's lock files are nobody's data.
        if not name.startswith((".", "~$")) and "__MACOSX" not in path:
            yield from self.members(Member(f"{outer.label}/{path}", name, data), depth + 1)

    def _drained(self, stream: IO[bytes]) -> Bytes:
        whole = io.BytesIO()
        with stream:
            while piece := stream.read(_PIECE_BYTES):
                self._bytes += whole.write(piece)
                limits.check(self._bytes, limits.UNPACKED_BYTES, "bytes when unpacked")
        return set_aside(whole.getvalue())


def _base_name(path: str) -> str:
    return PurePosixPath(path.replace("\\", "/")).name
