"""Adaptive integration of many cells at once, each in a SIMD lane with a step size of its own.

A lane that finishes takes the next cell, so a slow cell holds up no other. A cell starts with the
explicit method, and changes over whenever the other method would be cheaper.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import from_dtype, types

from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.ode import dop853, rosenbrock
from popvar.numerics.ode.control import step_factor
from popvar.numerics.ode.dop853 import END_STAGE, STAGES
from popvar.numerics.ode.flow import CLOCK, FLOOR, MODES, TIME_ERROR, Ending, Flow, Stops, call
from popvar.numerics.ode.interpolant import TERMS
from popvar.numerics.ode.lane_io import (
    ARRIVAL,
    CELL,
    CLOCK_ROWS,
    CROSSINGS,
    END,
    ENDING,
    EVIDENCE,
    JUST_BEFORE,
    LEVEL,
    MEMORY,
    NEXT_SAMPLE,
    PATIENCE,
    RTOL,
    SAMPLED_TO,
    STALLED,
    STEP,
    STEPS_LEFT,
    STIFF_PATIENCE,
    STOP,
    TAKEN,
    TIME,
    load_clock,
    load_row,
    store_clock,
    store_row,
    take_crossing,
    take_samples,
)
from popvar.numerics.ode.monitor import Monitor, scratch_rows, watch_step
from popvar.numerics.ode.stops import aim_at_stop, pass_stops
from popvar.numerics.ode.tangent import place_copy
from popvar.numerics.simd.jit import inline, kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    LaneMask,
    Lanes,
    Rows,
    bits_set,
    broadcast,
    get,
    maximum,
    minimum,
    new_rows,
    rows_from,
    rows_of,
    where,
)

ALL_LANES = (1 << WIDTH) - 1
RUNNING, SWITCHING = -1.0, 100.0
AT_END, AT_SECTION, ABOVE, BELOW, OUT_OF_STEPS = map(float, Ending)
SMALLEST_STEP = 1e-300
MOST_STALLED = 30_000
"""Steps in a row that leave the time all but unchanged. A density that leaves 0, or reaches it in
finite time, takes a few thousand."""
WORTH_SWITCHING = 500
"""A cell with fewer explicit steps than this still to take just takes them."""
COPY_BLOCKS = 2 + STAGES
"""A state, the new state and the slopes."""

_NO_ROWS = np.empty((0, 0))
_NO_STOPS = Stops(_NO_ROWS, np.empty(0, dtype=np.int64), 0, 0)
_NO_MONITOR = Monitor(0, np.empty(0, dtype=bool), 0, _NO_ROWS, _NO_ROWS)


@dataclass(frozen=True)
class Section:
    """A Poincaré section: where a variable passes each cell's level in one direction."""

    variable: int
    falling: bool
    progress: Floats
    """For each cell, its level and how often it has crossed."""
    crossings: Floats
    """(cells, count, variables + 1): the state at each crossing, and then its time. A cell stops
    after the step in which its rows are full."""

    @classmethod
    def new(
        cls, states: Floats, variable: int, levels: Floats | float, count: int, falling: bool = True
    ) -> "Section":
        cells, size = states.shape
        crossings = np.full((cells, count, size + 1), np.nan)
        progress = np.zeros((cells, 2))
        progress[:, 0] = levels
        return cls(variable % size, falling, progress, crossings)


_NO_SECTION = Section(0, True, _NO_ROWS, np.empty((0, 1, 0)))


def integrate(
    flow: Flow,
    states: Floats,
    clocks: Array,
    cells: Ints | None = None,
    *,
    section: Section = _NO_SECTION,
    times: Floats | None = None,
    samples: Floats | None = None,
    tangents: Floats = _NO_ROWS,
    monitor: Monitor = _NO_MONITOR,
) -> None:
    """Advance `cells` (default: all) in place, each to its end, its last crossing or a limit.

    `samples`, (cells, times, variables), takes the state at each of the sorted `times` passed.
    `tangents`, (cells, variables + 1), are carried along: each a vector and its binary exponent.
    """
    cells = np.arange(len(states)) if cells is None else cells
    if times is None or samples is None:
        times, samples = np.empty(0), np.empty((0, 0, 0))
    size = states.shape[1]
    rows = CLOCK_ROWS + (2 * COPY_BLOCKS + TERMS + 2) * size + 1 + flow.parameters.shape[1]
    rows += monitor.totals.shape[1] + scratch_rows(size, len(monitor.logarithmic))
    limits = (flow.offsets, np.atleast_2d(flow.ceilings), np.array(flow.group_ends, dtype=np.int64))
    stops = flow.stops or _NO_STOPS
    switches = (stops.rows, stops.firsts, stops.modes, stops.jump, flow.rough)
    crossing = (section.variable, 1.0 if section.falling else -1.0, section.progress)
    watching = (monitor.observe, monitor.logarithmic, monitor.counted, monitor.totals)
    records = (*crossing, section.crossings, times, samples, tangents, *watching, monitor.turns)
    while cells.size:
        for stiff in (0, 1):
            if not (own := cells[clocks["stiff"][cells] == stiff]).size:
                continue
            method = (flow.jacobian(), _break_even(flow)) if stiff else (0, 0.0)
            equations = (flow.rhs, *method, flow.shared, flow.parameters, *limits, *switches)
            before, work = clocks["steps_left"][own], new_rows(rows + stiff * size * size)
            arguments: tuple[Any, ...] = (*equations, own, states, clocks, *records, work)
            _run_lanes(*arguments)
            if stiff:
                brief = before - clocks["steps_left"][own] < 3 * STIFF_PATIENCE
                clocks["failed_trials"][own] = brief * (clocks["failed_trials"][own] + 1)
        if (cells := cells[clocks["ending"][cells] == SWITCHING]).size:
            clocks["stiff"][cells] ^= 1
            clocks["evidence"][cells] = 0


def _break_even(flow: Flow) -> float:
    """The step, times the fastest rate, at which the stiff method costs what the other does."""
    size = len(flow.offsets)
    slope = 15 * size + flow.dense * size**2
    return 6 * (10 * slope + 12 * size**2 + size**3 / 2) / (12 * slope)


@inline
def _first_step(offsets: Floats, state: Rows, slopes: Rows) -> Lanes:
    fastest = broadcast(1e-30)
    for i in range(len(offsets)):
        scale = offsets[i] + abs(state[i])
        fastest = maximum(where(scale > 0, abs(slopes[i]) / scale, 0.0), fastest)
    return 0.1 / fastest


@inline
def _slack(clock: Rows) -> Lanes:
    """The share of a step that TIME_ERROR makes up, once a rough flow's steps have collapsed.

    It grows while they stall, since a slow variable may need a longer step to move at all.
    """
    h, scale = clock[STEP], abs(clock[TIME]) + 0.01 * minimum(clock[END], broadcast(1.0))
    shift = TIME_ERROR * scale * (1 + clock[STALLED] * (1 / 30))
    return where(h < 1e-6 * scale, minimum(shift / h, broadcast(0.3)), 0.0)


@inline
def _may_cross_twice(
    gap: Lanes, new_gap: Lanes, slope: Lanes, new_slope: Lanes, h: Lanes
) -> LaneMask:
    """Both ends of a step are on one side of the section, but their tangents meet on the other.

    Such a step is rejected, since a cycle must have the same crossings however its steps fall.
    """
    turns = (gap * new_gap > 0) & (gap * slope < 0) & (new_gap * new_slope > 0)
    return turns & (abs(gap * new_slope) + abs(new_gap * slope) < h * abs(slope * new_slope))


@inline
def _limits_passed(
    offsets: Floats, ceilings: Rows, group_ends: Ints, state: Rows, new: Rows
) -> tuple[LaneMask, LaneMask]:
    """The lanes that have gone above a ceiling, and those that have sunk past the floor."""
    above = below = broadcast(0.0) > 1
    for i in range(len(offsets)):
        above |= new[i] > ceilings[i]
    for group in range(len(group_ends)):
        before, after = broadcast(0.0), broadcast(0.0)
        for i in range(group_ends[group - 1] if group else 0, group_ends[group]):
            before += state[i]
            after += new[i]
        if offsets[group_ends[group] - 1] == 0:
            below |= (after < FLOOR) & (before >= FLOOR)
    return above, below


_VECTOR, _MATRIX, _STACK = types.float64[::1], types.float64[:, ::1], types.float64[:, :, ::1]
_INTEGERS = types.int64[::1]


@kernel(
    types.void(
        *(types.intp, types.intp, types.float64, _VECTOR, _MATRIX, _VECTOR, _MATRIX, _INTEGERS),
        *(_MATRIX, _INTEGERS, types.intp, types.intp, types.boolean),
        *(_INTEGERS, _MATRIX, from_dtype(CLOCK)[::1]),
        *(types.intp, types.float64, _MATRIX, _STACK, _VECTOR, _STACK, _MATRIX),
        *(types.intp, types.boolean[::1], types.intp, _MATRIX, _MATRIX, _MATRIX),
    ),
    allocates=False,
)
def _run_lanes(
    rhs: int,
    jacobian: int,
    break_even: float,
    shared: Floats,
    parameters: Floats,
    offsets: Floats,
    ceilings: Floats,
    group_ends: Ints,
    stops: Floats,
    first_stops: Ints,
    modes: int,
    jump: int,
    rough: bool,
    cells: Ints,
    states: Floats,
    clocks: Array,
    watched: int,
    sign: float,
    progress: Floats,
    crossings: Floats,
    times: Floats,
    samples: Floats,
    tangents: Floats,
    observe: int,
    logarithmic: Mask,
    counted: int,
    summaries: Floats,
    turns: Floats,
    work: Floats,
) -> None:
    """With a `jacobian` it takes the stiff method.

    Sets of lanes (`busy`, `accepted`, ...) are the bits of an integer.
    """
    size, carries, monitors = len(offsets), len(tangents) > 0, len(summaries) > 0
    clock = rows_of(work)
    state = rows_from(clock, CLOCK_ROWS)
    new, slopes = rows_from(state, size), rows_from(state, 2 * size)
    new_slopes, terms = rows_from(slopes, END_STAGE * size), rows_from(slopes, STAGES * size)
    ceiling = rows_from(terms, TERMS * size)
    values = rows_from(ceiling, size)
    copy = rows_from(values, parameters.shape[1])
    tangent = rows_from(copy, COPY_BLOCKS * size)
    totals = rows_from(tangent, size + 1)
    scratch = rows_from(totals, summaries.shape[1])
    matrix = rows_from(clock, len(work) - size * size)
    order, target = (
        (rosenbrock.ORDER, rosenbrock.TARGET) if jacobian else (dop853.ORDER, dop853.TARGET)
    )
    busy = started = stopped = np.int64(0)
    while busy or started < len(cells):
        if stopped or (started < len(cells) and busy != ALL_LANES):
            for lane in range(WIDTH):
                if started < len(cells) and not busy >> lane & 1:
                    cell = cells[started]
                    load_clock(cell, clocks, times, modes != 0, lane, clock)
                    load_row(progress, cell, rows_from(clock, LEVEL), lane)
                    load_row(states, cell, state, lane)
                    load_row(parameters, cell, values, lane)
                    load_row(ceilings, min(cell, len(ceilings) - 1), ceiling, lane)
                    load_row(tangents, cell, tangent, lane)
                    load_row(summaries, cell, totals, lane)
                    started += 1
                    busy += 1 << lane
                    stopped |= 1 << lane
                if modes and stopped >> lane & 1:
                    aim_at_stop(stops, first_stops, lane, clock, values)
            if modes:
                call(modes, size, shared, values, state, rows_from(values, MODES))
            # For the lanes that were busy already this repeats, to the bit, what they have.
            call(rhs, size, shared, values, state, slopes)
            clock[STEP] = where(clock[STEP] > 0, clock[STEP], _first_step(offsets, state, slopes))

        start, goal, stops_first = (
            clock[TIME],
            minimum(clock[STOP], clock[END]),
            clock[STOP] <= clock[END],
        )
        remaining = goal - start
        h, error = minimum(clock[STEP], remaining), broadcast(0.0)
        rtol = clock[RTOL]
        slack = _slack(clock) if rough else broadcast(0.0)
        misplaced = error > 0
        if carries:
            place_copy(offsets, state, tangent, copy)
            call(rhs, size, shared, values, copy, rows_from(copy, 2 * size))
        # The copy goes first, so that what is left afterwards belongs to the state.
        for is_state in range(1 - carries, 2):
            old = state if is_state else copy
            own = old, rows_from(old, 2 * size), rows_from(old, size)
            if jacobian:
                own_error, squared_reach = rosenbrock.attempt(
                    rhs, jacobian, shared, values, offsets, rtol, slack, h, *own, terms, matrix
                )
                misplaced = squared_reach < break_even * break_even
            else:
                own_error, misplaced = dop853.attempt(
                    rhs, shared, values, offsets, rtol, slack, h, *own
                )
            error = maximum(own_error, error)
        if len(progress):
            gap, new_gap = state[watched] - clock[LEVEL], new[watched] - clock[LEVEL]
            twice = _may_cross_twice(gap, new_gap, slopes[watched], new_slopes[watched], h)
            error = where(twice & (error <= 1), 100.0, error)
        good, last = error <= 1, remaining <= h
        clock[TAKEN], clock[ARRIVAL] = h, where(last, goal, start + h)
        before_stop = minimum(clock[ARRIVAL], goal * JUST_BEFORE - SMALLEST_STEP)
        clock[SAMPLED_TO] = where(stops_first, before_stop, clock[ARRIVAL])
        clock[STALLED] = where(clock[STEP] < 1e-10 * start, clock[STALLED] + 1, 0.0)

        accepted = busy & bits_set(good)
        passed = (sign * (state[watched] - clock[LEVEL]) > 0) & (
            sign * (new[watched] - clock[LEVEL]) <= 0
        )
        crossed = accepted & bits_set(passed) if len(progress) else 0
        is_due = clock[NEXT_SAMPLE] <= clock[SAMPLED_TO]
        sampled = accepted & bits_set(is_due)
        if (crossed or sampled or monitors) and not jacobian:
            dop853.fit_interpolant(rhs, shared, values, size, h, state, slopes, new, terms)
            if sampled or monitors:
                ripples = dop853.ripples(offsets, rtol, slack, state, new, terms)
                error = where(ripples & (good if monitors else good & is_due), 100.0, error)
                good = error <= 1
                accepted &= bits_set(good)
                crossed, sampled = crossed & accepted, sampled & accepted
        factor, clock[MEMORY] = step_factor(error, clock[MEMORY], order, target)
        # A step that was cut short to meet the end says little about the next one.
        clock[STEP] = where(good & last, clock[STEP], h * factor)
        clock[STEPS_LEFT] -= 1
        evidence = maximum(clock[EVIDENCE] + where(misplaced, 1.0, -1.0), broadcast(0.0))
        clock[EVIDENCE] = where(good, evidence, clock[EVIDENCE])

        if crossed or sampled:
            for lane in range(WIDTH):
                if crossed >> lane & 1:
                    take_crossing(watched, offsets, terms, new, lane, clock, crossings)
                if sampled >> lane & 1:
                    take_samples(times, offsets, terms, lane, clock, samples)
        if monitors:
            step = (shared, values, size, state, terms, where(good, h, 0.0), rtol, accepted)
            watch_step(observe, logarithmic, counted, turns, *step, totals, scratch)

        above, below = _limits_passed(offsets, ceiling, group_ends, state, new)
        for i in range(size if carries else 0):
            tangent[i] = where(good, copy[size + i] - new[i], tangent[i])
        for i in range(size):
            state[i] = where(good, new[i], state[i])
            slopes[i] = where(good, new_slopes[i], slopes[i])
        clock[TIME] = where(good, clock[ARRIVAL], start)
        # A cell that ends at a limit meets the stop when it goes on.
        stopped = accepted & bits_set(last & stops_first) & ~bits_set(above | below)
        if stopped:
            pass_stops(jump, shared, values, offsets, stopped, carries, clock, state, tangent, copy)
            below |= _limits_passed(offsets, ceiling, group_ends, new, state)[1]

        is_far = clock[END] - start > WORTH_SWITCHING * h
        switching = (clock[EVIDENCE] >= clock[PATIENCE]) & is_far
        ending = where(good & switching, SWITCHING, RUNNING)
        stalled = (clock[STEP] < SMALLEST_STEP) | (clock[STALLED] > MOST_STALLED)
        ending = where(stalled, OUT_OF_STEPS, ending)
        ending = where(clock[STEPS_LEFT] <= 0, OUT_OF_STEPS, ending)
        ending = where(good & last, where(stops_first, ending, AT_END), ending)
        ending = where(clock[CROSSINGS] >= crossings.shape[1], AT_SECTION, ending)
        clock[ENDING] = where(good & above, ABOVE, where(good & below, BELOW, ending))
        ended = busy & bits_set(clock[ENDING] > RUNNING)
        if ended:
            for lane in range(WIDTH):
                if ended >> lane & 1:
                    cell = int(get(clock, CELL, lane))
                    store_clock(cell, clocks, lane, clock)
                    store_row(progress, cell, rows_from(clock, LEVEL), lane)
                    store_row(states, cell, state, lane)
                    store_row(tangents, cell, tangent, lane)
                    store_row(summaries, cell, totals, lane)
            busy -= ended
            stopped &= busy
