"""The values of a typed model's symbols in a block of runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from popvar.inputs.table import Table
from popvar.language.evaluate import evaluate_columns, table_rows
from popvar.language.graph import TIME, apply, modulo, substitute, symbol
from popvar.language.system import System, start_of
from popvar.models.block import Block, groups
from popvar.models.kinds import is_number
from popvar.numerics.arrays import Floats, Ints

PERIOD = "forcing_period"


@dataclass(frozen=True)
class Binding:
    """A system with the numbers of some runs."""

    system: System
    """With a `table` node in place of each parameter that is a table."""
    numbers: dict[str, Floats]
    """A read-only value for each run, of every parameter that is a number."""
    tables: dict[str, Floats]
    starts: Floats
    """(runs, states)"""

    @cached_property
    def values(self) -> dict[str, Any]:
        return self.numbers | self.tables

    def take(self, rows: Ints) -> "Binding":
        numbers = {name: column[rows] for name, column in self.numbers.items()}
        return Binding(self.system, numbers, self.tables, self.starts[rows])


def series_in(block: Block) -> dict[str, Floats]:
    """The parameters that are tables, as rows of time and value."""
    settings = ((name, block.setting(name)) for name in block.shared)
    return {name: value.array for name, value in settings if isinstance(value, Table)}


def bindings(system: System, block: Block) -> Iterator[tuple[Ints, Binding]]:
    """One, unless tables repeat with different periods. Each comes with its rows of the block."""
    if PERIOD in block.columns and series_in(block):
        for rows in groups(block.columns[PERIOD]):
            yield rows, _bind(system, block.take(rows))
    else:
        yield np.arange(block.size), _bind(system, block)


def _bind(system: System, block: Block) -> Binding:
    series, period = series_in(block), block.setting(PERIOD)
    numbers = {
        name: _column(block, name)
        for name in block.shared
        if name not in series and is_number(block.setting(name))
    }
    tables = {name: table_rows(_closed(rows, period)) for name, rows in series.items()}
    for name, value in (system.supplied(block) if system.supplied else {}).items():
        # A matrix that all the runs share is kept once.
        (tables if value.shape[:-1] == (1,) else numbers)[name] = value
    firsts = tuple((name, float(rows[0, 0]) if period else None) for name, rows in series.items())
    system = _with_tables(system, firsts)
    names = list(map(start_of, system.states))
    starts = [
        symbol(name) if name in numbers else start
        for name, start in zip(names, system.starts.values(), strict=True)
    ]
    matrix = evaluate_columns(starts, numbers | tables | {"t": 0.0}, block.size)
    numbers |= {name: matrix[:, i].copy() for i, name in enumerate(names) if name not in tables}
    return Binding(system, numbers, tables, matrix)


def _column(block: Block, name: str) -> Floats:
    """Read-only. For a shared number, a tenth of the cost of `broadcast_to`."""
    if name in block.columns:
        return np.broadcast_to(block.columns[name], block.size)
    return np.ndarray(block.size, float, np.float64(block.setting(name)).tobytes(), strides=(0,))


def _closed(rows: Floats, period: float | None) -> Floats:
    """A table that stops short of its period runs on to its first value."""
    if period is None or rows[-1, 0] >= rows[0, 0] + period * (1 - 1e-12):
        return rows
    return np.vstack([rows, rows[0] + (period, 0)])


@lru_cache(maxsize=32)
def _with_tables(system: System, firsts: tuple[tuple[str, float | None], ...]) -> System:
    """Each table has its first time, if it repeats."""
    times = {
        name: TIME if first is None else first + modulo(TIME - first, symbol(PERIOD))
        for name, first in firsts
    }
    tables = {name: apply("table", time, label=name) for name, time in times.items()}
    return system.transformed(partial(substitute, values=tables)) if tables else system
