"""The event loop for individuals with values of their own, one run at a time.

Events are proposed at a rate that bounds the total over all living values, each for individuals
drawn at random, and accepted in proportion to their own rates. A rejection changes nothing, so a
*round* tries a proposal in each SIMD lane at once, and takes the first that is accepted.

A bound holds for a window of time and a box of counts and means. Each grows
when the run leaves it, and shrinks after a round in vain.
"""

import math
from typing import Any

from numba import from_dtype, types
from numba.cpython.unsafe.numbers import trailing_zeros

from popvar.models.typed.stochastic.kernels import events, population
from popvar.models.typed.stochastic.kernels.events import PICKS, SPARE, STREAM, WAITS, first_lane
from popvar.models.typed.stochastic.kernels.heredity import LAWS
from popvar.models.typed.stochastic.kernels.jit import helper, inline
from popvar.models.typed.stochastic.kernels.population import (
    BOUNDS,
    COUNTS,
    GROUP,
    HORIZON,
    LEDGER,
    NOW,
    PLAN,
    RATES,
    RESERVE,
    SWITCH,
    TALLY,
    VALUES,
    Ledger,
    Plan,
    World,
    evaluate,
)
from popvar.models.typed.stochastic.kernels.references import reference
from popvar.models.typed.stochastic.kernels.runs import (
    CUBE,
    EVENT_LIMIT,
    LEAST_WINDOW,
    MATRIX,
    NEGLIGIBLE,
    OK,
    POPULATION_LIMIT,
    RUNS,
    SAME_TIME,
    SPARE_TRIES,
    STRETCH,
    TRIES_PER_EVENT,
    UNBOUNDED,
    VECTOR,
    WINDOWS,
    amount_status,
    are_sound,
    rates_status,
)
from popvar.models.typed.stochastic.kernels.streams import exponentials, start_stream, uniforms
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.ode.flow import MIDDLE, MODES, PULSE, STOP_MIDDLE, STOP_PULSE, STOP_TIME
from popvar.numerics.simd.jit import kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    Lanes,
    Rows,
    bits_set,
    broadcast,
    get,
    maximum,
    put,
    rows_from,
    rows_of,
)
from popvar.numerics.simd.random import random_bits, uniform

NO_EVENT = -1
LEAST_SLACK, MOST_SLACK = 2.0**-12, 2.0**-3


@helper
def _start(world: World, scratch: Rows, run: Any, starts: Floats) -> int:
    plan, ledger, tally = world.plan, world.ledger, world.tally
    for lane in range(WIDTH):
        start_stream(scratch, STREAM, lane, random_bits(random_bits(run.seed, 0), lane), 0)
    tally.key, tally.draws, tally.room = random_bits(run.seed, 1), 0, run.max_individuals
    tally.everyone, tally.next_sample, tally.next_stop = 0.0, 0, run.first_stop
    tally.window, tally.slack, tally.ceiling = run.end / WINDOWS, MOST_SLACK, math.inf
    tally.rounds = 0
    for slot in range(len(plan.slots)):
        scratch[PICKS + len(plan.slots) + slot] = uniforms(scratch, STREAM)
    ledger.counts[:] = 0.0
    ledger.members[:] = 0.0
    for state in range(plan.states):
        count = (starts[state] + uniform(population.next_key(world), 0)) // 1
        status = amount_status(starts[state]) or population.found(world, state, count)
        if status:
            return status
    if tally.everyone > tally.room:
        return POPULATION_LIMIT
    for group in range(len(ledger.members)):
        if not ledger.members[group]:
            ledger.counts[plan.states + group] = RESERVE
            for place in range(RESERVE):
                population.conceive(world, plan.states + group, place, False)
    population.survey(world)
    return OK


@helper
def _report(world: World, time: float, values: Floats) -> None:
    world.variables[NOW] = broadcast(time)
    population.average_slowly(world)
    evaluate(world, VALUES, world.results)
    for index in range(len(values)):
        values[index] = get(world.results, index, 0)


@inline
def _sample(world: World, times: Floats, until: float, samples: Floats) -> None:
    tally = world.tally
    while tally.next_sample < len(times) and times[tally.next_sample] < until:
        _report(world, times[tally.next_sample], samples[tally.next_sample])
        tally.next_sample += 1


@helper
def _pass_stops(world: World, stops: Floats, time: float, last: Floats) -> int:
    tally = world.tally
    while stops[tally.next_stop, STOP_TIME] <= time:
        pulse = int(stops[tally.next_stop, STOP_PULSE])
        if pulse:
            world.parameters[PULSE] = broadcast(pulse)
            status = events.apply_pulse(world, pulse - 1, time, last)
            if status:
                return status
        tally.next_stop += 1
    world.parameters[MIDDLE] = broadcast(stops[tally.next_stop, STOP_MIDDLE])
    evaluate(world, SWITCH, rows_from(world.parameters, MODES))
    return OK


@inline
def _is_in_box(world: World) -> bool:
    plan, variables, is_inside = world.plan, world.variables, True
    for index in range(len(plan.watched)):
        value, row = get(variables, plan.watched[index], 0), population.box_row(plan, index)
        is_inside &= (get(variables, row, 0) <= value) & (value <= get(variables, row + 1, 0))
    return is_inside


@helper
def _bound(world: World, time: float, stop: float) -> None:
    plan, tally, variables = world.plan, world.tally, world.variables
    is_short = plan.is_timed and time + STRETCH * tally.window < stop
    tally.horizon = time + tally.window if is_short else stop
    variables[NOW], variables[HORIZON] = broadcast(time), broadcast(tally.horizon)
    for index in range(len(plan.watched)):
        value, row = get(variables, plan.watched[index], 0), population.box_row(plan, index)
        margin, least = tally.slack * abs(value), -math.inf
        if plan.watched[index] < COUNTS + plan.states:
            margin, least = float(int(margin + 16 * tally.slack)), 0.0
        variables[row] = broadcast(max(value - margin, least))
        variables[row + 1] = broadcast(value + margin)
    evaluate(world, BOUNDS, world.results)
    tally.ceiling = 0.0
    for row in range(plan.bounds):
        tally.ceiling += events.highest(world.results, row)
    if tally.ceiling < math.inf and not plan.is_timed:
        # Without `t`, the window only counts the tries at a finite bound.
        tally.window = math.inf


@inline
def _accumulate(rates: Rows, processes: int) -> tuple[Lanes, Lanes]:
    """Make the rates cumulative. Returns their sum as typed, and that of the negative ones."""
    running, total = broadcast(0.0), broadcast(0.0)
    for process in range(processes):
        total += rates[process]
        running += maximum(rates[process], broadcast(0.0))
        rates[process] = running
    return total, total - running


@helper
def _draw_waits(scratch: Rows) -> None:
    """For a round in each lane: a row for the wait until each of its proposals, at rate 1."""
    waited = broadcast(0.0)
    for proposal in range(WIDTH):
        waited += exponentials(uniforms(scratch, STREAM))
        scratch[WAITS + proposal] = waited


@inline
def _round(world: World, scratch: Rows, time: float, end: float) -> tuple[int, int, int, float]:
    """The status, the process that is accepted and its lane, and the time reached."""
    plan, tally, results, variables = world.plan, world.tally, world.results, world.variables
    processes, turn, last = len(plan.firsts) - 1, tally.rounds % WIDTH, WIDTH - 1
    tally.rounds += 1
    if not turn:
        _draw_waits(scratch)
    events.fill_slots(world, scratch)
    targets, pace = uniforms(scratch, STREAM) * tally.ceiling, 1 / tally.ceiling
    if plan.is_timed:
        # A slow mean is computed for one time only.
        last = 0 if plan.has_slow_rates else last
        variables[NOW] = broadcast((time + tally.horizon) / 2)
        for lane in range(last + 1):
            arrival = time + get(scratch, WAITS + lane, turn) * pace
            if arrival >= tally.horizon:
                last = lane
                break
            put(variables, NOW, lane, arrival)
        if plan.has_slow_rates:
            variables[NOW] = broadcast(get(variables, NOW, 0))
            population.average_slowly(world)
    evaluate(world, RATES, results)
    total, negatives = _accumulate(results, processes)
    accepted = first_lane(targets < results[processes - 1])
    lane = min(accepted, last)
    faulty = trailing_zeros(~bits_set(are_sound(total, negatives, NEGLIGIBLE / end)))
    if faulty <= (lane if plan.is_timed else last):
        results[0], scratch[SPARE] = total, negatives
        status = rates_status(get(results, 0, faulty), get(scratch, SPARE, faulty), end)
        return status, NO_EVENT, 0, time
    arrival = time + get(scratch, WAITS + lane, turn) * pace
    if lane < accepted or arrival >= tally.horizon:
        return OK, NO_EVENT, 0, min(arrival, tally.horizon)
    scratch[SPARE], process = targets, 0
    for earlier in range(processes - 1):
        process += get(results, earlier, lane) <= get(scratch, SPARE, lane)
    return OK, process, lane, arrival


@inline
def _adapt(world: World, time: float, end: float) -> int:
    """After a round without an event. Returns the status."""
    tally = world.tally
    if tally.ceiling == math.inf:
        # The window or the box may be too large, or the individual that spoils the bound dead.
        tally.window, tally.slack, tally.rounds_to_survey = min(tally.window, end) / 4, 0.0, 0
        return OK if tally.window > LEAST_WINDOW * end else UNBOUNDED
    if time >= tally.horizon:
        tally.window = min(2 * tally.window, end / WINDOWS)
    else:
        tally.window = max(tally.window / 2, 16 * LEAST_WINDOW * end)
        tally.slack, tally.horizon = tally.slack / 2 * (tally.slack > LEAST_SLACK), 0.0
    return OK


@inline
def _follow(
    world: World,
    scratch: Rows,
    run: Any,
    stops: Floats,
    times: Floats,
    samples: Floats,
    last: Floats,
) -> int:
    tally, time, stop = world.tally, 0.0, 0.0
    for _ in range(int(TRIES_PER_EVENT * run.max_events + SPARE_TRIES)):
        if time >= stop:
            status = _pass_stops(world, stops, time, last)
            if status:
                return status
            _sample(world, times, time * (1 + SAME_TIME) + 5e-324, samples)
            if time >= run.end:
                return OK
            stop = min(stops[tally.next_stop, STOP_TIME], run.end)
        if world.plan.has_slow_rates:
            world.variables[NOW] = broadcast(time)
            population.average_slowly(world)
        if tally.ceiling < math.inf and not _is_in_box(world):
            tally.slack, tally.horizon = min(max(2 * tally.slack, LEAST_SLACK), MOST_SLACK), 0.0
        if time >= tally.horizon:
            _bound(world, time, stop)
        status, process, lane, time = _round(world, scratch, time, run.end)
        if process == NO_EVENT:
            status = status or _adapt(world, time, run.end)
        else:
            status = EVENT_LIMIT if run.events >= run.max_events else OK
            status = status or events.round_amounts(world, process, lane)
        _sample(world, times, time * (1 - SAME_TIME), samples)
        if process != NO_EVENT and not status:
            run.events += 1
            status = events.fire(world, scratch, process, lane, time, last)
        if status:
            return status
        tally.rounds_to_survey -= 1
        if tally.rounds_to_survey < 0:
            population.survey(world)
    return EVENT_LIMIT


@helper
def _bin_values(world: World, axes: Floats, histograms: Floats) -> None:
    """Each trait's axis has its first point, its step, and its number of points."""
    plan = world.plan
    for trait in range(len(plan.traits)):
        group = plan.traits[trait, GROUP]
        for state in range(plan.states):
            for place in range(int(world.ledger.counts[state]) * (plan.groups[state] == group)):
                value = world.people[plan.shelves[state], place, trait]
                point = (value - axes[trait, 0]) / axes[trait, 1] + 0.5
                if 0 <= point < axes[trait, 2]:
                    histograms[trait, int(point)] += 1


@kernel(
    types.void(
        *(PLAN, LEDGER, from_dtype(TALLY)[::1], CUBE, LAWS, MATRIX, VECTOR, MATRIX, MATRIX, RUNS),
        *(VECTOR, MATRIX, MATRIX, MATRIX, CUBE, MATRIX, CUBE, MATRIX),
    ),
    allocates=False,
)
def follow_individuals(
    plan: Plan,
    ledger: Ledger,
    tally: Array,
    people: Floats,
    laws: Array,
    types: Floats,
    shared: Floats,
    parameters: Floats,
    stops: Floats,
    runs: Array,
    times: Floats,
    axes: Floats,
    counts: Floats,
    last_present: Floats,
    samples: Floats,
    finals: Floats,
    histograms: Floats,
    work: Floats,
) -> None:
    """Take `counts` from each run's start to its end. A run that outgrows `people` NEEDS_ROOM."""
    scratch = rows_of(work)
    values = rows_from(scratch, PICKS + 2 * len(plan.slots))
    variables = rows_from(values, parameters.shape[1])
    results = rows_from(variables, population.box_row(reference(plan), len(plan.watched)))
    for index in range(len(runs)):
        run = runs[index]
        work[:] = 0.0
        for column in range(parameters.shape[1]):
            values[column] = broadcast(parameters[index, column])
        own = World(
            reference(plan), reference(ledger), tally[0], people, laws[index], types, shared,
            values, variables, results,
        )  # fmt: skip
        world = reference(own)
        status = run.status or _start(world, scratch, run, counts[index])
        if status:
            run.status = status
            continue
        run.status = _follow(world, scratch, run, stops, times, samples[index], last_present[index])
        for state in range(plan.states):
            counts[index, state] = ledger.counts[state]
        if run.status == OK:
            population.survey(world)
            _report(world, run.end, finals[index])
            _bin_values(world, axes, histograms[index])
