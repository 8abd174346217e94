"""Where compiled code is kept, and for how long."""

import os
import re
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

DAYS_KEPT = 30
# A user may point the cache at a folder that holds other things, so only such names are ours.
_OUR_FOLDER = re.compile(r"[0-9a-f]{16}-[0-9a-f]{16}")


def cache_root() -> Path | None:
    """Where compiled code is saved, or None if nothing can be written."""
    return _roots()[1]


def readable_roots() -> list[Path]:
    """The places to read, which end with the first that can be written."""
    return _roots()[0]


@cache
def mark_used(folder: Path) -> None:
    """A folder's date tells when it was last needed. Those not needed for long are deleted."""
    with suppress(OSError):
        os.utime(folder)
    if folder.parent == cache_root():
        _prune(folder.parent)


@cache
def _prune(root: Path) -> None:
    oldest = time.time() - DAYS_KEPT * 86400
    for folder in root.glob("*-*"):
        with suppress(OSError):
            if _OUR_FOLDER.fullmatch(folder.name) and folder.lstat().st_mtime < oldest:
                shutil.rmtree(folder)


@cache
def _roots() -> tuple[list[Path], Path | None]:
    roots = []
    for root in _candidate_roots():
        roots.append(root)
        with suppress(OSError):
            root.mkdir(parents=True, exist_ok=True)
            # Not a TemporaryFile: on Windows that tries name after name in a forbidden folder.
            probe = root / f".{uuid.uuid4().hex}"
            probe.touch()
            probe.unlink()
            return roots, root
    return roots, None


def _candidate_roots() -> Iterator[Path]:
    if chosen := os.environ.get("POPVAR_CACHE_DIR"):
        yield Path(chosen)
    for variable, below in (
        ("NUMBA_CACHE_DIR", "popvar"),
        ("XDG_CACHE_HOME", "popvar"),
        ("HOME", ".cache/popvar"),
        ("LOCALAPPDATA", "popvar"),
    ):
        if base := os.environ.get(variable):
            yield Path(base, below)
    if sys.platform != "win32":
        try:
            private = Path(tempfile.gettempdir(), f"popvar-cache-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            found = private.lstat()
        except OSError:
            return
        # Cached code gets executed, so a folder that another user could have filled is no cache.
        if found.st_uid == os.getuid() and not found.st_mode & 0o022:
            yield private
