"""From an experiment's shards to its result file."""

from collections.abc import Sequence
from pathlib import Path

from popvar.engine import destination
from popvar.engine.production import Observer, produce
from popvar.inputs.mistakes import InputError
from popvar.results.provenance import key_in
from popvar.results.result import Result
from popvar.results.shards import merged_pieces, ordered_shards, whole_layout
from popvar.results.store import Damaged
from popvar.results.writer import write_result


def merge_shards(
    paths: Sequence[Path], output: Path | None, force: bool, observer: Observer
) -> Path:
    """Write the file, or find it written, and return it. The shards stay."""
    # Data are checked as they are copied. Only after a fault are they all read to find the others.
    try:
        shards = ordered_shards(paths)
    except InputError:
        shards = ordered_shards(paths, check_data=True)
    try:
        return _merge(shards, output, force, observer)
    except Damaged:
        ordered_shards(paths, check_data=True)
        raise


def _merge(shards: list[Path], output: Path | None, force: bool, observer: Observer) -> Path:
    with Result(shards[0]) as first:
        layout = whole_layout(first)
    key = key_in(layout.attributes)

    def write(path: Path) -> None:
        if path.exists() and any(path.samefile(shard) for shard in shards):
            raise InputError(f"{path}: is one of the shards; name another output with -o")
        destination.refuse_if_too_big(path, layout.file_size)
        with destination.claimed(path, key, force):
            observer.note(f"Merging {len(shards):,} shards")
            write_result(path, layout, merged_pieces(shards, layout))

    return produce(Path(layout.attributes["name"]).name, key, output, force, write, observer)
