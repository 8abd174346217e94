"""Runs whose individuals are alike, so that a count says all about a state."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from popvar.language.equations import jumps
from popvar.language.graph import ZERO, Expr, apply, total
from popvar.language.program import PULSE, Program
from popvar.language.system import System
from popvar.models.block import Outputs
from popvar.models.typed.batch import Batch
from popvar.models.typed.simulate import report_values
from popvar.models.typed.stochastic import rules
from popvar.models.typed.stochastic.enclosures import enclosures
from popvar.models.typed.stochastic.kernels.counts import follow_counts, rows_needed
from popvar.models.typed.stochastic.report import report_ends
from popvar.models.typed.stochastic.rules import HORIZON, NOW, SIZE
from popvar.models.typed.values import Binding
from popvar.numerics.arrays import Floats, Ints, Seeds
from popvar.numerics.simd.lanes import new_rows


@dataclass(frozen=True)
class _Compiled:
    program: Program
    functions: Ints
    changes: Ints
    firsts: Ints


def follow_counted(binding: Binding, seeds: Seeds, times: Floats, out: Outputs) -> None:
    system = binding.system
    compiled = _compile(system, tuple(binding.numbers), tuple(binding.tables))
    states, processes = len(system.states), len(system.processes)
    for rows, runs, stops in rules.scheduled(binding, seeds, _typed_rules(system)):
        part, own = binding.take(rows), out.take(rows)
        size = part.numbers[SIZE.label][:, None]
        counts, last_present = part.starts * size, np.zeros((len(rows), states))
        samples = np.full((len(rows), len(times), states), np.nan)
        shared, parameters = compiled.program.packed(part.values, len(rows))
        work = new_rows(rows_needed(states, parameters.shape[1], processes, len(compiled.changes)))
        model = compiled.functions, processes, compiled.changes, compiled.firsts
        follow_counts(
            *model, shared, parameters, stops, runs, times, counts, last_present, samples, work
        )
        report_ends(own, system.states, runs, counts, last_present)
        samples /= size[..., None]
        finals = np.where(runs["status"][:, None] == 0, counts / size, np.nan)
        batch = Batch(part, np.zeros(states, bool), 0.0)
        report_values(system.states, batch, times, samples, finals, own)


def _changes(system: System) -> list[tuple[int, int, Expr]]:
    """State, process and change, in that order."""
    places = {state: index for index, state in enumerate(system.states)}
    found = (
        (places[state], index, change)
        for index, process in enumerate(system.processes)
        for state, change in process.changes.items()
        if change is not ZERO
    )
    return sorted(found, key=lambda entry: entry[:2])


@lru_cache(maxsize=32)
def _typed_rules(system: System) -> tuple[Expr, ...]:
    rates = map(rules.firing_rate, system.processes)
    return (*rates, *(change for _, _, change in _changes(system)))


@lru_cache(maxsize=32)
def _compile(system: System, parameters: tuple[str, ...], tables: tuple[str, ...]) -> _Compiled:
    states, entries = system.states, _changes(system)
    roots = rules.between_stops(_typed_rules(system), states)
    bounds = enclosures(roots[: len(system.processes)], {NOW: (NOW, HORIZON)})
    ceiling = total(apply("max", most, ZERO) for _, most in bounds)
    variables = (NOW, HORIZON, *map(rules.count_of, states))
    program = Program(
        tuple(variable.label for variable in variables), (*roots, ceiling), parameters, tables, True
    )
    after = rules.in_counts([SIZE * value for value in jumps(system, PULSE)], states)
    functions = [
        program.function(roots),
        program.function([ceiling]) if any(NOW.label in root.symbols for root in roots) else 0,
        program.function(after) if system.pulses else 0,
        program.modes(),
    ]
    changes = [(process, rules.may_be_fractional(change)) for _, process, change in entries]
    firsts = np.searchsorted([state for state, _, _ in entries], np.arange(len(states) + 1))
    return _Compiled(
        program, np.array(functions), np.array(changes, dtype=np.int64).reshape(-1, 2), firsts
    )
