"""The right-hand side, in densities for simulation and in logarithms for cycles of any depth."""

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.numerics.arrays import Floats
from popvar.numerics.flow import Flow, right_hand_side
from popvar.numerics.jit import inline
from popvar.numerics.lanes import Lanes, Rows, exp, rows_from, spread

CEILING = 1e100

# A cell's parameters: these, then a and s for each class, then the matrices that are its own.
SATURATION, EFFICIENCY, MORTALITY, CROWDING, PREY_UNIT, PREDATOR_UNIT, ATTACK = range(7)
# The shared constants: these flags, then the matrices that are shared.
SHARES_MATRICES, MIXES, MATRICES = range(3)
# In logarithms, the state is the prey's share in each class, then these, counted from its end.
LOG_PREY, LOG_PREDATOR = -2, -1


@inline
def _add_product(n: int, matrix: Rows, first: int, prey: Rows, out: Rows) -> None:
    """Add matrix · prey to `out`. The entries may be plain numbers or lanes."""
    # Four rows at a time load each density once for four sums, which do not wait on each other.
    for i in range(0, n - 3, 4):
        one, two, three, four = out[i], out[i + 1], out[i + 2], out[i + 3]
        for j in range(n):
            entry, density = first + i * n + j, prey[j]
            one += matrix[entry] * density
            two += matrix[entry + n] * density
            three += matrix[entry + 2 * n] * density
            four += matrix[entry + 3 * n] * density
        out[i], out[i + 1], out[i + 2], out[i + 3] = one, two, three, four
    for i in range(n - n % 4, n):
        total = out[i]
        for j in range(n):
            total += matrix[first + i * n + j] * prey[j]
        out[i] = total


@inline
def _add_matrix(which: int, n: int, shared: Rows, cell: Rows, prey: Rows, out: Rows) -> None:
    """`which` is 0 for births and 1 for mixing."""
    if shared[SHARES_MATRICES]:
        _add_product(n, shared, MATRICES + which * n * n, prey, out)
    else:
        _add_product(n, cell, ATTACK + 2 * n + which * n * n, prey, out)


@inline
def _rates(
    n: int, shared: Rows, cell: Rows, prey: Rows, unit: Lanes, predator: Lanes, out: Rows
) -> tuple[Lanes, Lanes]:
    """Births less predation, for densities `unit` · `prey`, in that unit.

    Returns the sum of `prey`, and the predator's growth rate.
    """
    attack, weights = rows_from(cell, ATTACK), rows_from(cell, ATTACK + n)
    total, exposed, weighted = prey[0], attack[0] * prey[0], weights[0] * prey[0]
    out[0] = spread(0.0)
    for i in range(1, n):
        total += prey[i]
        exposed += attack[i] * prey[i]
        weighted += weights[i] * prey[i]
        out[i] = spread(0.0)
    searching = 1 / (1 + cell[SATURATION] * unit * weighted)
    _add_matrix(0, n, shared, cell, prey, out)
    room, pressure = 1 - cell[CROWDING] * unit * total, predator * searching
    for i in range(n):
        out[i] = room * out[i] - attack[i] * prey[i] * pressure
    return total, cell[EFFICIENCY] * unit * exposed * searching - cell[MORTALITY]


def _in_densities(size: int, shared: Rows, cell: Rows, state: Rows, slope: Rows) -> None:
    n = size - 1
    # The chapter's two cohorts get a copy without loops.
    if n == 2:
        _, growth = _rates(2, shared, cell, state, spread(1.0), state[2], slope)
    else:
        _, growth = _rates(n, shared, cell, state, spread(1.0), state[n], slope)
    slope[n] = growth * state[n]
    if shared[MIXES]:
        _add_matrix(1, n, shared, cell, state, slope)


def _in_logarithms(size: int, shared: Rows, cell: Rows, state: Rows, slope: Rows) -> None:
    n = size - 2
    prey, predator = cell[PREY_UNIT] * exp(state[n]), cell[PREDATOR_UNIT] * exp(state[n + 1])
    total, slope[n + 1] = _rates(n, shared, cell, state, prey, predator, slope)
    growth = slope[0]
    for i in range(1, n):
        growth += slope[i]
    slope[n] = growth = growth / total
    for i in range(n):
        slope[i] -= growth * state[i]
    if shared[MIXES]:
        _add_matrix(1, n, shared, cell, state, slope)


IN_DENSITIES, IN_LOGARITHMS = right_hand_side(_in_densities), right_hand_side(_in_logarithms)


def density_flow(community: Community) -> Flow:
    """The state is each prey class, then the predator."""
    n, ones = community.classes, np.ones(community.cells)
    limits = (np.zeros(n + 1), np.full(n + 1, CEILING), (n, n + 1))
    stiff = community.mixing is not None
    return Flow(IN_DENSITIES, *_constants(community, ones, ones), *limits, stiff)


def log_flow(community: Community, prey: Floats, predator: Floats, ceilings: Floats) -> Flow:
    """Total prey and predator are logarithms of their ratios to `prey` and `predator`."""
    n = community.classes
    limits = (np.r_[np.full(n, 1e-4), 1.0, 1.0], np.r_[np.full(n, np.inf), ceilings], ())
    stiff = community.mixing is not None
    return Flow(IN_LOGARITHMS, *_constants(community, prey, predator), *limits, stiff)


def _constants(community: Community, prey: Floats, predator: Floats) -> tuple[Floats, Floats]:
    c = community
    matrices = [m.reshape(len(m), -1) for m in (c.births, c.mixing) if m is not None]
    shares = all(len(matrix) == 1 for matrix in matrices)
    own = [] if shares else [np.broadcast_to(m, (c.cells, m.shape[1])) for m in matrices]
    shared = np.concatenate([[shares, c.mixing is not None], *(m[0] for m in matrices if shares)])
    scalars = (c.saturation, c.efficiency, c.mortality, c.crowding, prey, predator)
    parameters = np.column_stack([*scalars, c.attack, c.weights, *own])
    return shared.astype(float), np.ascontiguousarray(parameters)
