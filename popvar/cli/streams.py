"""Data goes to stdout and all else to stderr."""

import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress


def use_utf8() -> None:
    """Whatever the locale, so that a table is the same on every node."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def wants_colour() -> bool:
    on_terminal = bool(sys.stdout and sys.stdout.isatty()) and os.getenv("TERM") != "dumb"
    return on_terminal and not os.getenv("NO_COLOR")


def emit(texts: Iterable[str]) -> None:
    """Print data. A reader that has had enough, such as `head`, ends it quietly."""
    if not sys.stdout:
        raise OSError("cannot write to stdout: it is closed")
    for text in texts:
        try:
            print(text, end="", flush=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        except OSError as error:
            raise OSError(f"cannot write to stdout: {error.strerror}") from None


def say(message: str) -> None:
    """A log that cannot be written is no reason to lose a run."""
    if sys.stderr:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)
