"""Following a typed flow from its start, and naming what ends it early.

A density that sinks past FLOOR goes on as its logarithm, so that no trough is too deep.
"""

import math
from dataclasses import replace

import numpy as np

from popvar.language.graph import Expr, symbol
from popvar.models.block import groups
from popvar.models.typed import declarations as declared
from popvar.models.typed.batch import Batch, row_labels
from popvar.numerics.arrays import Array, Floats, Mask
from popvar.numerics.ode.flow import FLOOR, Ending, Flow, new_clocks
from popvar.numerics.ode.integrator import integrate

RECOVERED = math.log(FLOOR) / 2
"""A logarithm above this goes back to being a density."""
HUGE = 1e100
"""A run that stalls with a state or a rate this large is about to overflow."""


def follow_flow(batch: Batch, times: Floats) -> tuple[Floats, Floats, Array]:
    """The states at the end, those at the `times`, and each run's status."""
    numbers, size = batch.binding.numbers, len(batch.system.states)
    flow, too_many = batch.own_flow(0.0, numbers["t_end"])
    states = batch.starts()
    samples = np.full((batch.size, len(times), states.shape[1]), np.nan)
    clocks = new_clocks(batch.size, numbers["t_end"], numbers["rtol"], numbers["max_steps"])
    clocks["ending"][_sunk(flow.offsets, states).any(axis=1)] = Ending.BELOW
    clocks["ending"][too_many], clocks["steps_left"][too_many] = Ending.OUT_OF_STEPS, 0
    cells = np.flatnonzero(clocks["ending"] == Ending.AT_END)
    # A class that selection removes needs no logarithm while its state is still there.
    inner = {place for own in batch.system.members.values() for place in own[1:]}
    ends = tuple(end for end in range(1, len(flow.offsets) + 1) if end not in inner)
    integrate(replace(flow, group_ends=ends), states, clocks, cells, times=times, samples=samples)
    if (deep := np.flatnonzero(clocks["ending"] == Ending.BELOW)).size:
        own = states[deep], clocks[deep], samples[deep]
        _follow_deep(batch.take(deep), times, *own)
        states[deep], clocks[deep], samples[deep] = own
    return states[:, :size], samples[..., :size], _statuses(batch, states, clocks)


def _with_floors(flow: Flow) -> Flow:
    return replace(flow, group_ends=tuple(range(1, len(flow.offsets) + 1)))


def _sunk(offsets: Floats, states: Floats) -> Mask:
    return (offsets == 0) & (states > 0) & (states < FLOOR)


def _has_stalled(clocks: Array) -> Mask:
    return (clocks["ending"] == Ending.OUT_OF_STEPS) & (clocks["steps_left"] > 0)


@np.errstate(all="ignore")
def _follow_deep(
    batch: Batch, times: Floats, states: Floats, clocks: Array, samples: Floats
) -> None:
    logged = np.zeros(states.shape, dtype=bool)
    # A logarithm's tolerance grows with its size, but its error is the density's relative error.
    clocks["rtol"] = np.maximum(clocks["rtol"] / 100, 1e-13)
    while (cells := np.flatnonzero(clocks["ending"] == Ending.BELOW)).size:
        sunk = _sunk(batch.offsets, states) & ~logged
        states[sunk], logged = np.log(states[sunk]), logged | sunk
        for rows in groups(row_labels(list(logged[cells].T))):
            own = cells[rows]
            mask, now, clock = logged[own[0]].copy(), states[own], clocks[own]
            flow = _mixed_flow(batch.take(own), mask)
            taken = np.full((len(own), *samples.shape[1:]), np.nan)
            integrate(_with_floors(flow), now, clock, times=times, samples=taken)
            taken[..., mask] = np.exp(taken[..., mask])
            samples[own] = np.where(np.isnan(taken), samples[own], taken)
            back = mask & ((now > RECOVERED) | ~np.isfinite(now))
            stalled = np.flatnonzero(_has_stalled(clock) & ~back.any(axis=1) & mask.any())
            if stalled.size:
                # One of them is reaching 0 in finite time, or an inflow to it has started.
                back[stalled, _fastest(batch.take(own[stalled]), mask, now[stalled])] = True
            now[back] = np.exp(now[back])
            now[back & (now < FLOOR)] = 0
            clock["ending"][back.any(axis=1)], clock["step"][back.any(axis=1)] = Ending.BELOW, 0
            states[own], clocks[own], logged[own] = now, clock, mask & ~back
    states[logged] = np.exp(states[logged])


def _flagged(batch: Batch, logged: Mask) -> tuple[Batch, dict[str, Expr]]:
    """Which variables are logarithms is a parameter, so that one program serves all cases."""
    tests, flags = {}, {}
    for i in np.flatnonzero(batch.densities) if logged.any() else ():
        name = f"variable {i} is a logarithm"
        tests[batch.variables[i]], flags[name] = symbol(name), np.full(batch.size, 1.0 * logged[i])
    return batch.with_numbers(flags), tests


def _mixed_flow(batch: Batch, logged: Mask) -> Flow:
    batch, tests = _flagged(batch, logged)
    flow, _ = batch.own_flow(0.0, batch.binding.numbers["t_end"], tests)
    ceilings = np.where(logged, RECOVERED, flow.ceilings)
    return replace(flow, offsets=np.where(logged, 1.0, flow.offsets), ceilings=ceilings)


def _fastest(batch: Batch, logged: Mask, states: Floats) -> Array:
    """The logarithm that changes fastest, just after any switch at this time."""
    batch, tests = _flagged(batch, logged)
    size = len(batch.densities)
    time = states[:, size:] * (1 + 1e-12) if batch.system.depends_on_time else 0.0
    rates = batch.evaluate(batch.own_program(tests).rates, states[:, None, :size], time)[:, 0]
    return np.where(logged, np.nan_to_num(abs(rates), nan=np.inf), -1).argmax(axis=1)


def _statuses(batch: Batch, states: Floats, clocks: Array) -> Array:
    code = {status: 1 + index for index, status in enumerate(declared.FLOW_STATUSES)}
    statuses = np.zeros(batch.size, dtype=np.int8)
    statuses[clocks["ending"] == Ending.OUT_OF_STEPS] = code[declared.STEP_LIMIT]
    size = len(batch.densities)
    if (stalled := np.flatnonzero(_has_stalled(clocks))).size:
        rates = _rates_ahead(batch.take(stalled), states[stalled, :size], clocks[stalled])
        is_huge = (abs(states[stalled]) > HUGE).any(axis=1) | (abs(rates[:, 0]) > HUGE).any(axis=1)
        causes = [np.isnan(rates[:, 0]).any(axis=1), is_huge, np.isnan(rates).any(axis=(1, 2))]
        codes = [code[declared.NAN], code[declared.OVERFLOW], code[declared.NAN]]
        statuses[stalled] = np.select(causes, codes, code[declared.SINGULAR])
    statuses[np.isnan(states).any(axis=1)] = code[declared.NAN]
    has_overflowed = (clocks["ending"] == Ending.ABOVE) | np.isinf(states).any(axis=1)
    statuses[has_overflowed] = code[declared.OVERFLOW]
    statuses[((states[:, :size] < 0) & batch.densities).any(axis=1)] = code[declared.NEGATIVE]
    return statuses


@np.errstate(all="ignore")
def _rates_ahead(batch: Batch, states: Floats, clocks: Array) -> Floats:
    """(runs, points, states): the rates where each run stands, and at points just beyond."""
    rates, time = batch.system.rates, clocks["time"][:, None]
    slopes = batch.evaluate(rates, states[:, None], time)
    ahead = np.maximum(clocks["step"][:, None], 1e-15 * time) * [10, 1e3, 1e6]
    points = states[:, None] + ahead[..., None] * slopes
    points = np.where(batch.densities, np.maximum(points, 0), points)
    return np.concatenate([slopes, batch.evaluate(rates, points, time + ahead)], axis=1)
