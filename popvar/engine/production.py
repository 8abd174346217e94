"""Having a result file written, unless it is there already."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

from popvar.engine import destination
from popvar.results.lock import OutputBusy
from popvar.results.provenance import shard_of

SECONDS_TO_START_A_JOURNAL = 5.0


class Observer:
    """Is told how a run goes. This one only logs warnings."""

    def note(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        logging.getLogger("popvar").warning(message)

    def progress(self, finished: int, total: int) -> None:
        pass


def produce(
    name: str,
    key: str,
    output: Path | None,
    force: bool,
    write: Callable[[Path], None],
    observer: Observer,
) -> Path:
    """Choose the file of the job `key`, and return it once it is whole."""

    def reuse_or_write(path: Path) -> Path:
        plain, hashed = destination.default_paths(name, key)
        if output is None and path == hashed:
            observer.note(f"{plain} belongs to another experiment or version; using {path}")
        if not force and destination.result_key(path) == key:
            if destination.is_sound(path):
                observer.note(f"Reusing {path}, which holds this experiment; --force redoes it")
                destination.clear_leftovers(path, key)
                return path
            what = f"shard {shard}" if (shard := shard_of(key)) else "it"
            observer.warn(f"{path}: is damaged, so {what} is made again")
        write(path)
        observer.note(f"Wrote {path}")
        return path

    path = destination.output_path(name, key, output, force)
    try:
        return reuse_or_write(path)
    except (OutputBusy, destination.Occupied):
        if output is not None:
            raise
        # Another experiment may have taken the default name just now; its journal will tell.
        deadline = time.monotonic() + SECONDS_TO_START_A_JOURNAL
        while not destination.occupants(path) and time.monotonic() < deadline:
            time.sleep(0.05)
        if (other := destination.output_path(name, key, output, force)) == path:
            raise
    return reuse_or_write(other)
