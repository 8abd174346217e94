"""Runs whose individuals are alike, so that a count says all about a state."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from popvar.language.equations import jumps
from popvar.language.graph import ZERO, Expr, apply, symbol, total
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

PICK, COIN = symbol("pick, a uniform number"), symbol("coin, a uniform number")


def follow_counted(binding: Binding, seeds: Seeds, times: Floats, out: Outputs) -> Floats:
    """Returns the densities with which the runs ended."""
    system, ends = binding.system, np.empty(binding.starts.shape)
    program, functions, draws = _compile(system, tuple(binding.numbers), tuple(binding.tables))
    states = len(system.states)
    for rows, runs, stops in rules.scheduled(binding, seeds, _typed_rules(system)):
        part, own = binding.take(rows), out.take(rows)
        size = part.numbers[SIZE.label][:, None]
        counts, last_present = part.starts * size, np.zeros((len(rows), states))
        samples = np.full((len(rows), len(times), states), np.nan)
        shared, parameters = program.packed(part.values, len(rows))
        inputs = functions, draws, shared, parameters, stops, runs, times
        work = new_rows(rows_needed(states, parameters.shape[1]))
        follow_counts(*inputs, counts, last_present, samples, work)
        report_ends(own, system.states, runs, counts, last_present)
        samples /= size[..., None]
        ends[rows] = counts / size
        finals = np.where(runs["status"][:, None] == 0, ends[rows], np.nan)
        batch = Batch(part, np.zeros(states, bool), 0.0)
        report_values(system.states, batch, times, samples, finals, own)
    return ends


@lru_cache(maxsize=32)
def _typed_rules(system: System) -> tuple[Expr, ...]:
    """The rates, and then every process's changes."""
    changes = (change for process in system.processes for change in process.changes.values())
    return (*map(rules.firing_rate, system.processes), *changes)


@lru_cache(maxsize=32)
def _compile(
    system: System, parameters: tuple[str, ...], tables: tuple[str, ...]
) -> tuple[Program, Ints, int]:
    """Also the addresses of the kernel's functions, and the random numbers that a step takes."""
    states, processes = system.states, len(system.processes)
    roots = rules.between_stops(_typed_rules(system), states)
    rates, is_timed = roots[:processes], any(NOW.label in root.symbols for root in roots)
    step = _step(system, rates, roots[processes:], is_timed)
    bounds = enclosures(rates, {NOW: (NOW, HORIZON)})
    ceiling = total(apply("max", most, ZERO) for _, most in bounds)
    variables = (NOW, HORIZON, PICK, COIN, *map(rules.count_of, states))
    program = Program(tuple(x.label for x in variables), (*step, ceiling), parameters, tables, True)
    after = rules.in_counts([SIZE * value for value in jumps(system, PULSE)], states)
    functions = [
        program.function(step),
        program.function([ceiling]) if is_timed else 0,
        program.function(after) if system.pulses else 0,
        program.modes(),
    ]
    return program, np.array(functions), 2 + any(COIN.label in root.symbols for root in step)


def _step(
    system: System, rates: Sequence[Expr], changes: Sequence[Expr], is_timed: bool
) -> list[Expr]:
    """The sum of the rates, that of the negative ones, and the counts after one event.

    That is of the process in whose stretch of the summed rates PICK lies: as a share of them, or
    under thinning as a rate. Beyond the last stretch nothing happens.
    """
    sums = list(accumulate(rates))
    target = PICK if is_timed else PICK * sums[-1]
    by_state: dict[str, dict[int, Expr]] = {state: {} for state in system.states}
    places = ((x, index) for index, process in enumerate(system.processes) for x in process.changes)
    for (state, index), change in zip(places, changes, strict=True):
        by_state[state][index] = change
    counts, coin = [], COIN
    for state, own in by_state.items():
        change = ZERO
        for index in reversed(own):
            change = apply("if_negative", target - sums[index], own[index], change)
            if index and index - 1 not in own:
                change = apply("if_negative", target - sums[index - 1], ZERO, change)
        if any(x.op != "constant" or x.label % 1 for x in own.values()):
            # Fractions share a coin, so that `S -> (p) I + (1 - p) R` keeps the individuals.
            whole = apply("floor", coin + change)
            change, coin = whole, coin + change - whole
        counts.append(rules.count_of(state) + change)
    return [sums[-1], total(apply("if_negative", rate, rate, ZERO) for rate in rates), *counts]
