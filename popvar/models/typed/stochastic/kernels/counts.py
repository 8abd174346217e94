"""Gillespie's direct method on counts, with a run in each SIMD lane.

Rates in `t` are thinned (Lewis and Shedler): events are proposed at a rate that bounds the total
over a window of time. The window halves after a rejection and doubles after it is passed.
"""

import math
from typing import Any

from numba import types

from popvar.models.typed.stochastic.kernels.runs import (
    CUBE,
    EVENT_LIMIT,
    INDEX_TABLE,
    INDICES,
    LEAST_WINDOW,
    MATRIX,
    NAN,
    NEGATIVE,
    NEGATIVE_RATE,
    OK,
    POPULATION_LIMIT,
    ROUNDING,
    RUNS,
    SAME_TIME,
    SPARE_TRIES,
    TRIES_PER_EVENT,
    UNBOUNDED,
    VECTOR,
    WINDOWS,
)
from popvar.models.typed.stochastic.kernels.streams import exponentials, start_stream, uniforms
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.ode.flow import MIDDLE, MODES, PULSE, STOP_MIDDLE, STOP_PULSE, STOP_TIME, call
from popvar.numerics.simd.jit import helper, inline, kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    LaneMask,
    Lanes,
    Rows,
    bits_set,
    broadcast,
    floor,
    get,
    maximum,
    minimum,
    put,
    rows_from,
    rows_of,
    where,
)
from popvar.numerics.simd.random import random_bits, uniform

RATES, CEILING, JUMP, SWITCH = range(4)
"""The model's functions. RATES gives each process's rate and then the changes."""

# The rows of a lane's clock. The model's variables start at NOW, and its counts follow.
(
    STREAM,
    RUN,
    TIME,
    DUE,
    STOP,
    END,
    WINDOW,
    EVENTS,
    EVENTS_ALLOWED,
    TRIES_LEFT,
    ROOM,
    STATUS,
    NEXT_SAMPLE,
    NEXT_STOP,
    NOW,
    HORIZON,
    COUNTS,
) = range(17)


def rows_needed(states: int, columns: int, processes: int, changes: int) -> int:
    return COUNTS + 3 * states + columns + 1 + max(processes + changes, states)


@inline
def _parts(clock: Rows, states: int, columns: int) -> tuple[Rows, Rows, Rows, Rows]:
    """The counts before the last step, when each was last above 0, parameters, and results.

    The row before the results stays 0, and is where the first process's stretch of rates begins.
    """
    before = rows_from(clock, COUNTS + states)
    values = rows_from(before, 2 * states)
    return before, rows_from(before, states), values, rows_from(values, columns + 1)


@inline
def _sum_rates(rates: Rows, processes: int) -> tuple[Lanes, Lanes]:
    """Makes them cumulative. Returns their sum as typed, and the least."""
    running, total, least = broadcast(0.0), broadcast(0.0), broadcast(0.0)
    for process in range(processes):
        rate = rates[process]
        total, least = total + rate, minimum(rate, least)
        running += maximum(rate, broadcast(0.0))
        rates[process] = running
    return total, least


@inline
def _fire(
    clock: Rows, parts: Any, processes: int, changes: Ints, firsts: Ints, target: Lanes, time: Lanes
) -> Lanes:
    """Apply the process in whose stretch of the rates `target` lies. Returns the sum of counts."""
    before, present, _, rates = parts
    everyone = broadcast(0.0)
    for state in range(len(firsts) - 1):
        count, change, is_fractional = clock[COUNTS + state], broadcast(0.0), 0
        for entry in range(firsts[state], firsts[state + 1]):
            process = changes[entry, 0]
            is_chosen = (target >= rates[process - 1]) & (target < rates[process])
            change = where(is_chosen, rates[processes + entry], change)
            is_fractional |= changes[entry, 1]
        if is_fractional:
            whole = floor(change)
            change = where(uniforms(clock, STREAM) < change - whole, whole + 1, whole)
        before[state], present[state] = count, where(count > 0, time, present[state])
        clock[COUNTS + state] = count + change
        everyone += count + change
    return everyone


@inline
def _step(
    functions: Ints,
    shared: Floats,
    clock: Rows,
    parts: Any,
    processes: int,
    changes: Ints,
    firsts: Ints,
) -> LaneMask:
    """To each lane's next proposal, or its horizon. Returns the lanes that need attention."""
    _, _, values, rates = parts
    variables, time, horizon = rows_from(clock, NOW), clock[TIME], clock[STOP]
    wait, pick = exponentials(clock, STREAM), uniforms(clock, STREAM)
    status = broadcast(OK)
    if functions[CEILING]:
        window = clock[WINDOW]
        horizon = minimum(time + window, horizon)
        clock[NOW], clock[HORIZON] = time, horizon
        call(functions[CEILING], 0, shared, values, variables, rates)
        is_bounded = rates[0] < math.inf
        ceiling = where(is_bounded, maximum(rates[0], broadcast(0.0)), 0.0)
        horizon = where(is_bounded, horizon, time)
        arrival = time + wait / ceiling
        clock[NOW] = minimum(arrival, horizon)
        call(functions[RATES], 0, shared, values, variables, rates)
        total, least = _sum_rates(rates, processes)
        missed = where(pick * ceiling < rates[processes - 1], window, 0.5 * window)
        window = where(is_bounded, where(arrival < horizon, missed, 2 * window), 0.25 * window)
        clock[WINDOW] = minimum(window, clock[END] * (1 / WINDOWS))
        clock[TRIES_LEFT] -= 1
        status = where(window < LEAST_WINDOW * clock[END], UNBOUNDED, status)
        status = where(clock[TRIES_LEFT] < 0, EVENT_LIMIT, status)
    else:
        call(functions[RATES], 0, shared, values, variables, rates)
        total, least = _sum_rates(rates, processes)
        ceiling = rates[processes - 1]
        arrival = time + wait / ceiling
    status = where(least < -ROUNDING * rates[processes - 1], NEGATIVE_RATE, status)
    status = where(total < math.inf, status, where(total == total, UNBOUNDED, NAN))
    reached = where(status == OK, minimum(arrival, horizon), time)
    fires = (status == OK) & (arrival < horizon) & (pick * ceiling < rates[processes - 1])
    status = where(fires & (clock[EVENTS] >= clock[EVENTS_ALLOWED]), EVENT_LIMIT, status)
    fires &= status == OK
    target = where(fires, pick * ceiling, -1.0)
    everyone = _fire(clock, parts, processes, changes, firsts, target, reached)
    status = where(everyone <= clock[ROOM], status, where(everyone > 0, POPULATION_LIMIT, NAN))
    clock[TIME], clock[STATUS] = reached, status
    clock[EVENTS] += where(fires, 1.0, 0.0)
    return ((reached >= clock[DUE]) | (status > OK)) & (clock[RUN] >= 0)


@helper
def _set_counts(clock: Rows, lane: int, wanted: Rows, states: int, key: Any) -> int:
    """Each is its whole part plus a coin flip. Returns the status."""
    everyone = 0.0
    for state in range(states):
        value = get(wanted, state, lane)
        if not value >= -ROUNDING:
            return NEGATIVE if value < 0 else NAN
        everyone += value
    if everyone == math.inf:
        return POPULATION_LIMIT
    everyone = 0.0
    for state in range(states):
        value = max(get(wanted, state, lane), 0.0)
        count = value // 1 + (uniform(key, state) < value % 1)
        put(clock, COUNTS + state, lane, count)
        everyone += count
    return OK if everyone <= get(clock, ROOM, lane) else POPULATION_LIMIT


@helper
def _sample(
    clock: Rows, lane: int, counts: Rows, times: Floats, until: float, samples: Floats
) -> None:
    """Record the counts at all the times before `until`."""
    run, sample = int(get(clock, RUN, lane)), int(get(clock, NEXT_SAMPLE, lane))
    while sample < len(times) and times[sample] < until:
        for state in range(samples.shape[2]):
            samples[run, sample, state] = get(counts, state, lane)
        sample += 1
    put(clock, NEXT_SAMPLE, lane, sample)
    stop = get(clock, STOP, lane)
    put(clock, DUE, lane, min(times[sample], stop) if sample < len(times) else stop)


@helper
def _pass_stops(
    functions: Ints,
    states: int,
    shared: Floats,
    stops: Floats,
    clock: Rows,
    parts: Any,
    lane: int,
    run: Any,
) -> int:
    """Apply the pulses that are due, and prepare the stretch up to the next stop."""
    _, present, values, results = parts
    variables = rows_from(clock, NOW)
    time, stop, status = get(clock, TIME, lane), int(get(clock, NEXT_STOP, lane)), OK
    while status == OK and stops[stop, STOP_TIME] <= time:
        if stops[stop, STOP_PULSE]:
            put(clock, NOW, lane, time)
            put(values, PULSE, lane, stops[stop, STOP_PULSE])
            call(functions[JUMP], 0, shared, values, variables, results)
            for state in range(states):
                if get(clock, COUNTS + state, lane) > 0:
                    put(present, state, lane, time)
            key = random_bits(run.seed, 2 + stop - run.first_stop)
            status = _set_counts(clock, lane, results, states, key)
        stop += 1
    put(clock, NEXT_STOP, lane, stop)
    put(clock, STOP, lane, min(stops[stop, STOP_TIME], run.end))
    put(values, MIDDLE, lane, stops[stop, STOP_MIDDLE])
    call(functions[SWITCH], 0, shared, values, variables, rows_from(values, MODES))
    return status


@helper
def _load(
    clock: Rows, parts: Any, lane: int, index: int, run: Any, parameters: Floats, starts: Floats
) -> int:
    before, present, values, _ = parts
    for row in range(COUNTS):
        put(clock, row, lane, 0.0)
    start_stream(clock, STREAM, lane, random_bits(run.seed, 0))
    put(clock, RUN, lane, index)
    put(clock, END, lane, run.end)
    put(clock, WINDOW, lane, run.end / WINDOWS)
    put(clock, EVENTS_ALLOWED, lane, run.max_events)
    put(clock, TRIES_LEFT, lane, TRIES_PER_EVENT * run.max_events + SPARE_TRIES)
    put(clock, ROOM, lane, run.max_individuals)
    put(clock, NEXT_STOP, lane, run.first_stop)
    for column in range(parameters.shape[1]):
        put(values, column, lane, parameters[index, column])
    for state in range(starts.shape[1]):
        put(before, state, lane, starts[index, state])
        put(clock, COUNTS + state, lane, starts[index, state])
        put(present, state, lane, 0.0)
    return _set_counts(clock, lane, before, starts.shape[1], random_bits(run.seed, 1))


@kernel(
    types.void(
        *(INDICES, types.intp, INDEX_TABLE, INDICES, VECTOR, MATRIX, MATRIX, RUNS, VECTOR),
        *(MATRIX, MATRIX, CUBE, MATRIX),
    ),
    allocates=False,
)
def follow_counts(
    functions: Ints,
    processes: int,
    changes: Ints,
    firsts: Ints,
    shared: Floats,
    parameters: Floats,
    stops: Floats,
    runs: Array,
    times: Floats,
    counts: Floats,
    last_present: Floats,
    samples: Floats,
    work: Floats,
) -> None:
    """Take `counts` from each run's start to its end.

    `changes` has a row for each process that changes a state: the process, and whether the change
    may be fractional. A state's rows begin at its entry of `firsts`.
    """
    states, clock = counts.shape[1], rows_of(work)
    parts = _parts(clock, states, parameters.shape[1])
    before, present, _, _ = parts
    now = rows_from(clock, COUNTS)
    clock[RUN] = broadcast(-1.0)
    loaded, running, flagged = 0, 0, (1 << WIDTH) - 1
    while True:
        for lane in range(WIDTH):
            while flagged >> lane & 1:
                index = int(get(clock, RUN, lane))
                if index >= 0:
                    status, time = int(get(clock, STATUS, lane)), get(clock, TIME, lane)
                    _sample(clock, lane, before, times, time * (1 - SAME_TIME), samples)
                    if status == OK and time < get(clock, STOP, lane):
                        break
                elif loaded < len(runs):
                    index, loaded, running, time = loaded, loaded + 1, running + 1, 0.0
                    status = _load(clock, parts, lane, index, runs[index], parameters, counts)
                    status = runs[index].status or status
                else:
                    break
                run = runs[index]
                if status == OK:
                    status = _pass_stops(functions, states, shared, stops, clock, parts, lane, run)
                if status == OK:
                    _sample(clock, lane, now, times, time * (1 + SAME_TIME) + 5e-324, samples)
                    if time < run.end:
                        break
                run.status, run.events = status, get(clock, EVENTS, lane)
                for state in range(states):
                    counts[index, state] = get(now, state, lane)
                    last_present[index, state] = get(present, state, lane)
                put(clock, RUN, lane, -1.0)
                running -= 1
        if not running:
            return
        flagged = 0
        while not flagged:
            flagged = bits_set(_step(functions, shared, clock, parts, processes, changes, firsts))
