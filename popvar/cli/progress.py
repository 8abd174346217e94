"""Progress on stderr: a bar on a terminal, an occasional plain line in a log."""

import os
import sys
import time
from typing import TYPE_CHECKING

from popvar.cli.streams import say
from popvar.engine.production import Observer

if TYPE_CHECKING:
    from rich.progress import Progress

SECONDS_BEFORE_BAR = 1.0
SECONDS_BEFORE_LINE = 5.0
MOST_SECONDS_BETWEEN_LINES = 300.0


class ProgressDisplay(Observer):
    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._on_terminal = bool(sys.stderr and sys.stderr.isatty()) and os.getenv("TERM") != "dumb"
        self._started = time.monotonic()
        self._next_line = SECONDS_BEFORE_LINE
        self._bar: Progress | None = None
        self._resumed_at: int | None = None
        self._first_block: tuple[float, int] | None = None

    def note(self, message: str) -> None:
        if not self._quiet:
            self.close()
            say(message)

    def warn(self, message: str) -> None:
        self.close()
        say(f"warning: {message}")

    def progress(self, finished: int, total: int) -> None:
        if self._quiet:
            return
        elapsed = time.monotonic() - self._started
        text = f"{finished:,} of {total:,} runs{self._time_left(elapsed, finished, total)}"
        if self._on_terminal and elapsed > SECONDS_BEFORE_BAR:
            self._bar = self._bar or _start_bar(total)
            self._bar.update(self._bar.task_ids[0], completed=finished, description=text)
        elif elapsed > self._next_line:
            self._next_line = elapsed + min(elapsed, MOST_SECONDS_BETWEEN_LINES)
            say(f"{100 * finished // max(total, 1)}%, {text}")

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _time_left(self, elapsed: float, finished: int, total: int) -> str:
        # The rate is measured from the first block's end, which leaves out compilation.
        if self._resumed_at is None:
            self._resumed_at = finished
        if self._first_block is None and finished > self._resumed_at:
            self._first_block = (elapsed, finished)
        if self._first_block is None:
            return " (starting; a model's first use compiles it)"
        since, base = self._first_block
        if finished == base:
            return ""
        minutes, seconds = divmod(
            round((total - finished) * (elapsed - since) / (finished - base)), 60
        )
        return f", {minutes // 60}:{minutes % 60:02}:{seconds:02} left"


def _start_bar(total: int) -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    columns = (BarColumn(30), TaskProgressColumn(), "{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task("", total=total)
    bar.start()
    return bar
