"""Systems whose bifurcations are known in closed form."""

import numpy as np

from popvar.numerics.continuation.bifurcations import Portrait
from popvar.numerics.continuation.curve_search import Box
from popvar.numerics.continuation.family import Orbiting, Systems
from popvar.numerics.simd.lanes import broadcast, exp
from tests.numerics.flows import flow_of

LAG = 0.01
"""The decay rate of a third variable, so slow that only Newton's method can settle it."""


def _bautin(size, shared, cell, state, slope):
    """r' = r·(β1 + β2·r² − r⁴), turning once in 2π."""
    square = state[1] * state[1] + state[2] * state[2]
    growth = cell[0] + (cell[1] - square) * square
    slope[0] = LAG * (square - state[0])
    slope[1] = growth * state[1] - state[2]
    slope[2] = growth * state[2] + state[1]


def _rosenzweig_macarthur(size, shared, cell, state, slope):
    """In logarithms of the ratios to the equilibrium, which is cell[2] and cell[3]."""
    prey, predator = cell[2] * exp(state[0]), cell[3] * exp(state[1])
    slope[0] = 1 - prey / cell[0] - predator / (1 + prey)
    slope[1] = prey / (1 + prey) - cell[1]


def _bautin_jacobian(size, shared, cell, state, out):
    x, y = state[1], state[2]
    square = x * x + y * y
    growth, change = cell[0] + (cell[1] - square) * square, 2 * (cell[1] - 2 * square)
    out[0], out[1], out[2] = broadcast(-LAG), 2 * LAG * x, 2 * LAG * y
    out[3], out[4], out[5] = broadcast(0.0), growth + change * x * x, change * x * y - 1
    out[6], out[7], out[8] = broadcast(0.0), change * x * y + 1, growth + change * y * y


def _rosenzweig_macarthur_jacobian(size, shared, cell, state, out):
    prey, predator = cell[2] * exp(state[0]), cell[3] * exp(state[1])
    out[2], out[3] = prey / (1 + prey) / (1 + prey), broadcast(0.0)
    out[0], out[1] = predator * out[2] - prey / cell[0], 0 - predator / (1 + prey)


BAUTIN = _bautin, _bautin_jacobian
ROSENZWEIG_MACARTHUR = _rosenzweig_macarthur, _rosenzweig_macarthur_jacobian


def _orbiting(equations, parameters, size):
    flow = flow_of(*equations, parameters, np.ones(size))
    return Orbiting(flow, np.zeros((len(parameters), size)), np.eye(size)[:-2])


def bautin(betas, lows, highs):
    """`betas` gives β1 and β2 from the window's parameters."""

    def family(values):
        parameters = np.column_stack(np.broadcast_arrays(*betas(*values.T)))

        def slope(states):
            lagging, x, y = np.moveaxis(states, -1, 0)
            square = x * x + y * y
            growth = parameters[:, :1] + (parameters[:, 1:] - square) * square
            return np.stack([LAG * (square - lagging), growth * x - y, growth * y + x], axis=-1)

        rest = np.zeros((len(values), 3))
        systems = Systems(rest, slope, rest + 1, lambda: _orbiting(BAUTIN, parameters, 3))
        yield np.arange(len(values)), systems

    return Portrait(family, Box(np.array(lows, float), np.array(highs, float)), 2.0)


def rosenzweig_macarthur(lows, highs):
    """Over the carrying capacity and the predator's mortality."""

    def family(values):
        rows = np.flatnonzero(values[:, 1] / (1 - values[:, 1]) < values[:, 0])
        capacity, mortality = values[rows].T
        prey = mortality / (1 - mortality)
        rest = np.column_stack([prey, (1 - prey / capacity) * (1 + prey)])

        def slope(states):
            x, y = np.moveaxis(states, -1, 0)
            eaten = x * y / (1 + x)
            rates = x * (1 - x / capacity[:, None]) - eaten, eaten - mortality[:, None] * y
            return np.stack(rates, axis=-1)

        parameters = np.column_stack([capacity, mortality, rest])
        if rows.size:
            yield (
                rows,
                Systems(rest, slope, rest, lambda: _orbiting(ROSENZWEIG_MACARTHUR, parameters, 2)),
            )

    return Portrait(family, Box(np.array(lows, float), np.array(highs, float)), 100.0)
