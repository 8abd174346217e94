"""What the integrator does for one lane at a time: load a cell, record it, and write it back."""

import math

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.ode.interpolant import find_crossing, interpolate
from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import Rows, get, put

# The rows of the lanes' own clocks. The state follows them.
CELL, TIME, END, RTOL, STEPS_LEFT, STEP, SAMPLE, NEXT_SAMPLE = range(8)
TAKEN, ARRIVAL, MEMORY, ENDING, LEVEL, CROSSINGS, EVIDENCE, PATIENCE = range(8, 16)
STOP, STOPS_PASSED, SAMPLED_TO, STALLED, CLOCK_ROWS = range(16, 21)

FIRST_PATIENCE, MOST_PATIENCE = 25.0, 6400.0
"""The evidence on which a cell tries the stiff method. Each failed trial makes it wait longer."""
STIFF_PATIENCE = 12.0
JUST_BEFORE = 1 - 1e-14
"""A sample that rounding has put this close before a stop is taken after it."""


@helper
def load_row(matrix: Floats, cell: int, rows: Rows, lane: int) -> None:
    for i in range(matrix.shape[1]):
        put(rows, i, lane, matrix[cell, i])


@helper
def store_row(matrix: Floats, cell: int, rows: Rows, lane: int) -> None:
    for i in range(matrix.shape[1]):
        matrix[cell, i] = get(rows, i, lane)


@inline
def _aim_at(sample: int, times: Floats, lane: int, clock: Rows) -> None:
    put(clock, SAMPLE, lane, float(sample))
    put(clock, NEXT_SAMPLE, lane, times[sample] if sample < len(times) else math.inf)


@helper
def load_clock(
    cell: int, clocks: Array, times: Floats, has_stops: bool, lane: int, clock: Rows
) -> None:
    record = clocks[cell]
    put(clock, STOP, lane, math.nan)
    put(clock, STOPS_PASSED, lane, record.stops_passed)
    put(clock, STALLED, lane, 0.0)
    put(clock, CELL, lane, float(cell))
    put(clock, TIME, lane, record.time)
    put(clock, END, lane, record.end)
    put(clock, RTOL, lane, record.rtol)
    put(clock, STEPS_LEFT, lane, record.steps_left)
    put(clock, STEP, lane, record.step)
    put(clock, MEMORY, lane, 0.0)
    put(clock, EVIDENCE, lane, record.evidence)
    patience = min(FIRST_PATIENCE * 4.0**record.failed_trials, MOST_PATIENCE)
    put(clock, PATIENCE, lane, STIFF_PATIENCE if record.stiff else patience)
    # np.searchsorted would take seconds to compile.
    low, high, start = 0, len(times), record.time * (JUST_BEFORE if has_stops else 1.0)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] < start else (low, middle)
    _aim_at(low, times, lane, clock)


@helper
def store_clock(cell: int, clocks: Array, lane: int, clock: Rows) -> None:
    record = clocks[cell]
    record.time, record.ending = get(clock, TIME, lane), int(get(clock, ENDING, lane))
    record.step, record.steps_left = get(clock, STEP, lane), get(clock, STEPS_LEFT, lane)
    record.evidence = get(clock, EVIDENCE, lane)
    record.stops_passed = get(clock, STOPS_PASSED, lane)
    # An idle lane takes steps of length 0.
    put(clock, END, lane, get(clock, TIME, lane))


@inline
def _inside_step(
    i: int, fraction: float, offsets: Floats, terms: Rows, lane: int, clock: Rows
) -> float:
    value = get(clock, CLOCK_ROWS + i, lane) + interpolate(terms, i, lane, fraction)
    return 0.0 if value < 0 and offsets[i] == 0 else value


@helper
def take_samples(
    times: Floats, offsets: Floats, terms: Rows, lane: int, clock: Rows, samples: Floats
) -> None:
    cell, sample = int(get(clock, CELL, lane)), int(get(clock, SAMPLE, lane))
    start, taken = get(clock, TIME, lane), get(clock, TAKEN, lane)
    while sample < len(times) and times[sample] <= get(clock, SAMPLED_TO, lane):
        fraction = max(times[sample] - start, 0.0) / taken if taken else 0.0
        for i in range(len(offsets)):
            samples[cell, sample, i] = _inside_step(i, fraction, offsets, terms, lane, clock)
        sample += 1
    _aim_at(sample, times, lane, clock)


@helper
def take_crossing(
    variable: int,
    offsets: Floats,
    terms: Rows,
    new: Rows,
    lane: int,
    clock: Rows,
    crossings: Floats,
) -> None:
    """Record the state on the section, and then the time."""
    cell, count = int(get(clock, CELL, lane)), int(get(clock, CROSSINGS, lane))
    level, size = get(clock, LEVEL, lane), len(offsets)
    before, after = get(clock, CLOCK_ROWS + variable, lane), get(new, variable, lane)
    fraction = find_crossing(variable, before - level, after - level, terms, lane)
    for i in range(size):
        crossings[cell, count, i] = _inside_step(i, fraction, offsets, terms, lane, clock)
    # Exactly, so that an orbit which starts here does not cross again at once.
    crossings[cell, count, variable] = level
    crossings[cell, count, size] = get(clock, TIME, lane) + fraction * get(clock, TAKEN, lane)
    put(clock, CROSSINGS, lane, count + 1.0)
