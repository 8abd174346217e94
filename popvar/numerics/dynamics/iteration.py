"""Iterating a map for many cells at once, each in a SIMD lane.

A map is a `Flow` whose right-hand side gives the next state.
"""

import numpy as np
from numba import types

from popvar.numerics.arrays import Floats
from popvar.numerics.ode.flow import FLOOR, Flow, call
from popvar.numerics.ode.lane_io import load_row, store_row
from popvar.numerics.simd.elementary import ROUNDER
from popvar.numerics.simd.jit import inline, kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    LaneMask,
    Rows,
    bits_set,
    broadcast,
    get,
    maximum,
    minimum,
    new_rows,
    rough_exp2,
    rough_log2,
    rows_from,
    rows_of,
    where,
)

DONE, LAST, COUNTERS = range(3)
LARGEST = 1e300


def iterate(
    flow: Flow,
    states: Floats,
    counters: Floats,
    samples: Floats,
    stride: int = 1,
    tangents: Floats | None = None,
) -> None:
    """In place: to the LAST step, to one that is not finite, or to just before a density sinks.

    `samples`, (cells, any number, the first variables), takes the state after every `stride`
    steps, at DONE / stride. `tangents` are as for `integrate`.
    """
    size, jacobian = states.shape[1], 0 if tangents is None else flow.jacobian()
    tangents = np.empty((0, 0)) if tangents is None else tangents
    work = new_rows(COUNTERS + 4 * size + 1 + flow.parameters.shape[1] + bool(jacobian) * size**2)
    equations = flow.rhs, jacobian, flow.shared, flow.parameters, flow.offsets
    _run_lanes(*equations, states, counters, samples, stride, tangents, work)


@inline
def _carry(size: int, jacobian: Rows, taken: LaneMask, tangent: Rows, new: Rows) -> None:
    length = broadcast(1e-200)
    for i in range(size):
        total = broadcast(0.0)
        for j in range(size):
            total += where(tangent[j] == 0, 0.0, jacobian[i * size + j] * tangent[j])
        new[i], length = total, maximum(abs(total), length)
    excess = (rough_log2(minimum(length, broadcast(LARGEST))) + ROUNDER) - ROUNDER
    for i in range(size):
        tangent[i] = where(taken, new[i] * rough_exp2(0 - excess), tangent[i])
    tangent[size] += where(taken, excess, 0.0)


_VECTOR, _MATRIX = types.float64[::1], types.float64[:, ::1]


@kernel(
    types.void(
        *(types.intp, types.intp, _VECTOR, _MATRIX, _VECTOR, _MATRIX, _MATRIX),
        *(types.float64[:, :, ::1], types.intp, _MATRIX, _MATRIX),
    ),
    allocates=False,
)
def _run_lanes(
    rhs: int,
    jacobian: int,
    shared: Floats,
    parameters: Floats,
    offsets: Floats,
    states: Floats,
    counters: Floats,
    samples: Floats,
    stride: int,
    tangents: Floats,
    work: Floats,
) -> None:
    size, counter = len(offsets), rows_of(work)
    state = rows_from(counter, COUNTERS)
    new, spare, tangent = (
        rows_from(state, size),
        rows_from(state, 2 * size),
        rows_from(state, 3 * size),
    )
    values = rows_from(tangent, size + 1)
    matrix = rows_from(values, parameters.shape[1])
    for first in range(0, len(states), WIDTH):
        used = min(WIDTH, len(states) - first)
        for lane in range(WIDTH):
            cell = first + min(lane, used - 1)
            load_row(states, cell, state, lane)
            load_row(parameters, cell, values, lane)
            load_row(counters, cell, counter, lane)
            load_row(tangents, cell, tangent, lane)
        going = counter[DONE] < counter[LAST]
        for i in range(size):
            going &= abs(state[i]) <= LARGEST
        while bits_set(going):
            call(rhs, size, shared, values, state, new)
            taken, bounded = where(going, 1.0, 0.0), broadcast(0.0) < 1
            for i in range(size):
                bounded &= abs(new[i]) <= LARGEST
                if offsets[i] == 0:
                    taken = where((new[i] < FLOOR) & (new[i] >= 0) & (state[i] > 0), 0.0, taken)
            if jacobian:
                call(jacobian, size, shared, values, state, matrix)
                _carry(size, matrix, taken > 0, tangent, spare)
            for i in range(size):
                state[i] = where(taken > 0, new[i], state[i])
            counter[DONE] += taken
            strides = (counter[DONE] / stride + ROUNDER) - ROUNDER
            due = (taken > 0) & bounded & (strides * stride == counter[DONE])
            recorded, spare[0] = bits_set(due) if samples.shape[1] else 0, strides
            for lane in range(used if recorded else 0):
                for i in range(samples.shape[2] if recorded >> lane & 1 else 0):
                    samples[first + lane, int(get(spare, 0, lane)), i] = get(state, i, lane)
            going = (taken > 0) & bounded & (counter[DONE] < counter[LAST])
        for lane in range(used):
            store_row(states, first + lane, state, lane)
            store_row(counters, first + lane, counter, lane)
            store_row(tangents, first + lane, tangent, lane)
