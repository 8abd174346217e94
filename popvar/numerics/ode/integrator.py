"""Adaptive integration of many cells at once, each in a SIMD lane with a step size of its own.

A lane that finishes takes the next cell, so a slow cell holds up no other.
"""

import numpy as np
from numba import from_dtype, types

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.ode import dop853
from popvar.numerics.ode.dop853 import END_STAGE, STAGES, TERMS
from popvar.numerics.ode.flow import CLOCK, FLOOR, Ending, Flow, Section, call
from popvar.numerics.ode.lane_io import (
    ARRIVAL,
    CLOCK_ROWS,
    END,
    ENDING,
    MEMORY,
    NEXT_SAMPLE,
    RTOL,
    STEP,
    STEPS_LEFT,
    TAKEN,
    TIME,
    find_crossing,
    load,
    stop_after_step,
    stop_at_section,
    take_samples,
)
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
RUNNING = -1.0
AT_END, _, ABOVE, BELOW, OUT_OF_STEPS = map(float, Ending)
SMALLEST_STEP = 1e-250


def integrate(
    flow: Flow,
    states: Floats,
    clocks: Array,
    cells: Ints | None = None,
    *,
    section: Section | None = None,
    times: Floats | None = None,
    samples: Floats | None = None,
) -> None:
    """Advance `cells` (default: all) in place, each to its end, the section or a limit.

    `samples`, (cells, times, variables), takes the state at each of the sorted `times` passed.
    """
    cells = np.arange(len(states)) if cells is None else cells
    if times is None or samples is None:
        times, samples = np.empty(0), np.empty((len(states), 0, states.shape[1]))
    if flow.stiff:
        from popvar.numerics.ode.stiff import integrate_stiff

        for cell in cells:
            integrate_stiff(flow, cell, states[cell], clocks[cell], section, times, samples[cell])
        return
    size = states.shape[1]
    work = new_rows(CLOCK_ROWS + (2 + STAGES + TERMS) * size + flow.parameters.shape[1])
    watch = (0, 0.0, False)
    if section:
        watch = (section.variable % size, 1.0 if section.falling else -1.0, section.of_slope)
    limits = (flow.offsets, flow.ceilings, np.array(flow.group_ends, dtype=np.int64))
    equations = (flow.rhs, flow.shared, flow.parameters, *limits)
    _run_lanes(*equations, cells, states, clocks, *watch, times, samples, work)


@inline
def _first_step(offsets: Floats, state: Rows, slopes: Rows) -> Lanes:
    fastest = broadcast(1e-30)
    for i in range(len(offsets)):
        scale = offsets[i] + abs(state[i])
        fastest = maximum(where(scale > 0, abs(slopes[i]) / scale, 0.0), fastest)
    return 0.1 / fastest


@inline
def _limits_passed(
    ceilings: Floats, group_ends: Ints, state: Rows, new: Rows
) -> tuple[LaneMask, LaneMask]:
    """The lanes that have gone above a ceiling, and those that have sunk past the floor."""
    above = below = broadcast(0.0) > 1
    for i in range(len(ceilings)):
        above |= new[i] > ceilings[i]
    for group in range(len(group_ends)):
        before, after = broadcast(0.0), broadcast(0.0)
        for i in range(group_ends[group - 1] if group else 0, group_ends[group]):
            before += state[i]
            after += new[i]
        below |= (after < FLOOR) & (before >= FLOOR)
    return above, below


_VECTOR, _MATRIX, _INTEGERS = types.float64[::1], types.float64[:, ::1], types.int64[::1]


@kernel(
    types.void(
        *(types.intp, _VECTOR, _MATRIX, _VECTOR, _VECTOR, _INTEGERS),
        *(_INTEGERS, _MATRIX, from_dtype(CLOCK)[::1], types.intp, types.float64, types.boolean),
        *(_VECTOR, types.float64[:, :, ::1], _MATRIX),
    ),
    allocates=False,
)
def _run_lanes(
    rhs: int,
    shared: Floats,
    parameters: Floats,
    offsets: Floats,
    ceilings: Floats,
    group_ends: Ints,
    cells: Ints,
    states: Floats,
    clocks: Array,
    watched: int,
    sign: float,
    of_slope: bool,
    times: Floats,
    samples: Floats,
    work: Floats,
) -> None:
    """Sets of lanes (`busy`, `accepted`, ...) are the bits of an integer."""
    size = len(offsets)
    clock = rows_of(work)
    state = rows_from(clock, CLOCK_ROWS)
    new, slopes = rows_from(state, size), rows_from(state, 2 * size)
    new_slopes, terms = rows_from(slopes, END_STAGE * size), rows_from(slopes, STAGES * size)
    values = rows_from(terms, TERMS * size)
    busy = started = np.int64(0)
    while busy or started < len(cells):
        if started < len(cells) and busy != ALL_LANES:
            for lane in range(WIDTH):
                if started < len(cells) and not busy >> lane & 1:
                    load(cells[started], clocks, states, parameters, times, lane, clock, values)
                    started += 1
                    busy += 1 << lane
            # For the lanes that were busy already this repeats, to the bit, what they have.
            call(rhs, size, shared, values, state, slopes)
            clock[STEP] = where(clock[STEP] > 0, clock[STEP], _first_step(offsets, state, slopes))

        start, remaining = clock[TIME], clock[END] - clock[TIME]
        h = minimum(clock[STEP], remaining)
        error = dop853.attempt(rhs, shared, values, offsets, clock[RTOL], h, state, slopes, new)
        good, last = error <= 1, remaining <= h
        clock[TAKEN], clock[ARRIVAL] = h, where(last, clock[END], start + h)
        factor, clock[MEMORY] = dop853.step_factor(error, clock[MEMORY])
        # A step that was cut short to meet the end says little about the next one.
        clock[STEP] = where(good & last, clock[STEP], h * factor)
        clock[STEPS_LEFT] -= 1

        accepted = busy & bits_set(good)
        before, after = (slopes, new_slopes) if of_slope else (state, new)
        passed = (sign * before[watched] > 0) & (sign * after[watched] <= 0)
        crossed = accepted & bits_set(passed)
        inside = accepted & bits_set(passed | (clock[NEXT_SAMPLE] <= clock[ARRIVAL]))
        if inside:
            dop853.fit_interpolant(rhs, shared, values, size, h, state, slopes, new, terms)
            for lane in range(WIDTH):
                if crossed >> lane & 1:
                    scale = get(clock, TAKEN, lane) if of_slope else 1.0
                    ends = scale * get(before, watched, lane), scale * get(after, watched, lane)
                    fraction = find_crossing(watched, of_slope, *ends, terms, lane)
                    stop_at_section(fraction, offsets, terms, lane, clock, clocks, states)
                if inside >> lane & 1:
                    take_samples(times, offsets, terms, lane, clock, samples)

        above, below = _limits_passed(ceilings, group_ends, state, new)
        for i in range(size):
            state[i] = where(good, new[i], state[i])
            slopes[i] = where(good, new_slopes[i], slopes[i])
        clock[TIME] = where(good, clock[ARRIVAL], start)

        ending = where(clock[STEP] < SMALLEST_STEP, OUT_OF_STEPS, RUNNING)
        ending = where(clock[STEPS_LEFT] <= 0, OUT_OF_STEPS, ending)
        ending = where(good & last, AT_END, ending)
        clock[ENDING] = where(good & above, ABOVE, where(good & below, BELOW, ending))
        ended = busy & bits_set(clock[ENDING] > RUNNING) & ~crossed
        if ended:
            for lane in range(WIDTH):
                if ended >> lane & 1:
                    stop_after_step(lane, clock, clocks, states)
        busy -= ended + crossed
