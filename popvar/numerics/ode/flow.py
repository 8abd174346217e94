"""A batch of autonomous differential equations that share a right-hand side."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.simd.jit import callback, intrinsic, kernel
from popvar.numerics.simd.lanes import ROWS, WIDTH, get, new_rows, put, rows_from, rows_of

SIGNATURE = types.void(types.intp, types.CPointer(types.float64), ROWS, ROWS, ROWS)

FLOOR = 1e-200
NEGLIGIBLE = 1e-280
"""A density below this is 0, which keeps slow subnormal numbers out of the arithmetic."""
TIME_ERROR = 1e-13
"""As a fraction of the time."""


def right_hand_side(function: Callable[..., None]) -> int:
    """Compile `function(size, shared, parameters, state, slope)`, whose last three are `Rows`.

    Integrators take its address, so that they are compiled and cached once for all equations.
    """
    return callback(SIGNATURE, function)


STOP_TIME, STOP_PULSE, STOP_MIDDLE = range(3)
PULSE, MIDDLE, MODES = range(3)


@dataclass(frozen=True)
class Stops:
    """Times that no step may span, because the equations switch or the state jumps there.

    The flow's last variable must be the time. The integrator keeps its first parameters: PULSE,
    MIDDLE, and from MODES on whatever `modes` computes from MIDDLE.
    """

    rows: Floats
    """A stop's time, the number of its pulse (or 0), and the middle of the stretch before it.
    A cell's rows are in order, and the last has an infinite time."""
    firsts: Ints
    """Each cell's first row. Cells may share their rows."""
    modes: int
    jump: int
    """Addresses of functions like a right-hand side. `jump` gives the state after the PULSE."""


@dataclass(frozen=True)
class Flow:
    rhs: int
    jacobian: Callable[[], int]
    """Gives the address of a function like `rhs` that writes the exact Jacobian, row after row.
    It is not called, and so need not compile, until a cell turns stiff."""
    shared: Floats
    """Constants that all cells have in common."""
    parameters: Floats
    """A row for each cell."""
    offsets: Floats
    """A variable's error is measured against offset + |value|. Offset 0 marks a density, which
    keeps its relative accuracy however small it gets, and is never negative."""
    ceilings: Floats
    """A cell ends as ABOVE when a variable passes its own. One row, or one for each cell."""
    group_ends: tuple[int, ...] = ()
    """Cuts the variables into groups; a cell ends as BELOW when the sum of a group of densities
    sinks past FLOOR."""
    dense: bool = False
    """Whether the right-hand side costs as much as a product of a matrix and a vector."""
    stops: Stops | None = None
    """With these, only the integrator can call `rhs` and `jacobian`."""
    rough: bool = False
    """Whether the right-hand side may jump or be mostly rounding error, which no step could
    resolve. An error is then allowed that amounts to a shift in time of TIME_ERROR."""

    def take(self, cells: Ints) -> "Flow":
        ceilings = self.ceilings if self.ceilings.ndim == 1 else self.ceilings[cells]
        stops = self.stops and replace(self.stops, firsts=self.stops.firsts[cells])
        return replace(self, parameters=self.parameters[cells], ceilings=ceilings, stops=stops)

    def slopes(self, states: Floats, cells: Ints) -> Floats:
        """The right-hand side at each state, with the parameters of its cell."""
        return self.evaluate(self.rhs, states.shape[1], states, cells)

    def jacobians(self, states: Floats, cells: Ints) -> Floats:
        size = states.shape[1]
        return self.evaluate(self.jacobian(), size * size, states, cells).reshape(-1, size, size)

    def evaluate(self, function: int, width: int, states: Floats, cells: Ints) -> Floats:
        """The `width` values of any function that is compiled like a right-hand side."""
        work = new_rows(states.shape[1] + self.parameters.shape[1] + width)
        out = np.empty((len(states), width))
        states = np.ascontiguousarray(states)
        _evaluate(function, self.shared, self.parameters, cells, states, work, out)
        return out


class Ending(IntEnum):
    AT_END = 0
    AT_SECTION = 1
    ABOVE = 2
    BELOW = 3
    OUT_OF_STEPS = 4
    """With steps left, they have shrunk to nothing: a NaN, an overflow or a singularity."""


CLOCK = np.dtype(
    [
        ("time", "f8"),
        ("end", "f8"),
        ("rtol", "f8"),
        ("steps_left", "f8"),
        ("step", "f8"),  # the next step to try; 0 lets the integrator choose
        ("ending", "i8"),
        ("stiff", "i8"),  # 1 while the stiff method is in use
        ("evidence", "f8"),  # recent steps that the other method would have taken more cheaply
        ("failed_trials", "f8"),  # of the stiff method, in a row
        ("stops_passed", "f8"),
    ]
)


def new_clocks(cells: int, end: Array | float, rtol: Array | float, steps: Array | float) -> Array:
    """Where each cell is in time and how it is to go on. Integrating updates them in place."""
    clocks = np.zeros(cells, CLOCK)
    clocks["end"], clocks["rtol"], clocks["steps_left"] = end, rtol, steps
    return clocks


@intrinsic
def call(context: Any, rhs: Any, size: Any, shared: Any, values: Any, state: Any, out: Any) -> Any:
    """Call a right-hand side by its address; `shared` is an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, count, array, *rows = arguments
        passed = [count, context.make_array(shared)(context, builder, array).data, *rows]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(address, kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.none(types.intp, types.intp, shared, ROWS, ROWS, ROWS), generate


_MATRIX = types.float64[:, ::1]


@kernel(types.void(types.intp, types.float64[::1], _MATRIX, types.int64[::1], *[_MATRIX] * 3))
def _evaluate(
    rhs: int,
    shared: Floats,
    parameters: Floats,
    cells: Ints,
    states: Floats,
    work: Floats,
    out: Floats,
) -> None:
    size = states.shape[1]
    state = rows_of(work)
    values, slope = rows_from(state, size), rows_from(state, size + parameters.shape[1])
    for first in range(0, len(cells), WIDTH):
        used = min(WIDTH, len(cells) - first)
        for lane in range(used):
            for i in range(size):
                put(state, i, lane, states[first + lane, i])
            for i in range(parameters.shape[1]):
                put(values, i, lane, parameters[cells[first + lane], i])
        call(rhs, size, shared, values, state, slope)
        for lane in range(used):
            for i in range(out.shape[1]):
                out[first + lane, i] = get(slope, i, lane)
