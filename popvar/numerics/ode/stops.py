"""What the integrator does at a flow's stops."""

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.ode.flow import MIDDLE, PULSE, STOP_MIDDLE, STOP_PULSE, STOP_TIME, call
from popvar.numerics.ode.lane_io import CELL, STOP, STOPS_PASSED, TIME
from popvar.numerics.ode.tangent import place_copy
from popvar.numerics.simd.jit import helper
from popvar.numerics.simd.lanes import WIDTH, Rows, get, put, rows_from


@helper
def aim_at_stop(stops: Floats, firsts: Ints, lane: int, clock: Rows, values: Rows) -> None:
    row = firsts[int(get(clock, CELL, lane))] + int(get(clock, STOPS_PASSED, lane))
    put(clock, STOP, lane, stops[row, STOP_TIME])
    put(values, PULSE, lane, stops[row, STOP_PULSE])
    put(values, MIDDLE, lane, stops[row, STOP_MIDDLE])


@helper
def pass_stops(
    jump: int,
    shared: Floats,
    values: Rows,
    offsets: Floats,
    lanes: int,
    carries: bool,
    clock: Rows,
    state: Rows,
    tangent: Rows,
    copy: Rows,
) -> None:
    """Apply the pulses of the lanes that have arrived, to the state and to the tangent's copy."""
    size, pulsed = len(offsets), 0
    for lane in range(WIDTH):
        if lanes >> lane & 1:
            put(clock, STOPS_PASSED, lane, get(clock, STOPS_PASSED, lane) + 1)
            put(state, size - 1, lane, get(clock, TIME, lane))
            pulsed |= (get(values, PULSE, lane) > 0) << lane
    if not pulsed:
        return
    after, copy_after = rows_from(copy, size), rows_from(copy, 2 * size)
    call(jump, size, shared, values, state, after)
    if carries:
        place_copy(offsets, state, tangent, copy)
        call(jump, size, shared, values, copy, copy_after)
    for lane in range(WIDTH):
        for i in range(size if pulsed >> lane & 1 else 0):
            put(state, i, lane, get(after, i, lane))
            if carries:
                put(tangent, i, lane, get(copy_after, i, lane) - get(after, i, lane))
