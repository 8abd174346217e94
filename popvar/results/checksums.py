"""Checksums of every byte of a result file, kept after the end that HDF5 knows of.

HDF5's own checksums leave out contiguous data and text, and it can crash or hang on what they miss.
So bytes are checked here before it sees them. Other readers ignore the trailer, and HDF5 cuts it
off when another program edits the file, so that an edit is not taken for damage.

The trailer is a CRC-32 for each page, then a footer: the key of the job, the length of the file
without the trailer, a CRC-32 of those two, and a magic string.
"""

import os
import struct
import zlib
from io import FileIO, RawIOBase
from typing import Any, NamedTuple

from popvar.results.files import write_fully

PAGE = 1 << 14
BYTES_AT_ONCE = 16 * PAGE

_MAGIC = b"popvar checksums"
_FIELDS = struct.Struct("<128sQ")
_CRC_SIZE = 4
_FOOTER_SIZE = _FIELDS.size + _CRC_SIZE + len(_MAGIC)


class Footer(NamedTuple):
    key: str
    length: int


def append_checksums(file: FileIO, key: str) -> None:
    length, table = file.seek(0, os.SEEK_END), bytearray()
    for start in range(0, length, BYTES_AT_ONCE):
        table += _checksums(_read(file, start, BYTES_AT_ONCE))
    fields = _FIELDS.pack(key.encode(), length)
    write_fully(file, bytes(table) + fields + _checksums(fields) + _MAGIC)


def read_footer(file: FileIO) -> Footer | None:
    """None if the file has none that is sound."""
    footer = _read(file, max(0, file.seek(0, os.SEEK_END) - _FOOTER_SIZE), _FOOTER_SIZE)
    fields = footer[: _FIELDS.size]
    if footer != fields + _checksums(fields) + _MAGIC:
        return None
    key, length = _FIELDS.unpack(fields)
    return Footer(key.rstrip(b"\0").decode(errors="replace"), length)


class CheckedFile(RawIOBase):
    """A file without its trailer. Reading raises OSError, and sets `is_damaged`, at a bad page."""

    def __init__(self, file: FileIO, length: int) -> None:
        self._file, self._length, self._position = file, length, 0
        self._table = _read(file, length, _CRC_SIZE * -(-length // PAGE))
        self.is_damaged = False

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._length)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._length:
            return 0
        skipped = self._position % PAGE
        size = min(-(-(skipped + len(buffer)) // PAGE) * PAGE, BYTES_AT_ONCE)
        found = memoryview(self._pages(self._position - skipped, size))[skipped:][: len(buffer)]
        buffer[: len(found)] = found
        self._position += len(found)
        return len(found)

    def check_all(self) -> None:
        for start in range(0, self._length, BYTES_AT_ONCE):
            self._pages(start, BYTES_AT_ONCE)

    def _pages(self, start: int, size: int) -> bytes:
        size = min(size, self._length - start)
        content = _read(self._file, start, size)
        stored = self._table[start // PAGE * _CRC_SIZE : -(-(start + size) // PAGE) * _CRC_SIZE]
        if len(content) != size or _checksums(content) != stored:
            self.is_damaged = True
            raise OSError("a checksum failed")
        return content


def _checksums(content: bytes) -> bytes:
    view = memoryview(content)
    sums = [zlib.crc32(view[start : start + PAGE]) for start in range(0, len(view), PAGE)]
    return struct.pack(f"<{len(sums)}I", *sums)


def _read(file: FileIO, start: int, size: int) -> bytes:
    """An unbuffered read may give only a part."""
    file.seek(start)
    content = b""
    while len(content) < size and (more := file.read(size - len(content))):
        content += more
    return content
