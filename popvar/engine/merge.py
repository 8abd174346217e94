"""From an experiment's shards to its result file."""

import os
from collections.abc import Sequence
from pathlib import Path

from popvar.engine import destination
from popvar.engine.runner import Observer
from popvar.inputs.mistakes import InputError
from popvar.results.provenance import job_key
from popvar.results.result import Result
from popvar.results.shards import merged_pieces, ordered_shards, whole_layout
from popvar.results.writer import write_result


def merge_shards(
    paths: Sequence[Path], output: Path | None, force: bool, observer: Observer
) -> Path:
    """Write the file, or find it written, and return it. The shards stay."""
    shards = ordered_shards(paths)
    with Result(shards[0]) as first:
        layout = whole_layout(first)
    key = job_key(layout.attributes["experiment_id"], layout.attributes["code_version"], None)
    name = Path(layout.attributes["name"]).name
    path = destination.checked_path(output or destination.default_path(name, key, force))
    if path.exists() and any(os.path.samefile(path, shard) for shard in shards):  # noqa: PTH121
        raise InputError(f"{path}: is one of the shards; name another output with -o")
    if not force and destination.result_key(path) == key:
        observer.note(f"Reusing {path}, which holds this experiment; --force merges it again")
        return path
    destination.refuse_if_too_big(path, layout.file_size)
    with destination.claimed(path):
        if not force:
            destination.refuse_overwrite(path, key)
        write_result(path, layout, merged_pieces(shards, layout))
    observer.note(f"Wrote {path} from {len(shards):,} shards")
    return path
