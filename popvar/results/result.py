"""Reading a result file."""

import math
import os
import weakref
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import h5py
import numpy as np

from popvar.experiment.shard import parse_shard
from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.numerics.arrays import Array
from popvar.results.provenance import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray

_HDF5_BOOKKEEPING = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST")


def open(path: str | os.PathLike[str]) -> "Result":
    """Open a result file. Data are read when asked for."""
    return Result(Path(path))


class Result:
    """An open result file. `result[name]` reads an output or an axis as a NumPy array."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with ExitStack() as stack:
            self._root = _open_root(path, stack)
            self._close = weakref.finalize(self, stack.pop_all().close)
        self.attrs: dict[str, Any] = _attributes(self._root)
        """The root attributes: what was run, and by what."""

    @cached_property
    def outputs(self) -> list[str]:
        """The names of the recorded outputs."""
        return [name for name, dataset in self._root.items() if not dataset.is_scale]

    @cached_property
    def axes(self) -> dict[str, Array]:
        """The coordinates of every dimension, by name."""
        return {name: self[name] for name in self._root if name not in self.outputs}

    @property
    def config(self) -> str:
        """The resolved config as YAML."""
        return self.attrs["config"]

    def __getitem__(self, name: str) -> Array:
        dataset = self._dataset(name)
        is_text = h5py.check_string_dtype(dataset.dtype)
        return (dataset.asstr() if is_text else dataset)[...]

    def __contains__(self, name: str) -> bool:
        return name in self.outputs or name in self.axes

    def dims(self, name: str) -> tuple[str, ...]:
        """The names of an output's dimensions, in order."""
        dataset = self._dataset(name)
        if dataset.is_scale:
            return (name,)
        return tuple(dimension[0].name.removeprefix("/") for dimension in dataset.dims)

    def attrs_of(self, name: str) -> dict[str, Any]:
        """The attributes of an output or an axis, such as `units` and `long_name`."""
        return _attributes(self._dataset(name))

    def categories(self, name: str) -> list[str]:
        """What the integers of an output such as `status` stand for; empty for other outputs."""
        return self._dataset(name).attrs.get("flag_meanings", "").split()

    def to_xarray(self) -> "xarray.Dataset":
        """Everything, in memory. Needs the `xarray` extra."""
        import xarray

        def labelled(names: Any) -> dict[str, Any]:
            return {name: (self.dims(name), self[name], self.attrs_of(name)) for name in names}

        return xarray.Dataset(labelled(self.outputs), labelled(self.axes), self.attrs)

    def close(self) -> None:
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Result {self.path}: {self.attrs['model']}, {self.attrs['analysis']}>"

    def _dataset(self, name: str) -> h5py.Dataset:
        if name not in self._root:
            raise KeyError(f"{self.path} has no {shown(name)}{suggest(name, self._root)}")
        return self._root[name]


class Runs:
    """A result seen as one row for each run, to be read a stretch at a time."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.stored_axes: list[str] = result.attrs["run_axes"].split()
        self.shape = tuple(len(result._dataset(name)) for name in self.stored_axes)
        self.count = math.prod(self.shape)
        self.shard = parse_shard(result.attrs["shard"]) if "shard" in result.attrs else None
        self.grid_axes: list[str] = result.attrs.get("grid_axes", result.attrs["run_axes"]).split()
        """The experiment's axes. A shard stores its runs along one axis, `run`, in their place."""
        self.grid_shape = tuple(len(result._dataset(name)) for name in self.grid_axes)
        self.window_axes: list[str] = result.attrs.get("window_axes", "").split()
        """If there are any, the rows are the points of traced branches."""

    def own_dims(self, name: str) -> tuple[str, ...]:
        return self.result.dims(name)[len(self.shape) :]

    @cached_property
    def scalars(self) -> list[str]:
        return [name for name in self.result.outputs if not self.own_dims(name)]

    def stretches(self, length: int = 1 << 16) -> Iterator[range]:
        """At least one, so that an empty shard has columns too."""
        for start in range(0, max(self.count, 1), length):
            yield range(start, min(start + length, self.count))

    def read(self, name: str, span: range) -> Array:
        dataset = self.result._dataset(name)
        own_shape = dataset.shape[len(self.shape) :]
        if not span:
            return np.empty((0, *own_shape), dataset.dtype)
        boxes = _boxes(self.shape, span.start, span.stop)
        return np.concatenate([np.reshape(dataset[box], (-1, *own_shape)) for box in boxes])

    def labels(self, span: range) -> dict[str, Array]:
        """Where each run lies on each axis."""
        if self.window_axes:
            places = {name: self.read(name, span) for name in ("kind", "branch", *self.window_axes)}
            kinds = np.array(self.result.categories("kind"), dtype=object)
            return places | {"kind": kinds[places["kind"]]}
        if not self.grid_shape:
            return {}
        runs = np.arange(span.start, span.stop)
        levels = np.unravel_index(self.shard.runs_at(runs) if self.shard else runs, self.grid_shape)
        pairs = zip(self.grid_axes, levels, strict=True)
        return {name: self.result.axes[name][level] for name, level in pairs}

    def tally(self, name: str) -> dict[str, int]:
        """The number of runs in each category that occurs."""
        names = self.result.categories(name)
        counts = np.zeros(len(names), dtype=np.int64)
        for span in self.stretches(1 << 20):
            counts += np.bincount(self.read(name, span), minlength=len(names))
        return {name: int(count) for name, count in zip(names, counts, strict=True) if count}


def _boxes(shape: tuple[int, ...], start: int, stop: int) -> Iterator[tuple[int | slice, ...]]:
    """A few rectangular selections that together are the flat positions from start to stop."""
    if not shape:
        yield ()
        return
    inner = math.prod(shape[1:])
    while start < stop:
        row, within = divmod(start, inner)
        whole_rows = 0 if within else (stop - start) // inner
        if whole_rows:
            yield (slice(row, row + whole_rows),)
            start += whole_rows * inner
        else:
            end = min(inner, within + stop - start)
            yield from ((row, *box) for box in _boxes(shape[1:], within, end))
            start += end - within


def _open_root(path: Path, stack: ExitStack) -> h5py.File:
    try:
        file = stack.enter_context(path.open("rb"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        # Given a file object HDF5 takes no lock, which many cluster file systems would refuse.
        root = stack.enter_context(h5py.File(file, "r"))
        version = int(root.attrs["format_version"])
    except (KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
        fault = "is not a popvar result file"
        if "truncated" in str(error) or not os.fstat(file.fileno()).st_size:
            fault = "is truncated; delete it or replace it with --force"
        raise InputError(f"{path}: {fault}") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: has format version {version}; upgrade popvar to read it")
    if "experiment_id" not in root.attrs:
        raise InputError(f"{path}: is not a popvar result file")
    return root


def _attributes(item: h5py.HLObject) -> dict[str, Any]:
    values = {name: item.attrs[name] for name in item.attrs if name not in _HDF5_BOOKKEEPING}
    return {name: v.item() if isinstance(v, np.generic) else v for name, v in values.items()}
