"""Small systems with known behaviour, for testing what is written against any right-hand side."""

import numpy as np

from popvar.numerics.ode.flow import Flow, new_clocks, right_hand_side
from popvar.numerics.ode.integrator import integrate
from popvar.numerics.simd.lanes import exp


def _oscillator(size, shared, cell, state, slope):
    """Van der Pol's with damping cell[0]; harmonic at 0."""
    slope[0] = state[1]
    slope[1] = cell[0] * (1 - state[0] * state[0]) * state[1] - state[0]


def _growth(size, shared, cell, state, slope):
    """y' = r·y + q·y², and a second variable that integrates exp(y)."""
    slope[0] = (cell[0] + cell[1] * state[0]) * state[0]
    slope[1] = shared[0] * exp(state[0])


OSCILLATOR, GROWTH = right_hand_side(_oscillator), right_hand_side(_growth)


def oscillators(damping, stiff=False):
    parameters = np.array(damping, dtype=float).reshape(-1, 1)
    return Flow(OSCILLATOR, np.zeros(1), parameters, np.ones(2), np.full(2, np.inf), stiff=stiff)


def growths(rates, stiff=False):
    parameters, limits = np.array(rates, dtype=float), (np.array([0.0, 1]), np.full(2, 1e100))
    return Flow(GROWTH, np.zeros(1), parameters, *limits, group_ends=(1,), stiff=stiff)


def run(flow, start, end, rtol=1e-10, steps=1e6, times=None, section=None):
    """The final states, the clocks and the samples."""
    cells = len(flow.parameters)
    states = np.array(np.broadcast_to(start, (cells, len(flow.offsets))), dtype=float, order="C")
    clocks = new_clocks(cells, end, rtol, steps)
    samples = None if times is None else np.full((cells, len(times), states.shape[1]), np.nan)
    integrate(flow, states, clocks, times=times, samples=samples, section=section)
    return states, clocks, samples
