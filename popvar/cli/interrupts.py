"""Ctrl-C and SIGTERM as an exception in the main thread, so that locks and drafts are cleared.

Python raises it wherever that thread happens to be. There a library or an import may turn it into
another exception, and a finalizer discards it.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import NoReturn

SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Interrupted(BaseException):
    """Its argument is the signal's number."""


@contextmanager
def interruptible() -> Iterator[None]:
    """After a signal, whatever exception ends the block comes out as Interrupted."""
    received: list[int] = []

    def interrupt(number: int, frame: FrameType | None) -> NoReturn:
        received.append(number)
        raise Interrupted(number)

    sys.unraisablehook = _repeat_if_discarded
    try:
        for number in SIGNALS:
            signal.signal(number, interrupt)
        yield
    except Exception as error:
        if not received:
            raise
        interruption = Interrupted(received[0])
        interruption.__notes__ = getattr(error, "__notes__", [])
        raise interruption from None
    finally:
        for number in SIGNALS:
            signal.signal(number, signal.SIG_DFL)


def _repeat_if_discarded(discarded: "sys.UnraisableHookArgs") -> None:
    if isinstance(discarded.exc_value, Interrupted):
        # After a pause, or it would be raised in this hook.
        threading.Timer(0.02, _thread.interrupt_main, discarded.exc_value.args).start()
    else:
        sys.__unraisablehook__(discarded)
