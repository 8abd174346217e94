"""Reading a result file."""

import math
import os
import weakref
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from popvar.experiment.sample import DRAW
from popvar.experiment.shard import parse_shard
from popvar.inputs.mistakes import InputError
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.results.store import Damaged, Index, Store
from popvar.results.structure import structural_faults

if TYPE_CHECKING:
    import xarray


def open(path: str | os.PathLike[str]) -> "Result":
    """Open a result file. Data are read, and checked for damage, when asked for."""
    return Result(Path(path))


class Result:
    """An open result file. `result[name]` reads an output or an axis as a NumPy array."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with ExitStack() as stack:
            self._store = Store(path, stack)
            self._close = weakref.finalize(self, stack.pop_all().close)
        self.attrs: dict[str, Any] = self._store.attrs
        """The root attributes: what was run, and by what."""

    @cached_property
    def outputs(self) -> list[str]:
        """The names of the recorded outputs."""
        variables = (name for name, is_axis in self._store.is_axis.items() if not is_axis)
        return [name for name in variables if name not in self.sampled]

    @cached_property
    def sampled(self) -> list[str]:
        """The names of the sampled parameters, which are variables along `draw`."""
        return self.attrs.get("sampled", "").split()

    @cached_property
    def axes(self) -> dict[str, Array]:
        """The coordinates of every dimension, by name."""
        return {name: self[name] for name, is_axis in self._store.is_axis.items() if is_axis}

    @property
    def config(self) -> str:
        """The resolved config as YAML."""
        return self.attrs["config"]

    def __getitem__(self, name: str) -> Array:
        return self._store.read(name)

    def __contains__(self, name: str) -> bool:
        return name in self._store.is_axis

    def dims(self, name: str) -> tuple[str, ...]:
        """The names of an output's dimensions, in order."""
        return self._store.dims(name)

    def attrs_of(self, name: str) -> dict[str, Any]:
        """The attributes of an output or an axis, such as `units` and `long_name`."""
        # A variable that another program added may have neither.
        return {"long_name": name, "units": ""} | self._store.attributes(name)

    def categories(self, name: str) -> list[str]:
        """What the integers of an output such as `status` stand for; empty for other outputs."""
        return self._store.attribute(name, "flag_meanings", "").split()

    def to_xarray(self) -> "xarray.Dataset":
        """Everything, in memory. Needs the `xarray` extra."""
        import xarray

        def labelled(names: Any) -> dict[str, Any]:
            return {name: (self.dims(name), self[name], self.attrs_of(name)) for name in names}

        coordinates = labelled([*self.axes, *self.sampled])
        return xarray.Dataset(labelled(self.outputs), coordinates, self.attrs)

    def close(self) -> None:
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Result {self.path}: {self.attrs['model']}, {self.attrs['analysis']}>"


class Runs:
    """A result seen as one row for each run, to be read a stretch at a time."""

    def __init__(self, result: Result) -> None:
        self.result, self.store = result, result._store
        if not self.store.is_checked and (fault := next(structural_faults(self.store), None)):
            raise self.altered(fault)
        self._levels: dict[str, Array] = {}
        self.stored_axes: list[str] = result.attrs["run_axes"].split()
        self.shape = tuple(self.store.shape(name)[0] for name in self.stored_axes)
        self.count = math.prod(self.shape)
        self.shard = parse_shard(result.attrs["shard"]) if "shard" in result.attrs else None
        self.grid_axes: list[str] = result.attrs.get("grid_axes", result.attrs["run_axes"]).split()
        """The experiment's axes. A shard stores its runs along one axis, `run`, in their place."""
        self.grid_shape = tuple(self.store.shape(name)[0] for name in self.grid_axes)
        self.window_axes: list[str] = result.attrs.get("window_axes", "").split()
        """If there are any, the rows are the points of traced branches."""
        if self.shard and self.count != self.shard.size(math.prod(self.grid_shape)):
            raise self.altered("it does not have its shard's runs")

    def levels(self, axis: str) -> Array:
        """One axis alone, since a shard's `run` can be too long for memory."""
        if axis not in self._levels:
            self._levels[axis] = self.result[axis]
        return self._levels[axis]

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
        own_shape = self.store.shape(name)[len(self.shape) :]
        if not span:
            return np.empty((0, *own_shape), self.store.dtype(name))
        boxes = _boxes(self.shape, span.start, span.stop)
        return np.concatenate([self.read_box(name, box).reshape(-1, *own_shape) for box in boxes])

    def read_box(self, name: str, box: Index) -> Array:
        values = self.store.read(name, box)
        categories = [] if self.store.is_checked else self.result.categories(name)
        if categories and ((values < 0) | (values >= len(categories))).any():
            raise self.altered(f"{name} holds a number that stands for no category")
        return values

    def numbers(self, name: str, box: Index) -> Floats:
        """A scalar output, with NaN for infinities and, unless it is `status`, failed runs."""
        values = self.read_box(name, box).astype(float)
        if name != "status":
            failures = self.result.attrs_of("status").get("failures", "").split()
            is_failure = np.isin(self.result.categories("status"), failures)
            values[is_failure[self.read_box("status", box)] | np.isinf(values)] = np.nan
        return values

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
        return {name: values for pair in pairs for name, values in self.at(*pair).items()}

    def at(self, axis: str, levels: Ints) -> dict[str, Array]:
        """An axis's values at some levels, and with `draw` those of the sampled parameters."""
        if axis != DRAW or not self.result.sampled:
            return {axis: self.levels(axis)[levels]}
        first, last = (levels.min(), levels.max()) if levels.size else (0, 0)
        box, names = (slice(first, last + 1),), (DRAW, *self.result.sampled)
        return {name: self.store.read(name, box)[levels - first] for name in names}

    def tally(self, name: str) -> dict[str, int]:
        """The number of runs in each category that occurs."""
        names = self.result.categories(name)
        counts = np.zeros(len(names), dtype=np.int64)
        for span in self.stretches(1 << 20):
            counts += np.bincount(self.read(name, span), minlength=len(names))
        return {name: int(count) for name, count in zip(names, counts, strict=True) if count}

    def altered(self, fault: str) -> InputError:
        path = self.result.path
        if self.store.is_edited:
            return InputError(f"{path}: was changed by another program, and {fault}")
        return Damaged(path, self.store.key, f"is damaged or was changed: {fault}")


def _boxes(shape: tuple[int, ...], start: int, stop: int) -> Iterator[Index]:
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
