"""Finished blocks, appended with checksums, so that a killed run loses almost nothing.

A journal is a header line that names its job, then records: the first run and the number of runs,
a CRC-32 of those and of the data, and each variable's rows in turn.
"""

import os
import struct
import time
import zlib
from collections.abc import Iterator, Mapping
from io import FileIO
from pathlib import Path

import numpy as np

from popvar.numerics.arrays import Array
from popvar.results.files import bytes_of, write_fully
from popvar.results.layout import Layout
from popvar.results.writer import Piece

SECONDS_BETWEEN_SYNCS = 1.0

_MAGIC = b"popvar journal 1 "
_SPAN = struct.Struct("<QQ")
_CHECKSUM = struct.Struct("<I")


def journal_key(path: Path) -> str | None:
    """The job that a journal belongs to, or None if it is absent or its header is torn."""
    try:
        with path.open("rb") as file:
            header = file.readline(1000)
    except OSError:
        return None
    if not header.startswith(_MAGIC) or not header.endswith(b"\n"):
        return None
    return header[len(_MAGIC) : -1].decode(errors="replace")


class Journal:
    """Opening keeps the sound records of the job `key` and discards anything else."""

    def __init__(self, path: Path, key: str, layout: Layout) -> None:
        self.path, self._layout = path, layout
        header = _MAGIC + key.encode() + b"\n"
        self._first_record = len(header)
        self._spans: list[range] = []
        self._synced = time.monotonic()
        is_ours = journal_key(path) == key
        self._file = FileIO(path, "r+" if is_ours else "w+")
        try:
            if is_ours:
                self._recover()
            else:
                write_fully(self._file, header)
        except BaseException:
            self._file.close()
            raise

    @property
    def finished(self) -> int:
        return sum(map(len, self._spans))

    def missing(self) -> list[range]:
        """The runs that are still to do."""
        gaps, reached = [], 0
        for span in sorted(self._spans, key=lambda span: span.start):
            gaps.append(range(reached, span.start))
            reached = max(reached, span.stop)
        return [gap for gap in (*gaps, range(reached, self._layout.runs)) if gap]

    def append(self, span: range, arrays: Mapping[str, Array]) -> None:
        head = _SPAN.pack(span.start, len(span))
        parts = [bytes_of(arrays[variable.name]) for variable in self._layout.variables]
        checksum = zlib.crc32(head)
        for part in parts:
            checksum = zlib.crc32(part, checksum)
        write_fully(self._file, head + _CHECKSUM.pack(checksum))
        for part in parts:
            write_fully(self._file, part)
        self._spans.append(span)

    def sync_if_due(self) -> None:
        """Writes outlive a killed process at once, but a lost node only after a sync."""
        if time.monotonic() - self._synced > SECONDS_BETWEEN_SYNCS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def pieces(self) -> Iterator[Piece]:
        found = 0
        for span, data, _ in self._sound_records():
            arrays, offset = {}, 0
            for variable in self._layout.variables:
                size = len(span) * variable.bytes_per_run
                arrays[variable.name] = np.frombuffer(data[offset : offset + size], variable.dtype)
                offset += size
            found += len(span)
            yield span.start, arrays
        if found != self._layout.runs:
            raise OSError(f"{self.path} was damaged while in use")

    def close(self) -> None:
        self._file.close()

    def _recover(self) -> None:
        sound_up_to = self._first_record
        for span, _, end in self._sound_records():
            self._spans.append(span)
            sound_up_to = end
        self._file.truncate(sound_up_to)
        self._file.seek(sound_up_to)

    def _sound_records(self) -> Iterator[tuple[range, memoryview, int]]:
        """Each record's runs, its data and where it ends, up to the first that is damaged."""
        with self.path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            file.seek(self._first_record)
            while size - file.tell() > _SPAN.size + _CHECKSUM.size:
                head = file.read(_SPAN.size)
                (checksum,) = _CHECKSUM.unpack(file.read(_CHECKSUM.size))
                start, count = _SPAN.unpack(head)
                length = count * self._layout.bytes_per_run
                if not 0 < length <= size - file.tell():
                    return
                data = file.read(length)
                if zlib.crc32(data, zlib.crc32(head)) != checksum:
                    return
                yield range(start, start + count), memoryview(data), file.tell()
