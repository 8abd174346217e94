"""The right-hand side, in densities for simulation and in logarithms for cycles of any depth."""

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.numerics.arrays import Floats
from popvar.numerics.ode.flow import Flow, right_hand_side
from popvar.numerics.simd.jit import inline
from popvar.numerics.simd.lanes import Lanes, Rows, broadcast, exp, less_product, rows_from

CEILING = 1e100
# Without a carrying capacity, an orbit that passes these multiples of the equilibrium is unbounded.
PREY_CEILING, PREDATOR_CEILING = 1e30, 200.0

# A cell's parameters: these, then a and b·s for each class, then the matrices that are its own.
EFFICIENCY, MORTALITY, CROWDING, PREY_UNIT, PREDATOR_UNIT, ATTACK = range(6)
# The shared constants: these flags, then the matrices that are shared.
SHARES_MATRICES, MIXES, MATRICES = range(3)
# In logarithms, the state is the prey's share in each class, then total prey, then the predator.
LOG_PREY = -2


@inline
def _four_rows(n: int, matrix: Rows, first: int, prey: Rows) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Each density is loaded once for four sums, which do not wait on each other."""
    one = two = three = four = broadcast(0.0)
    for j in range(n):
        one += matrix[first + j] * prey[j]
        two += matrix[first + n + j] * prey[j]
        three += matrix[first + 2 * n + j] * prey[j]
        four += matrix[first + 3 * n + j] * prey[j]
    return one, two, three, four


@inline
def _one_row(n: int, matrix: Rows, first: int, prey: Rows) -> Lanes:
    total = broadcast(0.0)
    for j in range(n):
        total += matrix[first + j] * prey[j]
    return total


@inline
def _births_less_losses(
    n: int, matrix: Rows, first: int, cell: Rows, prey: Rows, room: Lanes, risk: Lanes, out: Rows
) -> None:
    """The matrix starts at `first`, and holds plain numbers or lanes."""
    attack = rows_from(cell, ATTACK)
    for i in range(0, n - 3, 4):
        one, two, three, four = _four_rows(n, matrix, first + i * n, prey)
        out[i] = _net(one, room, attack[i] * prey[i], risk)
        out[i + 1] = _net(two, room, attack[i + 1] * prey[i + 1], risk)
        out[i + 2] = _net(three, room, attack[i + 2] * prey[i + 2], risk)
        out[i + 3] = _net(four, room, attack[i + 3] * prey[i + 3], risk)
    for i in range(n - n % 4, n):
        out[i] = _net(_one_row(n, matrix, first + i * n, prey), room, attack[i] * prey[i], risk)


@inline
def _net(births: Lanes, room: Lanes, exposed: Lanes, risk: Lanes) -> Lanes:
    # Left to the compiler, shared and own matrices might round differently.
    return less_product(births * room, exposed, risk)


@inline
def _rates(
    n: int, shared: Rows, cell: Rows, prey: Rows, unit: Lanes, predator: Lanes, out: Rows
) -> tuple[Lanes, Lanes]:
    """Births less predation, for densities `unit` · `prey`, in that unit.

    Returns the sum of `prey`, and the predator's growth rate.
    """
    attack, weights = rows_from(cell, ATTACK), rows_from(cell, ATTACK + n)
    total, exposed, weighted = prey[0], attack[0] * prey[0], weights[0] * prey[0]
    for i in range(1, n):
        total += prey[i]
        exposed += attack[i] * prey[i]
        weighted += weights[i] * prey[i]
    searching = 1 / (1 + unit * weighted)
    room, risk = 1 - cell[CROWDING] * unit * total, predator * searching
    if shared[SHARES_MATRICES]:
        _births_less_losses(n, shared, MATRICES, cell, prey, room, risk, out)
    else:
        _births_less_losses(n, cell, ATTACK + 2 * n, cell, prey, room, risk, out)
    return total, cell[EFFICIENCY] * unit * exposed * searching - cell[MORTALITY]


@inline
def _add_mixing(n: int, shared: Rows, cell: Rows, prey: Rows, out: Rows) -> None:
    for i in range(n if shared[MIXES] else 0):
        if shared[SHARES_MATRICES]:
            out[i] += _one_row(n, shared, MATRICES + (n + i) * n, prey)
        else:
            out[i] += _one_row(n, cell, ATTACK + (2 + n + i) * n, prey)


def _in_densities(size: int, shared: Rows, cell: Rows, state: Rows, slope: Rows) -> None:
    n = size - 1
    slope[n] = state[n] * _rates(n, shared, cell, state, broadcast(1.0), state[n], slope)[1]
    _add_mixing(n, shared, cell, state, slope)


def _two_densities(size: int, shared: Rows, cell: Rows, state: Rows, slope: Rows) -> None:
    """The commonest case, two classes without crowding or mixing, in half the operations."""
    one, two, predator = state[0], state[1], state[2]
    risk = predator / (1 + cell[ATTACK + 2] * one + cell[ATTACK + 3] * two)
    lost_one, lost_two = cell[ATTACK] * one * risk, cell[ATTACK + 1] * two * risk
    births = rows_from(cell, ATTACK + 4)
    slope[0] = births[0] * one - lost_one + births[1] * two
    slope[1] = births[2] * one - lost_two + births[3] * two
    slope[2] = cell[EFFICIENCY] * (lost_one + lost_two) - cell[MORTALITY] * predator


def _in_logarithms(size: int, shared: Rows, cell: Rows, state: Rows, slope: Rows) -> None:
    n = size - 2
    prey, predator = cell[PREY_UNIT] * exp(state[n]), cell[PREDATOR_UNIT] * exp(state[n + 1])
    total, slope[n + 1] = _rates(n, shared, cell, state, prey, predator, slope)
    growth = slope[0]
    for i in range(1, n):
        growth += slope[i]
    # The reciprocal need not wait for the exponentials, as a division of growth would.
    slope[n] = growth = growth * (1 / total)
    for i in range(n):
        slope[i] -= growth * state[i]
    _add_mixing(n, shared, cell, state, slope)


IN_DENSITIES, TWO_DENSITIES, IN_LOGARITHMS = map(
    right_hand_side, (_in_densities, _two_densities, _in_logarithms)
)


def density_flow(community: Community) -> Flow:
    """The state is each prey class, then the predator."""
    n, ones = community.classes, np.ones(community.cells)
    shared, parameters = _constants(community, ones, ones)
    stiff = community.mixing is not None
    rhs = TWO_DENSITIES if n == 2 and not (stiff or community.crowding.any()) else IN_DENSITIES
    return Flow(
        rhs, shared, parameters, np.zeros(n + 1), np.full(n + 1, CEILING), (n, n + 1), stiff
    )


def log_flow(community: Community, prey: Floats, predator: Floats) -> Flow:
    """Total prey and predator are logarithms of their ratios to `prey` and `predator`."""
    n = community.classes
    shared, parameters = _constants(community, prey, predator)
    offsets, ceilings = np.ones(n + 2), np.full(n + 2, np.inf)
    # A rare class may be the one that breeds. Negative weights and diffusion blur rare classes.
    offsets[:n] = 1e-100 if community.mixing is None and community.births.min() >= 0 else 1e-4
    if not community.crowding.any():
        ceilings[n:] = np.log([PREY_CEILING, PREDATOR_CEILING])
    stiff = community.mixing is not None
    return Flow(IN_LOGARITHMS, shared, parameters, offsets, ceilings, stiff=stiff)


def _constants(community: Community, prey: Floats, predator: Floats) -> tuple[Floats, Floats]:
    c = community
    matrices = [m.reshape(len(m), -1) for m in (c.births, c.mixing) if m is not None]
    shares = c.classes > 2 and all(len(matrix) == 1 for matrix in matrices)
    own = [] if shares else [np.broadcast_to(m, (c.cells, m.shape[1])) for m in matrices]
    shared = np.concatenate([[shares, c.mixing is not None], *(m[0] for m in matrices if shares)])
    scalars = (c.efficiency, c.mortality, c.crowding, prey, predator)
    parameters = np.column_stack([*scalars, c.attack, c.saturation[:, None] * c.weights, *own])
    return shared.astype(float), np.ascontiguousarray(parameters)
