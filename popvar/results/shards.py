"""Checking that some files are all the shards of one experiment, and reading them as one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from popvar.experiment.sample import DRAW
from popvar.experiment.shard import Shard
from popvar.inputs.mistakes import MOST_REPORTED, InputError
from popvar.numerics.arrays import Array, Ints
from popvar.results.layout import Coordinate, Layout, LazyArray, Variable
from popvar.results.result import Result, Runs
from popvar.results.writer import Piece

BYTES_AT_ONCE = 100_000_000


@dataclass(frozen=True)
class _Found:
    path: Path
    shard: Shard
    family: tuple[str, str, int]
    """What the shards of one job share: the experiment, the code, and their number."""
    is_edited: bool


def ordered_shards(paths: Sequence[Path], *, check_data: bool = False) -> list[Path]:
    """The files by index. Raises InputError, with what to rerun, unless they are a whole set."""
    faults, found = [], []
    for path in paths:
        try:
            found.append(_identify(path, check_data))
        except InputError as error:
            faults.append(str(error))
    if not found:
        raise InputError("\n".join(faults[:MOST_REPORTED]))
    distinct = dict.fromkeys((file.family, file.shard) for file in found)
    ((family, _),) = Counter(family for family, _ in distinct).most_common(1)
    by_index: dict[int, list[Path]] = defaultdict(list)
    for file in found:
        if file.family != family:
            faults.append(f"{file.path}: {_how_foreign(file.family, family)}; leave it out")
        elif file.is_edited:
            faults.append(f"{file.path}: was changed by another program; delete it")
        else:
            by_index[file.shard.index].append(file.path)
    for index, files in sorted(by_index.items()):
        if len(files) > 1:
            faults.append(f"shard {index} is duplicated, in {files[0]} and {files[1]}; keep one")
    del faults[MOST_REPORTED:]
    if len(by_index) < (count := family[2]):
        faults.append(
            f"{count - len(by_index):,} of {count:,} shards are missing or unusable; "
            f"rerun --shard I/{count} for I in {_gaps(by_index, count)}"
        )
    if faults:
        raise InputError("\n".join(faults))
    return [by_index[index][0] for index in range(count)]


def _identify(path: Path, check_data: bool) -> _Found:
    with Result(path) as result:
        runs = Runs(result)
        if runs.shard is None:
            raise InputError(f"{path}: is a whole result, not a shard; leave it out")
        if check_data:
            runs.store.check_all()
        family = (result.attrs["experiment_id"], result.attrs["code_version"], runs.shard.count)
        return _Found(path, runs.shard, family, runs.store.is_edited)


def _how_foreign(family: tuple[str, str, int], usual: tuple[str, str, int]) -> str:
    if family[0] != usual[0]:
        return "is a shard of another experiment"
    if family[1] != usual[1]:
        return f"was computed by another version of popvar, {family[1]} and not {usual[1]}"
    return f"is one of {family[2]:,} shards, not of {usual[2]:,}"


def _gaps(present: Iterable[int], count: int) -> str:
    """The other indices, as Slurm's --array takes them."""
    gaps: list[str] = []
    start = 0
    for index in (*sorted(present), count):
        gaps += [f"{start}-{index - 1}"] if index - start > 5 else map(str, range(start, index))
        start = index + 1
    return ",".join(gaps)


def whole_layout(shard: Result) -> Layout:
    """That of the merged file. It comes from the shard alone, so a later popvar can merge it."""
    runs = Runs(shard)

    def drawn(name: str, *auxiliary: Coordinate) -> Coordinate:
        (length,), read = runs.store.shape(name), partial(_read_stretch, shard.path, name)
        values = LazyArray(length, runs.store.dtype(name), read)
        return Coordinate(name, values, shard.attrs_of(name), auxiliary)

    def coordinate(name: str) -> Coordinate:
        if name == DRAW and shard.sampled:
            return drawn(DRAW, *map(drawn, shard.sampled))
        return Coordinate(name, runs.levels(name), shard.attrs_of(name))

    variables = tuple(
        Variable(
            name,
            runs.store.dtype(name),
            tuple(map(coordinate, runs.own_dims(name))),
            shard.attrs_of(name),
        )
        for name in shard.outputs
    )
    attributes = {k: v for k, v in shard.attrs.items() if k not in ("shard", "grid_axes")}
    return Layout(tuple(map(coordinate, runs.grid_axes)), variables, attributes)


def _read_stretch(path: Path, name: str, positions: Ints) -> Array:
    with Result(path) as result:
        return Runs(result).store.read(name, (slice(positions[0], positions[-1] + 1),))


def merged_pieces(paths: Sequence[Path], layout: Layout) -> Iterator[Piece]:
    """The runs in order, a stretch at a time, with one shard open at a time."""
    count, length = len(paths), max(1, BYTES_AT_ONCE // (layout.bytes_per_run + 16))
    for start in range(0, layout.runs, length):
        stop = min(start + length, layout.runs)
        arrays: dict[str, Array] = {
            v.name: np.empty((stop - start, *v.own_shape), v.dtype) for v in layout.variables
        }
        rounds = np.arange(start // count, -(-stop // count))
        for index, path in enumerate(paths):
            runs = Shard(index, count).runs_at(rounds)
            inside = np.flatnonzero((runs >= start) & (runs < stop))
            if inside.size:
                span = range(rounds[inside[0]], rounds[inside[-1]] + 1)
                with Result(path) as result:
                    stored = Runs(result)
                    for name, array in arrays.items():
                        array[runs[inside] - start] = stored.read(name, span)
        yield start, arrays
