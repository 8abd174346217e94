"""One writer for each output.

The system drops a lock when its holder dies, so a leftover file blocks nobody. But cluster file
systems may lack locks, or keep them to one node. So the holder also keeps rewriting the file, and a
process that cannot trust the lock watches for that heartbeat.
"""

import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from itertools import count
from pathlib import Path

from popvar.inputs.mistakes import InputError
from popvar.results.files import beside
from popvar.results.portable import remove_and_close, try_lock

SECONDS_BETWEEN_BEATS = 0.5
SECONDS_TO_WATCH = 4.0
# Far more than the clocks of two nodes differ by.
SECONDS_SURELY_DEAD = 600


class OutputBusy(InputError):
    """Another live process is writing the output."""


@contextmanager
def locked(output: Path) -> Iterator[None]:
    path, released = beside(output, "lock"), threading.Event()
    with _acquire(path, output) as file:
        heart = threading.Thread(target=_keep_beating, args=(file, released), daemon=True)
        try:
            file.truncate(0)
            _beat(file, 0)
            heart.start()
            yield
        finally:
            released.set()
            if heart.is_alive():
                heart.join()
            remove_and_close(path, file)


def _acquire(path: Path, output: Path) -> FileIO:
    while True:
        try:
            file, is_new = FileIO(path, "x+"), True
        except FileExistsError:
            try:
                file, is_new = FileIO(path, "r+"), False
            except FileNotFoundError:
                if path.is_symlink():
                    raise
                continue
        try:
            if _is_held(path, file, is_new):
                raise OutputBusy(
                    f"{output} is being written by {_holder(path) or 'another process'}"
                )
            # The last holder may have removed the file since we opened it.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    return file
        except BaseException:
            file.close()
            raise
        file.close()


def _is_held(path: Path, file: FileIO, is_new: bool) -> bool:
    try:
        if not try_lock(file):
            return True
    except OSError:
        return not is_new and _is_beating(path)
    was_on_this_node = _holder(path).endswith(f" on {socket.gethostname()}")
    return not (is_new or was_on_this_node) and _is_beating(path)


def _is_beating(path: Path) -> bool:
    with suppress(FileNotFoundError):
        # Opening the file anew each time makes NFS ask its server.
        first, deadline = path.read_bytes(), time.monotonic() + SECONDS_TO_WATCH
        while time.monotonic() < deadline:
            if time.time() - path.stat().st_mtime > SECONDS_SURELY_DEAD:
                break
            time.sleep(0.1)
            if path.read_bytes() != first:
                return True
    return False


def _holder(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace").partition("\n")[0][:300]
    return ""


def _keep_beating(file: FileIO, released: threading.Event) -> None:
    for beat in count(1):
        if released.wait(SECONDS_BETWEEN_BEATS):
            return
        with suppress(OSError):
            _beat(file, beat)


def _beat(file: FileIO, beat: int) -> None:
    text = f"process {os.getpid()} on {socket.gethostname()}\n{beat}\n"
    file.seek(0)
    file.write(text.encode())
    os.fsync(file.fileno())
