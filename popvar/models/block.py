"""What an analysis is given: a block of parameter rows, and arrays to fill."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from popvar.models.kinds import Value
from popvar.numerics.arrays import Array, Floats, Ints, Seeds


@dataclass(frozen=True)
class Block:
    """Runs that differ only in numbers: every choice, flag, table and list length is shared."""

    size: int
    shared: Mapping[str, Value]
    """A value for every parameter, of which `columns` overrides some."""
    columns: Mapping[str, Floats]
    """The parameters and list elements (`a_1`) that vary, with a number for each run."""
    seeds: Callable[[], Seeds]
    """Computes each run's random seed, which deterministic models need not pay for."""

    def setting(self, name: str) -> Value:
        """The parameter's value in the first run, which all share unless it holds numbers."""
        return float(self.columns[name][0]) if name in self.columns else self.shared[name]

    def numbers(self, name: str) -> Floats:
        """A new array with a row for each run: (size,) for a number, (size, n) for a list."""
        if name in self.columns:
            return self.columns[name].copy()
        value = np.asarray(self.shared[name], dtype=float)
        rows = np.empty((self.size, *value.shape))
        rows[...] = value
        if value.ndim == 1:
            for index in range(len(value)):
                if (column := self.columns.get(f"{name}_{index + 1}")) is not None:
                    rows[:, index] = column
        return rows

    def integers(self, name: str) -> Ints:
        return self.numbers(name).astype(np.int64)

    def take(self, rows: Ints) -> "Block":
        columns = {name: column[rows] for name, column in self.columns.items()}
        return Block(len(rows), self.shared, columns, lambda: self.seeds()[rows])


@dataclass(frozen=True)
class Outputs:
    """The recorded outputs of a block, a row for each run. They start as NaN, and status as ok."""

    arrays: Mapping[str, Array]
    axes: Mapping[str, Array]
    """The coordinates of the recorded outputs' own dimensions, common to the whole experiment."""
    rows: Ints | slice

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def __setitem__(self, name: str, values: Array | float) -> None:
        """Store an output if it is recorded. Own dimensions that fall short stay NaN at the end."""
        if name in self.arrays:
            filled: list[Ints | slice] = [slice(length) for length in np.shape(values)[1:]]
            self.arrays[name][self.rows, *filled] = values

    def take(self, rows: Ints) -> "Outputs":
        every = np.arange(len(self.arrays["status"]))
        return Outputs(self.arrays, self.axes, every[self.rows][rows])


def groups(keys: Array) -> Iterator[Ints]:
    """The rows of each distinct key, to pass to `take`."""
    order = np.argsort(keys, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
