"""A system's processes and pulses in terms of counts, and the times at which they switch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from popvar.language.graph import ZERO, Expr, apply, substitute, symbol, total
from popvar.language.switches import frozen
from popvar.language.system import Process, System
from popvar.models.block import groups
from popvar.models.typed.batch import MOST_SCHEDULES, Batch, row_labels
from popvar.models.typed.schedule import timing_parameters
from popvar.models.typed.stochastic import declaration
from popvar.models.typed.stochastic.kernels.runs import EVENT_LIMIT, RUN
from popvar.models.typed.values import Binding
from popvar.numerics.arrays import Array, Floats, Ints, Seeds

SIZE = symbol(declaration.SIZE)
NOW, HORIZON = symbol("t, now"), symbol("t, at the horizon")


def count_of(state: str) -> Expr:
    return symbol(f"count of {state}")


def in_counts(roots: Iterable[Expr], states: Iterable[str]) -> tuple[Expr, ...]:
    return substitute(roots, {state: count_of(state) / SIZE for state in states} | {"t": NOW})


def between_stops(
    roots: Sequence[Expr], states: Sequence[str], traits: Iterable[str] = ()
) -> tuple[Expr, ...]:
    """As `in_counts`, with the switches in `t` frozen until the next stop."""
    return in_counts(frozen(roots, {*states, *traits}), states)


def firing_rate(process: Process) -> Expr:
    """Events in a unit of time, which are none while it lacks its individuals."""
    rate = SIZE * process.rate
    for state, change in process.changes.items():
        taken = total(count for count, name in process.left if name == state)
        needed = apply("max", taken, -change)
        if needed.op != "constant" or needed.label > 0:
            rate = apply("if_negative", count_of(state) - needed, ZERO, rate)
    return rate


def scheduled(
    binding: Binding, seeds: Seeds, roots: Sequence[Expr], traits: Iterable[str] = ()
) -> Iterator[tuple[Ints, Array, Floats]]:
    """Some of the runs at a time: their rows, their records for a kernel, and their stops.

    Those are the pulses, and the switches of `roots`.
    """
    system, numbers = binding.system, binding.numbers
    starts = dict.fromkeys([*system.states, *traits], ZERO)
    timing = System(starts, False, {system.states[0]: total(roots)}, (), system.pulses, {})
    names = timing_parameters(timing) & set(numbers)
    labels = row_labels([numbers[name] for name in ("t_end", *sorted(names))])
    has_stops = bool(system.pulses) or any("t" in root.symbols for root in roots)
    for rows in groups(labels // MOST_SCHEDULES * has_stops):
        runs = np.zeros(len(rows), RUN)
        runs["seed"], runs["end"] = seeds[rows], numbers["t_end"][rows]
        for limit in ("max_events", "max_individuals"):
            runs[limit] = numbers[limit][rows]
        stops = np.array([[np.inf, 0, 0]])
        if has_stops:
            batch = Batch(replace(binding.take(rows), system=timing), np.zeros(0, bool), 0.0)
            stops, runs["first_stop"], too_many = batch.schedules(np.zeros(len(rows)), runs["end"])
            runs["status"][too_many] = EVENT_LIMIT
        yield rows, runs, stops
