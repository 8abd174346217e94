"""A file in memory whose unwritten stretches take no room."""

import os
from io import FileIO, RawIOBase
from typing import Any

from popvar.results.files import write_fully


class SparseBuffer(RawIOBase):
    def __init__(self) -> None:
        self._writes: list[tuple[int, bytes]] = []
        self._position = self._size = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        return self._size

    def write(self, buffer: Any) -> int:
        content = bytes(buffer)
        self._writes.append((self._position, content))
        self._position += len(content)
        self._size = max(self._size, self._position)
        return len(content)

    def readinto(self, buffer: Any) -> int:
        start, found = self._position, bytearray(len(buffer))
        for offset, content in self._writes:
            first, last = max(start, offset), min(start + len(found), offset + len(content))
            if first < last:
                found[first - start : last - start] = content[first - offset : last - offset]
        memoryview(buffer).cast("B")[:] = found
        self._position += len(found)
        return len(found)

    def copy_to(self, file: FileIO) -> None:
        for offset, content in self._writes:
            file.seek(offset)
            write_fully(file, content)
        file.truncate(self._size)
