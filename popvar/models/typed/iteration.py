"""Following a typed map from its start."""

import numpy as np
from numba import types

from popvar.language.equations import pulsed
from popvar.language.graph import ZERO, symbol
from popvar.language.logarithms import deep_map
from popvar.models.typed import declarations as declared
from popvar.models.typed.batch import CEILING, Batch
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.ode.flow import FLOOR, Flow, call
from popvar.numerics.ode.lane_io import load_row, store_row
from popvar.numerics.simd.jit import kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    bits_set,
    broadcast,
    get,
    new_rows,
    rows_from,
    rows_of,
    where,
)

DONE, LAST, COUNTERS = range(3)


def follow_map(batch: Batch, times: Floats) -> tuple[Floats, Floats, Array]:
    """The states at the end, those at the steps `times`, and each run's status."""
    system, size = batch.system, len(batch.system.states)
    states = batch.starts()
    if system.pulses:
        first = pulsed(system, list(map(symbol, system.states)), ZERO)
        states[:, :size] = batch.evaluate(first, states[:, None, :size], 0.0)[:, 0]
    counters = np.column_stack([np.zeros(batch.size), batch.binding.numbers["steps"]])
    samples = np.full((batch.size, len(times), size), np.nan)
    samples[:, :1] = states[:, None, :size]
    program = batch.own_program()
    _iterate(batch.flow(program, batch.offsets), states, counters, samples)

    # A density that would underflow goes on with its logarithm beside it.
    is_bounded = (abs(states) <= CEILING).all(axis=1)
    if (deep := np.flatnonzero(is_bounded & (counters[:, DONE] < counters[:, LAST]))).size:
        part, densities = batch.take(deep), batch.density_names
        flow = part.flow(
            part.program(*deep_map(program.rates, program.variables, densities, FLOOR))
        )
        own = np.pad(states[deep], ((0, 0), (0, len(densities)))), counters[deep], samples[deep]
        _iterate(flow, *own)
        states[deep], samples[deep] = own[0][:, : states.shape[1]], own[2]

    causes = [np.isnan(states).any(axis=1), (abs(states) > CEILING).any(axis=1)]
    codes = [1 + declared.MAP_STATUSES.index(s) for s in (declared.NAN, declared.OVERFLOW)]
    return states[:, :size], samples, np.select(causes, codes)


def _iterate(flow: Flow, states: Floats, counters: Floats, samples: Floats) -> None:
    """In place: to the last step, to one that is not finite, or to just before a density sinks."""
    work = new_rows(COUNTERS + 2 * states.shape[1] + flow.parameters.shape[1])
    _run_lanes(
        flow.rhs, flow.shared, flow.parameters, flow.offsets, states, counters, samples, work
    )


_VECTOR, _MATRIX = types.float64[::1], types.float64[:, ::1]


@kernel(
    types.void(
        types.intp, _VECTOR, _MATRIX, _VECTOR, _MATRIX, _MATRIX, types.float64[:, :, ::1], _MATRIX
    ),
    allocates=False,
)
def _run_lanes(
    rhs: int,
    shared: Floats,
    parameters: Floats,
    offsets: Floats,
    states: Floats,
    counters: Floats,
    samples: Floats,
    work: Floats,
) -> None:
    size, counter = len(offsets), rows_of(work)
    state = rows_from(counter, COUNTERS)
    new, values = rows_from(state, size), rows_from(state, 2 * size)
    for first in range(0, len(states), WIDTH):
        used = min(WIDTH, len(states) - first)
        for lane in range(WIDTH):
            cell = first + min(lane, used - 1)
            load_row(states, cell, state, lane)
            load_row(parameters, cell, values, lane)
            load_row(counters, cell, counter, lane)
        going = counter[DONE] < counter[LAST]
        for i in range(size):
            going &= abs(state[i]) <= CEILING
        while bits_set(going):
            call(rhs, size, shared, values, state, new)
            taken, bounded = where(going, 1.0, 0.0), broadcast(0.0) < 1
            for i in range(size):
                bounded &= abs(new[i]) <= CEILING
                if offsets[i] == 0:
                    taken = where((new[i] < FLOOR) & (new[i] >= 0) & (state[i] > 0), 0.0, taken)
            for i in range(size):
                state[i] = where(taken > 0, new[i], state[i])
            counter[DONE] += taken
            recorded = bits_set((taken > 0) & bounded) if samples.shape[1] else 0
            for lane in range(used if recorded else 0):
                for i in range(samples.shape[2] if recorded >> lane & 1 else 0):
                    samples[first + lane, int(get(counter, DONE, lane)), i] = get(state, i, lane)
            going = (taken > 0) & bounded & (counter[DONE] < counter[LAST])
        for lane in range(used):
            store_row(states, first + lane, state, lane)
            store_row(counters, first + lane, counter, lane)
