"""What the integrator does for one lane at a time: load a cell, record it, and write it back."""

import math

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.ode.dop853 import interpolate
from popvar.numerics.ode.flow import Ending
from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import Rows, get, put

# The rows of the lanes' own clocks. The state follows them.
CELL, TIME, END, RTOL, STEPS_LEFT, STEP, SAMPLE, NEXT_SAMPLE = range(8)
TAKEN, ARRIVAL, MEMORY, ENDING, CLOCK_ROWS = range(8, 13)

AT_SECTION = int(Ending.AT_SECTION)


@inline
def _aim_at(sample: int, times: Floats, lane: int, clock: Rows) -> None:
    put(clock, SAMPLE, lane, float(sample))
    put(clock, NEXT_SAMPLE, lane, times[sample] if sample < len(times) else math.inf)


@helper
def load(
    cell: int,
    clocks: Array,
    states: Floats,
    parameters: Floats,
    times: Floats,
    lane: int,
    clock: Rows,
    values: Rows,
) -> None:
    record = clocks[cell]
    put(clock, CELL, lane, float(cell))
    put(clock, TIME, lane, record.time)
    put(clock, END, lane, record.end)
    put(clock, RTOL, lane, record.rtol)
    put(clock, STEPS_LEFT, lane, record.steps_left)
    put(clock, STEP, lane, record.step)
    put(clock, MEMORY, lane, 0.0)
    for i in range(states.shape[1]):
        put(clock, CLOCK_ROWS + i, lane, states[cell, i])
    for i in range(parameters.shape[1]):
        put(values, i, lane, parameters[cell, i])
    # np.searchsorted would take seconds to compile.
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] < record.time else (low, middle)
    _aim_at(low, times, lane, clock)


@inline
def _inside_step(
    i: int, fraction: float, offsets: Floats, terms: Rows, lane: int, clock: Rows
) -> float:
    value = get(clock, CLOCK_ROWS + i, lane) + interpolate(terms, i, lane, fraction)[0]
    return 0.0 if value < 0 and offsets[i] == 0 else value


@helper
def take_samples(
    times: Floats, offsets: Floats, terms: Rows, lane: int, clock: Rows, samples: Floats
) -> None:
    cell, sample = int(get(clock, CELL, lane)), int(get(clock, SAMPLE, lane))
    start, taken = get(clock, TIME, lane), get(clock, TAKEN, lane)
    while sample < len(times) and times[sample] <= get(clock, ARRIVAL, lane):
        fraction = (times[sample] - start) / taken if taken else 0.0
        for i in range(len(offsets)):
            samples[cell, sample, i] = _inside_step(i, fraction, offsets, terms, lane, clock)
        sample += 1
    _aim_at(sample, times, lane, clock)


@inline
def _stop(ending: int, lane: int, clock: Rows, record: Array) -> None:
    record["time"], record["ending"] = get(clock, ARRIVAL, lane), ending
    record["step"], record["steps_left"] = get(clock, STEP, lane), get(clock, STEPS_LEFT, lane)
    # An idle lane takes steps of length 0.
    put(clock, END, lane, get(clock, ARRIVAL, lane))


@helper
def find_crossing(
    variable: int, of_slope: bool, before: float, after: float, terms: Rows, lane: int
) -> float:
    """The fraction of the step at which the section lies, by the Illinois method.

    `before` and `after` are the watched quantity at the step's ends, a slope times the step.
    """
    start, old, new = before, 0.0, 1.0
    for _ in range(60):
        fraction = new - after * (new - old) / (after - before)
        if not abs(fraction - new) > 1e-14:
            break
        change, derivative = interpolate(terms, variable, lane, fraction)
        value = derivative if of_slope else start + change
        old, before = (new, after) if (value > 0) != (after > 0) else (old, before / 2)
        new, after = fraction, value
    return new


@helper
def stop_at_section(
    fraction: float,
    offsets: Floats,
    terms: Rows,
    lane: int,
    clock: Rows,
    clocks: Array,
    states: Floats,
) -> None:
    cell = int(get(clock, CELL, lane))
    for i in range(len(offsets)):
        states[cell, i] = _inside_step(i, fraction, offsets, terms, lane, clock)
    put(clock, ARRIVAL, lane, get(clock, TIME, lane) + fraction * get(clock, TAKEN, lane))
    _stop(AT_SECTION, lane, clock, clocks[cell])


@helper
def stop_after_step(lane: int, clock: Rows, clocks: Array, states: Floats) -> None:
    cell = int(get(clock, CELL, lane))
    for i in range(states.shape[1]):
        states[cell, i] = get(clock, CLOCK_ROWS + i, lane)
    put(clock, ARRIVAL, lane, get(clock, TIME, lane))
    _stop(int(get(clock, ENDING, lane)), lane, clock, clocks[cell])
