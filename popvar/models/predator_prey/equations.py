"""The right-hand side, in densities for simulation and in logarithms for cycles of any depth."""

from dataclasses import replace

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.numerics.arrays import Floats
from popvar.numerics.ode.flow import Flow, right_hand_side
from popvar.numerics.simd.jit import inline
from popvar.numerics.simd.lanes import Lanes, Rows, broadcast, exp, less_product, rows_from

CEILING = 1e100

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
def _sums(n: int, cell: Rows, prey: Rows) -> tuple[Lanes, Lanes, Lanes]:
    """Of the prey: plain, by attack rate, and by how they sate the predator."""
    attack, weights = rows_from(cell, ATTACK), rows_from(cell, ATTACK + n)
    total, exposed, weighted = prey[0], attack[0] * prey[0], weights[0] * prey[0]
    for i in range(1, n):
        total += prey[i]
        exposed += attack[i] * prey[i]
        weighted += weights[i] * prey[i]
    return total, exposed, weighted


@inline
def _rates(
    n: int, shared: Rows, cell: Rows, prey: Rows, unit: Lanes, predator: Lanes, out: Rows
) -> tuple[Lanes, Lanes]:
    """Births less predation, for densities `unit` · `prey`, in that unit.

    Returns the sum of `prey`, and the predator's growth rate.
    """
    total, exposed, weighted = _sums(n, cell, prey)
    searching = 1 / (1 + unit * weighted)
    room, risk = 1 - cell[CROWDING] * unit * total, predator * searching
    if shared[SHARES_MATRICES]:
        _births_less_losses(n, shared, MATRICES, cell, prey, room, risk, out)
    else:
        _births_less_losses(n, cell, ATTACK + 2 * n, cell, prey, room, risk, out)
    return total, cell[EFFICIENCY] * unit * exposed * searching - cell[MORTALITY]


@inline
def _add_product(n: int, matrix: Rows, first: int, prey: Rows, out: Rows) -> None:
    for i in range(0, n - 3, 4):
        sums = _four_rows(n, matrix, first + i * n, prey)
        for row in range(4):
            out[i + row] += sums[row]
    for i in range(n - n % 4, n):
        out[i] += _one_row(n, matrix, first + i * n, prey)


@inline
def _add_mixing(n: int, shared: Rows, cell: Rows, prey: Rows, out: Rows) -> None:
    if shared[MIXES] and shared[SHARES_MATRICES]:
        _add_product(n, shared, MATRICES + n * n, prey, out)
    elif shared[MIXES]:
        _add_product(n, cell, ATTACK + (2 + n) * n, prey, out)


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


@inline
def _entry(index: int, n: int, shared: Rows, cell: Rows) -> Lanes:
    """Of M and then L, row after row."""
    if shared[SHARES_MATRICES]:
        return broadcast(shared[MATRICES + index])
    return cell[ATTACK + 2 * n + index]


@inline
def _add_mixing_matrix(n: int, size: int, shared: Rows, cell: Rows, out: Rows) -> None:
    for i in range(n if shared[MIXES] else 0):
        for j in range(n):
            out[i * size + j] += _entry((n + i) * n + j, n, shared, cell)


@inline
def _derivatives(
    n: int, size: int, shared: Rows, cell: Rows, prey: Rows, unit: Lanes, predator: Lanes, out: Rows
) -> None:
    """Those of `_rates`, by `prey` and, in the last column, the predator. Its growth goes last."""
    attack, weights = rows_from(cell, ATTACK), rows_from(cell, ATTACK + n)
    total, exposed, weighted = _sums(n, cell, prey)
    searching, crowding = 1 / (1 + unit * weighted), cell[CROWDING] * unit
    room, risk = 1 - crowding * total, predator * searching
    last = rows_from(out, (size - 1) * size)
    for i in range(n):
        row, eaten = rows_from(out, i * size), attack[i] * prey[i] * searching
        minus_births = broadcast(0.0)
        for j in range(n):
            minus_births = less_product(minus_births, _entry(i * n + j, n, shared, cell), prey[j])
        crowded, sated = crowding * minus_births, eaten * risk * unit
        for j in range(n):
            others = crowded + sated * weights[j]
            row[j] = less_product(others, _entry(i * n + j, n, shared, cell), 0 - room)
        row[i] -= risk * attack[i]
        row[size - 1] = 0 - eaten
        marginal = attack[i] - unit * searching * exposed * weights[i]
        last[i] = cell[EFFICIENCY] * unit * searching * marginal


def _jacobian_in_densities(size: int, shared: Rows, cell: Rows, state: Rows, out: Rows) -> None:
    n = size - 1
    _derivatives(n, size, shared, cell, state, broadcast(1.0), state[n], out)
    _add_mixing_matrix(n, size, shared, cell, out)
    last = rows_from(out, n * size)
    for j in range(n):
        last[j] *= state[n]
    _, exposed, weighted = _sums(n, cell, state)
    last[n] = cell[EFFICIENCY] * exposed / (1 + weighted) - cell[MORTALITY]


def _jacobian_in_logarithms(size: int, shared: Rows, cell: Rows, state: Rows, out: Rows) -> None:
    n = size - 2
    prey, predator = cell[PREY_UNIT] * exp(state[n]), cell[PREDATOR_UNIT] * exp(state[n + 1])
    _derivatives(n, size, shared, cell, state, prey, predator, out)
    # The row of total prey holds the rates until their derivatives are known.
    of_total, last = rows_from(out, n * size), rows_from(out, (n + 1) * size)
    total, _ = _rates(n, shared, cell, state, prey, predator, of_total)
    per_total, growth = 1 / total, broadcast(0.0)
    # More prey in all is more in every class.
    last[n], last[n + 1] = _one_row(n, last, 0, state), broadcast(0.0)
    for i in range(n):
        row = rows_from(out, i * size)
        row[n], row[n + 1] = _one_row(n, row, 0, state) - of_total[i], row[n + 1] * predator
        growth += of_total[i] * per_total
    for j in range(size):
        change = 0 - growth if j < n else broadcast(0.0)
        for i in range(n):
            change += out[i * size + j]
        of_total[j] = change * per_total
    for i in range(n):
        row = rows_from(out, i * size)
        for j in range(size):
            row[j] -= state[i] * of_total[j]
        row[i] -= growth
    _add_mixing_matrix(n, size, shared, cell, out)


IN_DENSITIES, TWO_DENSITIES, IN_LOGARITHMS, DENSITY_JACOBIAN, LOG_JACOBIAN = map(
    right_hand_side,
    (
        _in_densities,
        _two_densities,
        _in_logarithms,
        _jacobian_in_densities,
        _jacobian_in_logarithms,
    ),
)


def density_flow(community: Community) -> Flow:
    """The state is each prey class, then the predator."""
    n, ones = community.classes, np.ones(community.cells)
    crowded = community.crowding.any()
    if community.mixing is not None and not crowded:
        # One product of a matrix and a vector, in place of two.
        community = replace(community, births=community.births + community.mixing, mixing=None)
    rhs = TWO_DENSITIES if n == 2 and not crowded else IN_DENSITIES
    shared, parameters = _constants(community, ones, ones)
    ceilings = np.full((community.cells, n + 1), CEILING)
    ceilings[:, n] = np.minimum(community.largest_predator, CEILING)
    limits = np.zeros(n + 1), ceilings, (n, n + 1)
    return Flow(rhs, lambda: DENSITY_JACOBIAN, shared, parameters, *limits, dense=True)


def log_flow(community: Community, prey: Floats, predator: Floats, bounded: bool = True) -> Flow:
    """Total prey and predator are logarithms of their ratios to `prey` and `predator`."""
    n = community.classes
    shared, parameters = _constants(community, prey, predator)
    offsets, ceilings = np.ones(n + 2), np.full((community.cells, n + 2), np.inf)
    # A rare class may be the one that breeds, so it keeps its relative accuracy. Under negative
    # weights or diffusion it is a difference of large terms, and can have only an absolute one.
    offsets[:n] = 1e-100 if community.mixing is None and community.births.min() >= 0 else 1e-4
    ceilings[:, n:] = np.log(CEILING)
    if bounded:
        ceilings[:, n] = np.log(np.maximum(_point_of_no_return(community) / prey, 30))
        ceilings[:, n + 1] = np.log(community.largest_predator / predator)
    functions = IN_LOGARITHMS, lambda: LOG_JACOBIAN
    return Flow(*functions, shared, parameters, offsets, ceilings, dense=True)


def _point_of_no_return(community: Community) -> Floats:
    """The total prey after which each outbreak is larger than the last; inf with a capacity.

    After a peak Z ≫ r/(ω·a) the predator is so rare that, once saturated, it needs long to catch
    up. Prey meanwhile grow from 1/(b·s) by at least exp(b·Z/contrast), which soon exceeds Z.
    With next to no saturation, outbreaks grow or shrink by a constant factor.
    """
    c, least = community, community.attack.min(axis=1)
    contrast = (c.attack / c.weights).max(axis=1) / least
    with np.errstate(divide="ignore"):
        sating = (5 + 1.5 * np.log(contrast * c.weights.max(axis=1))) * contrast / c.saturation
    unit = (c.births.sum(axis=1).max(axis=1) + c.mortality) / (c.efficiency * least)
    return np.where(c.crowding > 0, np.inf, np.clip(sating, 30 * unit, 1e7 * unit))


def _constants(community: Community, prey: Floats, predator: Floats) -> tuple[Floats, Floats]:
    c = community
    matrices = [m.reshape(len(m), -1) for m in (c.births, c.mixing) if m is not None]
    shares = c.classes > 2 and all(len(matrix) == 1 for matrix in matrices)
    own = [] if shares else [np.broadcast_to(m, (c.cells, m.shape[1])) for m in matrices]
    shared = np.concatenate([[shares, c.mixing is not None], *(m[0] for m in matrices if shares)])
    scalars = (c.efficiency, c.mortality, c.crowding, prey, predator)
    parameters = np.column_stack([*scalars, c.attack, c.saturation[:, None] * c.weights, *own])
    return shared.astype(float), np.ascontiguousarray(parameters)
