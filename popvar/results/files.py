"""Writing files so that a kill or a full disk leaves nothing half done."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

from popvar.numerics.arrays import Array
from popvar.results.portable import allocated_bytes, remove, replace


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


def disk_use(path: Path) -> int:
    """In bytes; 0 if there is no such file."""
    try:
        return allocated_bytes(path.stat())
    except OSError:
        return 0


def bytes_of(array: Array) -> memoryview:
    return array.ravel().view("u1").data


def write_fully(file: FileIO, content: bytes | memoryview) -> None:
    """An unbuffered write may take only a part, as it does just before the disk is full."""
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]


@contextmanager
def replacing(path: Path) -> Iterator[FileIO]:
    """A new file that takes the place of `path` once it is whole and on disk."""
    temporary = beside(path, "tmp")
    try:
        with FileIO(temporary, "w+") as file:
            yield file
            os.fsync(file.fileno())
        replace(temporary, path)
    finally:
        remove(temporary)
    # The rename must be on disk before a journal is deleted. Not every system can promise that.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
