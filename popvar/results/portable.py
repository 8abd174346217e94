"""The operations on files that Windows does in another way."""

import errno
import os
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from io import FileIO
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    SECONDS_TO_RETRY = 2.0
    # Nobody else can read a locked byte, so it lies far beyond the content.
    _LOCKED_BYTE = 1 << 30
    _GENERIC_READ, _SHARE_READ_WRITE_DELETE, _OPEN_EXISTING = 0x80000000, 7, 3

    _create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    _create_file.restype = wintypes.HANDLE
    _create_file.argtypes = [
        *(wintypes.LPCWSTR, wintypes.DWORD, wintypes.DWORD, wintypes.LPVOID),
        *(wintypes.DWORD, wintypes.DWORD, wintypes.HANDLE),
    ]

    def try_lock(file: FileIO) -> bool:
        file.seek(_LOCKED_BYTE)
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def remove_and_close(path: Path, file: FileIO) -> None:
        file.close()
        # This fails if the next holder has it open already, and then it must stay.
        with suppress(OSError):
            path.unlink()

    def open_to_read(path: Path) -> FileIO:
        handle = _create_file(
            str(path), _GENERIC_READ, _SHARE_READ_WRITE_DELETE, None, _OPEN_EXISTING, 0, None
        )
        if handle == wintypes.HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return FileIO(msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT))

    def replace(new: Path, path: Path) -> None:
        def attempt() -> None:
            with suppress(PermissionError):
                new.replace(path)
                return
            # A file from `open_to_read` cannot be replaced, but can be renamed and deleted.
            if not path.is_file():
                raise PermissionError
            aside = path.rename(path.with_name(f"{uuid.uuid4().hex[:8]}.old"))
            try:
                new.rename(path)
            except BaseException:
                aside.rename(path)
                raise
            with suppress(OSError):
                aside.chmod(0o600)
                aside.unlink()

        _patiently(attempt, path)

    def remove(path: Path) -> None:
        _patiently(lambda: path.unlink(missing_ok=True), path)

    def _patiently(action: Callable[[], None], path: Path) -> None:
        """Virus scanners and indexers hold a new file open for a moment."""
        deadline = time.monotonic() + SECONDS_TO_RETRY
        while time.monotonic() < deadline:
            with suppress(PermissionError):
                return action()
            time.sleep(0.05)
        raise PermissionError(errno.EACCES, "Close the program that has this file open", str(path))

    def allocated_bytes(status: os.stat_result) -> int:
        return status.st_size

else:
    import fcntl

    def try_lock(file: FileIO) -> bool:
        """False if another has the lock. Raises OSError if the file system has no locks."""
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def remove_and_close(path: Path, file: FileIO) -> None:
        """Of a locked file, in the order that cannot remove the next holder's."""
        with file:
            path.unlink(missing_ok=True)

    def open_to_read(path: Path) -> FileIO:
        """In a way that lets `replace` go ahead meanwhile."""
        return FileIO(path)

    def replace(new: Path, path: Path) -> None:
        new.replace(path)

    def remove(path: Path) -> None:
        """If it exists."""
        path.unlink(missing_ok=True)

    def allocated_bytes(status: os.stat_result) -> int:
        return status.st_blocks * 512
