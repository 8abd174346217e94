"""A list of expressions compiled as a flow or a map, and the columns of numbers that it reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popvar.language.differentiate import directional, jacobian
from popvar.language.emit import compile_matrix, compile_rows
from popvar.language.evaluate import Values, evaluate_columns
from popvar.language.graph import DRAWS, ZERO, Expr, symbol, walk
from popvar.language.switches import MIDDLE, frozen
from popvar.numerics.arrays import Floats

PULSE = symbol("pulse, by number")
"""At a stop: the pulse to apply, counted from 1, or 0 for none."""


@dataclass(frozen=True)
class Program:
    """Nothing is compiled until its address is asked for, and nothing twice in one process."""

    variables: tuple[str, ...]
    rates: tuple[Expr, ...]
    """Of the variables; for a map, their next values."""
    parameters: tuple[str, ...]
    """All that any of its functions may read."""
    tables: tuple[str, ...] = ()
    has_stops: bool = False
    """Whether the integrator stops at the switches in `t`, so that the rates can be frozen."""
    is_dense: bool = False
    """Whether its Jacobian is too large to write out, and is computed a column at a time."""
    matrices: tuple[tuple[str, int], ...] = ()
    """The names that have many numbers for each run, and how many. They come last."""

    @cached_property
    def _rates(self) -> tuple[Expr, ...]:
        states = set(self.variables) - {"t"}
        return frozen(self.rates, states) if self.has_stops else self.rates

    @cached_property
    def _invariants(self) -> list[Expr]:
        """The parts of the rates that no step changes, which are computed beforehand."""
        moving = set(map(symbol, self.variables))
        for node in walk(self._rates):
            if node.op in DRAWS or not moving.isdisjoint(node.args):
                moving.add(node)
        used = (
            *self._rates,
            *(arg for node in walk(self._rates) if node in moving for arg in node.args),
        )
        return [node for node in dict.fromkeys(used) if node.args and node not in moving]

    @cached_property
    def _modes(self) -> tuple[Expr, ...]:
        """The invariants that change at stops."""
        return tuple(node for node in self._invariants if MIDDLE.label in node.symbols)

    @cached_property
    def _stop_columns(self) -> tuple[Expr, ...]:
        return (PULSE, MIDDLE, *self._modes) if self.has_stops else ()

    @cached_property
    def _fixed_columns(self) -> tuple[Expr, ...]:
        derived = (node for node in self._invariants if MIDDLE.label not in node.symbols)
        return (*map(symbol, self.parameters), *derived)

    def packed(self, values: Values, size: int) -> tuple[Floats, Floats]:
        """A flow's `shared` and `parameters`."""
        tables = [values[name] for name in self.tables]
        places = 2 * len(tables) + np.cumsum([0, *(table.size for table in tables)])
        index = [(place, len(table)) for place, table in zip(places, tables, strict=False)]
        shared = np.concatenate([np.ravel(index), *(table.ravel() for table in tables), [0.0]])
        columns = [*(ZERO for _ in self._stop_columns), *self._fixed_columns]
        numbers, matrices = evaluate_columns(columns, values, size), dict(self.matrices)
        return shared, np.hstack(
            [numbers, *map(values.__getitem__, matrices)]
        ) if matrices else numbers

    @cached_property
    def _columns(self) -> tuple[Expr | None, ...]:
        columns: list[Expr | None] = [*self._stop_columns, *self._fixed_columns]
        for name, width in self.matrices:
            columns += [symbol(name), *[None] * (width - 1)]
        return tuple(columns)

    def function(self, roots: Sequence[Expr]) -> int:
        """The address of any expressions of its variables, for `Flow.evaluate` or a `Monitor`."""
        return compile_rows(tuple(roots), self.variables, self._columns, self.tables)

    def rhs(self) -> int:
        return self.function(self._rates)

    def jacobian(self) -> int:
        return self._by_columns if self.is_dense else self.function(self._jacobian)

    @cached_property
    def _by_columns(self) -> int:
        direction = {name: symbol(f"change in {name}") for name in self.variables}
        variables = (*self.variables, *(change.label for change in direction.values()))
        product = compile_rows(
            directional(self._rates, direction), variables, self._columns, self.tables
        )
        return compile_matrix(product, len(self.rates), len(self.variables))

    @cached_property
    def _jacobian(self) -> tuple[Expr, ...]:
        return jacobian(self._rates, self.variables)

    def modes(self) -> int:
        """The address of the function that gives the columns after PULSE and MIDDLE."""
        columns = (PULSE, MIDDLE, *(None for _ in self._modes), *self._fixed_columns)
        return compile_rows(self._modes, self.variables, columns, self.tables)
