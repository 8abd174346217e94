"""Runs of a typed model that can share a `Flow`, and the flows compiled for them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np

from popvar.language.densities import find_densities
from popvar.language.emit import SEED
from popvar.language.equations import jumps, map_rates, may_be_rough, safe_rates
from popvar.language.graph import DRAWS, ONE, TIME, Expr, apply, walk
from popvar.language.logarithms import logarithmic_rates, logarithmic_values
from popvar.language.program import PULSE, Program
from popvar.language.switches import TooManyStops, switches
from popvar.language.system import System
from popvar.models.block import Block, groups
from popvar.models.typed.schedule import stop_rows, timing_parameters
from popvar.models.typed.values import Binding, bindings
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.ode.flow import Flow, Stops

CEILING = 1e300
MOST_SCHEDULES = 32
"""In one batch, since each may be long."""
MOST_WRITTEN_OUT = 12
"""Classes all act on each other, so the Jacobian of more would take long to compile."""

_program = lru_cache(maxsize=64)(Program)


@dataclass(frozen=True)
class Batch:
    """Runs whose densities are the same states, and whose other states have the same offset."""

    binding: Binding
    densities: Mask
    """By state."""
    offset: float
    """atol / rtol"""

    @property
    def system(self) -> System:
        return self.binding.system

    @property
    def size(self) -> int:
        return len(self.binding.starts)

    @property
    def variables(self) -> tuple[str, ...]:
        """The states, and then `t` if their course depends on it."""
        return self.system.states + ("t",) * self.system.depends_on_time

    @property
    def density_names(self) -> tuple[str, ...]:
        return tuple(compress(self.system.states, self.densities))

    @property
    def offsets(self) -> Floats:
        return np.append(np.where(self.densities, 0.0, self.offset), 1.0)[: len(self.variables)]

    def starts(self) -> Floats:
        """A new array of the variables at t = 0, before any pulse."""
        return np.pad(self.binding.starts, ((0, 0), (0, self.system.depends_on_time)))

    def take(self, rows: Ints) -> "Batch":
        return replace(self, binding=self.binding.take(rows))

    def with_numbers(self, numbers: Mapping[str, Floats]) -> "Batch":
        """With more parameters, or other values."""
        return replace(
            self, binding=replace(self.binding, numbers={**self.binding.numbers, **numbers})
        )

    def program(
        self, rates: Sequence[Expr], variables: Sequence[str], has_stops: bool = False
    ) -> Program:
        """Any expressions of these variables and of the parameters."""
        numbers = self.binding.numbers.items()
        names = tuple(name for name, x in numbers if x.ndim == 1), tuple(self.binding.tables)
        matrices = tuple((name, x.shape[1]) for name, x in numbers if x.ndim == 2)
        is_dense = bool(self.system.classes) and len(variables) > MOST_WRITTEN_OUT
        return _program(tuple(variables), tuple(rates), *names, has_stops, is_dense, matrices)

    def flow(self, program: Program, offsets: Floats | None = None) -> Flow:
        """Compile a program, and pack its parameters for these runs."""
        offsets = np.ones(len(program.variables)) if offsets is None else offsets
        numbers = program.packed(self.binding.values, self.size)
        return Flow(
            program.rhs(), program.jacobian, *numbers, offsets, np.full(len(offsets), CEILING)
        )

    def evaluate(self, roots: Sequence[Expr], states: Floats, times: Array | float) -> Floats:
        """Expressions at `states`, (runs, any number, states), and at times for the middle axis."""
        runs, count, size = states.shape
        points = np.empty((runs, count, size + 1))
        points[..., :size], points[..., size] = states, times
        flow = self.flow(self.program(roots, (*self.system.states, "t")))
        cells = np.repeat(np.arange(runs), count)
        values = flow.evaluate(flow.rhs, len(roots), points.reshape(-1, size + 1), cells)
        return values.reshape(runs, count, len(roots))

    def own_program(self, logged: Mapping[str, Expr] | None = None) -> Program:
        """The model's own flow or map. In it a state of `logged` is a logarithm where its test is
        true, which it always is if the test is ONE."""
        system, variables = self.system, self.variables
        rates = map_rates(system) if system.is_map else safe_rates(system)
        rates += (TIME + 1 if system.is_map else ONE,) * system.depends_on_time
        if logged:
            rates = _in_logarithms(rates, variables, tuple(logged.items()), system.is_map)
        return self.program(rates, variables, self._has_stops)

    def own_flow(
        self,
        start: Array | float = 0.0,
        end: Array | float = 0.0,
        logged: Mapping[str, Expr] | None = None,
    ) -> tuple[Flow, Mask]:
        """With any stops from the start to the end; and the runs that have too many of them."""
        program = self.own_program(logged)
        flow = replace(
            self.flow(program, self.offsets), rough=may_be_rough(self.system, self.density_names)
        )
        if not self._has_stops:
            return flow, np.zeros(self.size, dtype=bool)
        # A density that a pulse makes negative is made infinite, which ends the run there.
        pairs = zip(jumps(self.system, PULSE), self.densities, strict=True)
        changes = (
            *(apply("if", apply("lt", x, 0), -np.inf, x) if d else x for x, d in pairs),
            TIME,
        )
        if logged:
            changes = _in_logarithms(changes, self.variables, tuple(logged.items()), True)
        rows, firsts, too_many = self.schedules(
            *(np.broadcast_to(t, self.size) for t in (start, end))
        )
        jump = program.function(changes) if self.system.pulses else 0
        return replace(flow, stops=Stops(rows, firsts, program.modes(), jump)), too_many

    @cached_property
    def _has_stops(self) -> bool:
        system = self.system
        return not system.is_map and bool(system.pulses or switches(system.rates, system.states))

    def schedules(self, starts: Floats, ends: Floats) -> tuple[Floats, Ints, Mask]:
        """The rows of `Stops`, each run's first, and the runs that have too many."""
        parts: list[Floats] = []
        firsts, too_many = np.zeros(self.size, dtype=np.int64), np.zeros(self.size, dtype=bool)
        timing = _timing(self.binding)
        for runs in groups(row_labels([starts, ends, *timing.values()])):
            run = runs[0]
            values = self.binding.tables | {name: column[run] for name, column in timing.items()}
            firsts[runs] = sum(map(len, parts))
            try:
                parts.append(stop_rows(self.system, values, starts[run], ends[run]))
            except TooManyStops:
                parts.append(np.array([[np.inf, 0, starts[run]]]))
                too_many[runs] = True
        return np.concatenate(parts), firsts, too_many


def batches(system: System, block: Block) -> Iterator[tuple[Ints, Batch]]:
    """Each comes with its rows of the block."""
    for rows, binding in bindings(system, block):
        numbers = binding.numbers
        if _draws(system):
            seeds = block.seeds()[rows]
            halves = (seeds >> np.uint64(32), seeds & np.uint64(0xFFFFFFFF))
            numbers = numbers | {
                n.label: h.astype(float) for n, h in zip(SEED, halves, strict=True)
            }
            binding = replace(binding, numbers=numbers)
        densities = find_densities(binding.system, binding.values, binding.starts)
        offsets = np.ones(len(rows)) if system.is_map else numbers["atol"] / numbers["rtol"]
        keys = [*densities.T, np.where(densities.all(axis=1), 0, offsets)]
        if not system.is_map and binding.system.depends_on_time:
            keys.append(
                row_labels([numbers["t_end"], *_timing(binding).values()]) // MOST_SCHEDULES
            )
        for own in groups(row_labels(keys)):
            part = binding if len(own) == len(rows) else binding.take(own)
            yield rows[own], Batch(part, densities[own[0]], float(offsets[own[0]]))


def scales_of(starts: Floats) -> Floats:
    """A state's typical size, for all that its start tells."""
    largest = abs(starts).max(axis=1, keepdims=True)
    return np.where(starts != 0, abs(starts), np.where(largest > 0, largest, 1.0))


def row_labels(columns: Sequence[Array]) -> Ints:
    """Numbers the distinct rows from 0."""
    varying = [column for column in columns if (column != column[0]).any()]
    if not varying:
        return np.zeros(len(columns[0]), dtype=np.int64)
    return np.unique(np.column_stack(varying), axis=0, return_inverse=True)[1].ravel()


def _timing(binding: Binding) -> dict[str, Floats]:
    names = timing_parameters(binding.system)
    return {name: column for name, column in binding.numbers.items() if name in names}


@lru_cache(maxsize=32)
def _draws(system: System) -> bool:
    return any(node.op in DRAWS for node in walk(system.expressions))


@lru_cache(maxsize=32)
def _in_logarithms(
    roots: tuple[Expr, ...],
    variables: tuple[str, ...],
    logged: tuple[tuple[str, Expr], ...],
    are_values: bool,
) -> tuple[Expr, ...]:
    return (logarithmic_values if are_values else logarithmic_rates)(roots, variables, dict(logged))
