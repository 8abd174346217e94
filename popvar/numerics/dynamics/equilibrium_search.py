"""All the equilibria of a flow, or fixed points of a map, that Newton's method finds unaided.

Each face, a choice of the densities that are absent, is searched apart. The rates of the others
are taken per head, so that no run is drawn to a smaller face. The lanes hold different starts:
first far and wide, and then around each equilibrium found, to find its neighbours.
"""

from dataclasses import dataclass

import numpy as np
from numba import types

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.ode.flow import Flow, call
from popvar.numerics.simd.jit import helper, kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    Rows,
    bits_set,
    broadcast,
    get,
    maximum,
    minimum,
    new_rows,
    put,
    rows_from,
    rows_of,
    where,
)

MOST_ON_A_FACE = 32
MOST_STEPS = 80
MOST_FALLS = 40
"""A run that has cut a density tenfold this often is making for a smaller face."""
CONVERGED = 1e-7
"""The relative size of the last step. It leaves an error of its square at a simple root."""
SAME = 1e-5
DAMPING = 1e-11
"""Keeps a step finite where the equilibria form a continuum."""
SINGULAR = 1e-9

_DISTANCES = np.array(
    [
        [0, 0.5, -0.5, 1, -1, 2, -2, 3, -3, 5, -5, 8, -8, 14, -14, 25],
        [0.02, -0.02, 0.1, -0.1, 0.3, -0.3, 0.7, -0.7, 1.5, -1.5, 3, -3, 7, -7, 16, -16],
    ]
)
"""Of the starts from their centre, in the logarithm: at first, and around an equilibrium."""


@dataclass(frozen=True)
class Equilibria:
    """A row for each, sorted by cell."""

    cells: Ints
    states: Floats
    isolated: Mask
    """False for a point of a continuum of equilibria."""


def find_equilibria(
    flow: Flow, centres: Floats, scales: Floats, laws: Floats, totals: Floats, discrete: bool
) -> Equilibria:
    """Search around each of the `centres`, (cells, any number, variables).

    A density that is 0 in a centre stays absent. `scales`
    are the sizes that the variables which are not densities may be expected to have. The sums
    with the weights `laws`, (cells, laws, variables), are held at their `totals`.
    """
    cells, count, size = centres.shape
    directions = np.random.default_rng(0).uniform(-1, 1, (2, WIDTH, size))
    # Some starts move all the variables alike, and one variable takes the whole distance.
    directions[0, :5] = directions[:, :, 0] = 1
    shifts = _DISTANCES[..., None] * directions
    equations = size + laws.shape[1]
    work = new_rows(
        flow.parameters.shape[1] + size * (size + 4) + (equations + size + size) * (size + 1)
    )
    functions = (flow.rhs, flow.jacobian(), flow.shared, flow.parameters, flow.offsets == 0)
    centres, scales, laws, totals = map(np.ascontiguousarray, (centres, scales, laws, totals))
    problem = (centres, scales, laws, totals)
    found, cell = np.empty((4 * cells + count * MOST_ON_A_FACE, size + 2)), 0
    parts, free = [], np.empty(size + 1, dtype=np.int64)
    while cell < cells:
        cell, rows = _search(
            *functions, float(discrete), *problem, np.exp(shifts), cell, found, work, free
        )
        parts.append(found[:rows].copy())
    found = np.concatenate(parts)
    return Equilibria(found[:, size].astype(np.int64), found[:, :size], found[:, size + 1] == 0)


@helper
def _least_squares(rows: int, columns: int, matrix: Rows, upper: Rows, step: Rows) -> int:
    """Solve by modified Gram-Schmidt; return the lanes whose matrix is singular.

    `matrix` holds column after column, and then the right-hand side. Its last `columns` rows are
    a diagonal, which fills in only as the work proceeds.
    """
    least = broadcast(1.0)
    for j in range(columns):
        own, used = rows_from(matrix, j * rows), rows - columns + j + 1
        square = broadcast(0.0)
        for i in range(used):
            square += own[i] * own[i]
        least, inverse = minimum(square, least), 1 / square
        for k in range(j + 1, columns + 1):
            other, overlap = rows_from(matrix, k * rows), broadcast(0.0)
            for i in range(used):
                overlap += own[i] * other[i]
            upper[j * (columns + 1) + k] = overlap = overlap * inverse
            for i in range(used):
                other[i] -= overlap * own[i]
    for j in range(columns - 1, -1, -1):
        step[j] = upper[j * (columns + 1) + columns]
        for k in range(j + 1, columns):
            step[j] -= upper[j * (columns + 1) + k] * step[k]
    return bits_set(least < SINGULAR * SINGULAR)


@helper
def _newton(
    rhs: int,
    jacobian: int,
    shared: Floats,
    values: Rows,
    densities: Mask,
    discrete: float,
    free: Ints,
    scales: Floats,
    laws: Floats,
    totals: Floats,
    state: Rows,
) -> tuple[int, int]:
    """Move `state` in its `free` variables; return the lanes that converged, and the singular."""
    size, count = len(densities), len(free)
    rows = 2 * count + len(laws)
    slope, unit, step = (
        rows_from(state, size),
        rows_from(state, 2 * size),
        rows_from(state, 3 * size),
    )
    slopes = rows_from(state, 4 * size)
    upper, matrix = rows_from(slopes, size * size), rows_from(slopes, size * (2 * size + 1))
    residual = rows_from(matrix, count * rows)
    falls = done = broadcast(0.0)
    converged = singular = np.int64(0)
    for _ in range(MOST_STEPS):
        call(rhs, size, shared, values, state, slope)
        call(jacobian, size, shared, values, state, slopes)
        inflow, place = broadcast(0.0), 0
        for i in range(size):
            slope[i] -= discrete * state[i]
            slopes[i * size + i] -= discrete
            unit[i] = state[i] if densities[i] else abs(state[i]) + scales[i]
            if place < count and free[place] == i:
                place += 1
            else:
                inflow += abs(slope[i])
        worst = broadcast(0.0)
        for row in range(rows):
            for j in range(count + 1):
                matrix[j * rows + row] = broadcast(DAMPING * (j == row - count - len(laws)))
            if row < count:
                i = free[row]
                for j in range(count):
                    matrix[j * rows + row] = slopes[i * size + free[j]] * unit[free[j]]
                matrix[row * rows + row] -= slope[i] * (1.0 if densities[i] else 0.0)
                residual[row] = 0 - slope[i]
            elif row < count + len(laws):
                residual[row] = broadcast(totals[row - count])
                for j in range(count):
                    matrix[j * rows + row] = laws[row - count, free[j]] * unit[free[j]]
                    residual[row] -= laws[row - count, free[j]] * state[free[j]]
            else:
                continue
            norm = broadcast(1e-300)
            for j in range(count + 1):
                norm += abs(matrix[j * rows + row])
            # A law's weights carry rounding error, which is all that is left of it on some faces.
            if row >= count:
                for j in range(count):
                    norm += 1e-6 * unit[free[j]]
            inverse = 1 / norm
            for j in range(count + 1):
                matrix[j * rows + row] *= inverse
            worst += abs(residual[row])
        steepest = broadcast(0.0)
        is_singular = _least_squares(rows, count, matrix, upper, step)
        for j in range(count):
            i = free[j]
            worst += abs(step[j])
            change = minimum(
                maximum(step[j], broadcast(-0.9 if densities[i] else -9.0)), broadcast(9.0)
            )
            state[i] = where(done > 0, state[i], state[i] + change * unit[i])
            steepest = minimum(change, steepest) if densities[i] else steepest
        falls += where(steepest <= -0.9, 1.0, 0.0)
        arrived = bits_set((worst <= CONVERGED) & (inflow == 0) & (done == 0))
        converged, singular = converged | arrived, singular | (arrived & is_singular)
        going = (worst > CONVERGED) & (inflow == 0) & (falls < MOST_FALLS)
        done = where(going, done, 1.0)
        if not bits_set(done == 0):
            break
    return int(converged), int(singular)


@helper
def _is_new(state: Rows, lane: int, densities: Mask, scales: Floats, known: Floats) -> bool:
    for row in range(len(known)):
        differs = False
        for i in range(len(densities)):
            unit = abs(known[row, i]) + (0.0 if densities[i] else scales[i])
            differs |= abs(get(state, i, lane) - known[row, i]) > SAME * unit
        if not differs:
            return False
    return True


_VECTOR, _MATRIX, _STACK = types.float64[::1], types.float64[:, ::1], types.float64[:, :, ::1]


@kernel(
    types.UniTuple(types.intp, 2)(
        *(types.intp, types.intp, _VECTOR, _MATRIX, types.boolean[::1], types.float64),
        *(_STACK, _MATRIX, _STACK, _MATRIX, _STACK, types.intp, _MATRIX, _MATRIX, types.int64[::1]),
    ),
    allocates=False,
)
def _search(
    rhs: int,
    jacobian: int,
    shared: Floats,
    parameters: Floats,
    densities: Mask,
    discrete: float,
    centres: Floats,
    scales: Floats,
    laws: Floats,
    totals: Floats,
    factors: Floats,
    cell: int,
    found: Floats,
    work: Floats,
    free: Ints,
) -> tuple[int, int]:
    """From `cell` on, while there is room. Return the next cell and the rows filled in `found`:
    each a state, its cell, and 1 if it is not isolated."""
    size, values, rows = len(densities), rows_of(work), 0
    state = rows_from(values, parameters.shape[1])
    while cell < len(centres) and rows + centres.shape[1] * MOST_ON_A_FACE <= len(found):
        for i in range(parameters.shape[1]):
            values[i] = broadcast(parameters[cell, i])
        first, own = rows, (scales[cell], laws[cell], totals[cell])
        for face in range(centres.shape[1]):
            count = 0
            for i in range(size):
                free[count] = i
                count += not (densities[i] and centres[cell, face, i] == 0)
            before, turn, degenerate = rows, 0, 0
            while turn <= rows - before < MOST_ON_A_FACE and degenerate < 2:
                centre = found[before + turn - 1] if turn else centres[cell, face]
                for lane in range(WIDTH):
                    for i in range(size):
                        factor = factors[min(turn, 1), lane, i]
                        shift = (factor - 1 / factor) / 2 * (abs(centre[i]) + scales[cell, i])
                        put(
                            state,
                            i,
                            lane,
                            centre[i] * factor if densities[i] else centre[i] + shift,
                        )
                converged, singular = _newton(
                    rhs, jacobian, shared, values, densities, discrete, free[:count], *own, state
                )
                for lane in range(WIDTH):
                    has_room = rows - before < MOST_ON_A_FACE and converged >> lane & 1
                    if has_room and _is_new(
                        state, lane, densities, scales[cell], found[first:rows]
                    ):
                        for i in range(size):
                            found[rows, i] = get(state, i, lane)
                        found[rows, size], found[rows, size + 1] = cell, singular >> lane & 1
                        degenerate, rows = degenerate + (singular >> lane & 1), rows + 1
                turn += 1
            # One singular point alone is a bifurcation.
            for row in range(before, rows if degenerate < 2 else before):
                found[row, size + 1] = 0
        cell += 1
    return cell, rows
