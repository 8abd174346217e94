"""Data goes to stdout and all else to stderr."""

import errno
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def use_utf8() -> None:
    """Whatever the locale and the system's line ending, so that a table is the same everywhere."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")


def wants_colour() -> bool:
    on_terminal = bool(sys.stdout and sys.stdout.isatty()) and os.getenv("TERM") != "dumb"
    # Windows' old console, which sets none of these, would print the codes as text.
    if sys.platform == "win32" and not any(map(os.getenv, ("WT_SESSION", "TERM", "TERM_PROGRAM"))):
        return False
    return on_terminal and not os.getenv("NO_COLOR")


def emit(texts: Iterable[str]) -> None:
    """Print data. A reader that has had enough, such as `head`, ends it quietly."""
    if not sys.stdout:
        raise OSError("cannot write to stdout: it is closed")
    for text in texts:
        try:
            print(text, end="", flush=True)
        except OSError as error:
            if error.errno not in _CLOSED_PIPE:
                raise OSError(f"cannot write to stdout: {error.strerror}") from None
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return


def say(message: str) -> None:
    """A log that cannot be written is no reason to lose a run."""
    if sys.stderr:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)
