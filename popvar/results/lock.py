"""One writer for each output."""

import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path

from popvar.experiment.mistakes import InputError
from popvar.results.files import beside


class OutputBusy(InputError):
    """Another live process is writing the output."""


@contextmanager
def locked(output: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies, so a leftover file blocks nobody."""
    path = beside(output, "lock")
    with _acquire(path, output) as file:
        try:
            file.truncate(0)
            file.write(f"process {os.getpid()} on {socket.gethostname()}".encode())
            yield
        finally:
            path.unlink(missing_ok=True)


def _acquire(path: Path, output: Path) -> FileIO:
    while True:
        file = FileIO(path, "a+")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            with file:
                file.seek(0)
                holder = file.read(200).decode(errors="replace") or "another process"
            raise OutputBusy(f"{output} is being written by {holder}") from None
        # The last holder may have removed the file between our opening and locking it.
        if os.fstat(file.fileno()).st_nlink:
            return file
        file.close()
