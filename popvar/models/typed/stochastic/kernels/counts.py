"""Gillespie's direct method on counts, with a run in each SIMD lane.

Rates in `t` are thinned (Lewis and Shedler): events are proposed at a rate that bounds the total
over a window of time. The window halves after a rejection and doubles after it is passed.
"""

import math
from typing import Any, NamedTuple

from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros

from popvar.models.typed.stochastic.kernels.jit import helper, inline
from popvar.models.typed.stochastic.kernels.runs import (
    CUBE,
    EVENT_LIMIT,
    INDICES,
    LEAST_WINDOW,
    MATRIX,
    NAN,
    OK,
    POPULATION_LIMIT,
    RUNS,
    SAME_TIME,
    SPARE_TRIES,
    STRETCH,
    TRIES_PER_EVENT,
    VECTOR,
    WINDOWS,
    amount_status,
    are_sound,
    rates_status,
)
from popvar.models.typed.stochastic.kernels.streams import exponentials, start_stream, uniforms
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.ode.flow import MIDDLE, MODES, PULSE, STOP_MIDDLE, STOP_PULSE, STOP_TIME, call
from popvar.numerics.simd.jit import kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    Lanes,
    Rows,
    bits_set,
    broadcast,
    get,
    maximum,
    minimum,
    put,
    rows_from,
    rows_of,
    where,
)
from popvar.numerics.simd.random import random_bits, uniform

STEP, CEILING, JUMP, SWITCH = range(4)
"""The model's functions."""
TOTAL, NEGATIVES, NEW_COUNTS = range(3)
"""What STEP gives."""

BURST = 8
"""Steps whose random numbers are drawn together, apart from the work that waits for them."""

# The rows of a lane's clock. The model's variables start at NOW, and its counts follow.
STREAM, BURST_STREAM, RUN, TIME, EARLIER_TIME, DUE, STOP, END, WINDOW = range(9)
FIRED, EVENTS, EVENTS_ALLOWED, TRIES_LEFT, ROOM, NEXT_SAMPLE, NEXT_STOP, WAITS = range(9, 17)
PICKS, COINS, NOW = WAITS + BURST, WAITS + 2 * BURST, WAITS + 3 * BURST
HORIZON, PICK, COIN, COUNTS = range(NOW + 1, NOW + 5)


class Parts(NamedTuple):
    """The rows after the counts."""

    before: Rows
    """The counts before a step that needs attention."""
    present: Rows
    """When each count was last above 0."""
    jumped: Rows
    stepped: Rows
    values: Rows


def rows_needed(states: int, columns: int) -> int:
    return COUNTS + 5 * states + NEW_COUNTS + columns


@inline
def _parts(clock: Rows, states: int) -> Parts:
    before = rows_from(clock, COUNTS + states)
    stepped = rows_from(before, 3 * states)
    values = rows_from(stepped, NEW_COUNTS + states)
    return Parts(before, rows_from(before, states), rows_from(before, 2 * states), stepped, values)


@helper
def _draw_burst(clock: Rows, kinds: int) -> None:
    """Waits, picks and, if there are three kinds, coins."""
    clock[STREAM] = clock[BURST_STREAM]
    for step in range(BURST):
        for kind in range(kinds):
            clock[WAITS + kind * BURST + step] = uniforms(clock, STREAM)
    for step in range(BURST):
        clock[WAITS + step] = exponentials(clock[WAITS + step])


@inline
def _thin(functions: Ints, shared: Floats, clock: Rows, parts: Parts, wait: Lanes) -> None:
    variables, stepped = rows_from(clock, NOW), parts.stepped
    time, window, stop = clock[TIME], clock[WINDOW], clock[STOP]
    horizon = where(time + STRETCH * window < stop, time + window, stop)
    clock[NOW], clock[HORIZON] = time, horizon
    call(functions[CEILING], 0, shared, parts.values, variables, stepped)
    is_bounded = stepped[0] < math.inf
    ceiling = where(is_bounded, maximum(stepped[0], broadcast(0.0)), 0.0)
    horizon = where(is_bounded, horizon, time)
    arrival = time + wait / ceiling
    clock[NOW] = where(arrival < horizon, arrival, 0.5 * (time + horizon))
    clock[PICK] = where(arrival < horizon, clock[PICK] * ceiling, math.inf)
    call(functions[STEP], 0, shared, parts.values, variables, stepped)
    total = stepped[TOTAL]
    growth = where(clock[PICK] < total, 1.0, where(arrival < horizon, 0.5, 2.0))
    window = minimum(window * where(is_bounded, growth, 0.25), clock[END] * (1 / WINDOWS))
    stepped[TOTAL] = where((window < LEAST_WINDOW * clock[END]) & (total == total), math.inf, total)
    clock[WINDOW], clock[FIRED] = window, where(clock[PICK] < total, 1.0, 0.0)
    clock[TIME] = minimum(arrival, horizon)
    clock[TRIES_LEFT] -= 1


@inline
def _step(
    functions: Ints, shared: Floats, clock: Rows, parts: Parts, states: int, step: int, running: int
) -> int:
    """To each lane's next proposal. Returns the lanes that need attention, as bits.

    An event is applied before it is known to be in order, and `_settle` undoes it if it is not.
    """
    stepped, earlier = parts.stepped, clock[TIME]
    clock[PICK], clock[COIN] = clock[PICKS + step], clock[COINS + step]
    if functions[CEILING]:
        _thin(functions, shared, clock, parts, clock[WAITS + step])
    else:
        call(functions[STEP], 0, shared, parts.values, rows_from(clock, NOW), stepped)
        clock[TIME] = earlier + clock[WAITS + step] / abs(stepped[TOTAL])
    time, events, everyone = clock[TIME], clock[EVENTS] + clock[FIRED], stepped[NEW_COUNTS]
    clock[EVENTS] = events
    for state in range(1, states):
        everyone += stepped[NEW_COUNTS + state]
    is_calm = (time < clock[DUE]) & are_sound(stepped[TOTAL], stepped[NEGATIVES], 0.0)
    is_calm &= (events <= clock[EVENTS_ALLOWED]) & (clock[TRIES_LEFT] > 0)
    flagged = running & ~bits_set(is_calm & (everyone <= clock[ROOM]))
    if flagged:
        clock[EARLIER_TIME] = earlier
        for state in range(states):
            parts.before[state] = clock[COUNTS + state]
    for state in range(states):
        parts.present[state] = where(clock[COUNTS + state] > 0, time, parts.present[state])
        clock[COUNTS + state] = stepped[NEW_COUNTS + state]
    return flagged


@helper
def _settle(clock: Rows, parts: Parts, lane: int, states: int) -> int:
    """The status after a lane's last step, which is undone if it is wrong or passes a stop."""
    total, negatives = get(parts.stepped, TOTAL, lane), get(parts.stepped, NEGATIVES, lane)
    status = rates_status(total, negatives, get(clock, END, lane))
    time, stop = get(clock, EARLIER_TIME if status else TIME, lane), get(clock, STOP, lane)
    if not status and time < stop:
        everyone, events = 0.0, get(clock, EVENTS, lane)
        for state in range(states):
            everyone += get(clock, COUNTS + state, lane)
        if events > get(clock, EVENTS_ALLOWED, lane) or get(clock, TRIES_LEFT, lane) <= 0:
            status = EVENT_LIMIT
        elif math.isnan(everyone):
            status = NAN
        else:
            return OK if everyone <= get(clock, ROOM, lane) else POPULATION_LIMIT
    put(clock, TIME, lane, min(time, stop))
    put(clock, EVENTS, lane, get(clock, EVENTS, lane) - get(clock, FIRED, lane))
    for state in range(states):
        put(clock, COUNTS + state, lane, get(parts.before, state, lane))
    return status


@helper
def _set_counts(clock: Rows, lane: int, wanted: Rows, states: int, key: Any) -> int:
    """Each is its whole part plus a coin flip. Returns the status."""
    for state in range(states):
        status = amount_status(get(wanted, state, lane))
        if status:
            return status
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
    parts: Parts,
    lane: int,
    run: Any,
) -> int:
    """Apply the pulses that are due, and prepare the stretch up to the next stop."""
    present, values, results = parts.present, parts.values, parts.jumped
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
    clock: Rows, parts: Parts, lane: int, index: int, run: Any, parameters: Floats, starts: Floats
) -> int:
    wanted, present, values = parts.jumped, parts.present, parts.values
    for row in range(COUNTS):
        put(clock, row, lane, 0.0)
    put(clock, FIRED, lane, 1.0)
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
        put(wanted, state, lane, starts[index, state])
        put(clock, COUNTS + state, lane, starts[index, state])
        put(present, state, lane, 0.0)
    return _set_counts(clock, lane, wanted, starts.shape[1], random_bits(run.seed, 1))


@kernel(
    types.void(
        INDICES, types.intp, VECTOR, MATRIX, MATRIX, RUNS, VECTOR, MATRIX, MATRIX, CUBE, MATRIX
    ),
    allocates=False,
)
def follow_counts(
    functions: Ints,
    kinds: int,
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
    """Take `counts` from each run's start to its end. A step draws `kinds` random numbers."""
    states, clock = counts.shape[1], rows_of(work)
    parts = _parts(clock, states)
    now = rows_from(clock, COUNTS)
    clock[RUN] = broadcast(-1.0)
    loaded, running, step, flagged = 0, 0, 0, (1 << WIDTH) - 1
    while True:
        drawn_for = loaded
        while flagged:
            lane = trailing_zeros(flagged)
            flagged &= flagged - 1
            while True:
                index = int(get(clock, RUN, lane))
                if index >= 0:
                    status = _settle(clock, parts, lane, states)
                    time = get(clock, TIME, lane)
                    _sample(clock, lane, parts.before, times, time * (1 - SAME_TIME), samples)
                    if status == OK and time < get(clock, STOP, lane):
                        break
                elif loaded < len(runs):
                    index, loaded, running, time = loaded, loaded + 1, running | 1 << lane, 0.0
                    status = _load(clock, parts, lane, index, runs[index], parameters, counts)
                    status = runs[index].status or status
                    key = random_bits(runs[index].seed, 0)
                    start_stream(clock, BURST_STREAM, lane, key, kinds * step)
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
                    last_present[index, state] = get(parts.present, state, lane)
                put(clock, RUN, lane, -1.0)
                running ^= 1 << lane
        if not running:
            return
        if loaded > drawn_for:
            _draw_burst(clock, kinds)
        while not flagged:
            flagged = _step(functions, shared, clock, parts, states, step, running)
            step = (step + 1) % BURST
            if not step:
                clock[BURST_STREAM] = clock[STREAM]
                _draw_burst(clock, kinds)
