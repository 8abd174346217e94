"""Small systems with known behaviour, for testing what is written against any right-hand side."""

from functools import cache, partial

import numpy as np

from popvar.numerics.ode.flow import Flow, new_clocks, right_hand_side
from popvar.numerics.ode.integrator import integrate
from popvar.numerics.simd.lanes import broadcast, exp

compiled = cache(right_hand_side)


def flow_of(rhs, jacobian, parameters, offsets, ceiling=np.inf, **more):
    parameters, offsets = np.array(parameters, dtype=float), np.array(offsets, dtype=float)
    constants = np.zeros(1), np.ascontiguousarray(parameters.reshape(len(parameters), -1))
    limits = offsets, np.full(len(offsets), ceiling)
    return Flow(compiled(rhs), partial(compiled, jacobian), *constants, *limits, **more)


def _oscillator(size, shared, cell, state, slope):
    """Van der Pol's with damping cell[0]; harmonic at 0."""
    slope[0] = state[1]
    slope[1] = cell[0] * (1 - state[0] * state[0]) * state[1] - state[0]


def _oscillator_jacobian(size, shared, cell, state, out):
    out[0], out[1] = broadcast(0.0), broadcast(1.0)
    out[2], out[3] = -2 * cell[0] * state[0] * state[1] - 1, cell[0] * (1 - state[0] * state[0])


def _growth(size, shared, cell, state, slope):
    """y' = r·y + q·y², and a second variable that integrates exp(y)."""
    slope[0] = (cell[0] + cell[1] * state[0]) * state[0]
    slope[1] = shared[0] * exp(state[0])


def _growth_jacobian(size, shared, cell, state, out):
    out[0], out[2] = cell[0] + 2 * cell[1] * state[0], shared[0] * exp(state[0])
    out[1] = out[3] = broadcast(0.0)


def _robertson(size, shared, cell, y, slope):
    slow, middle, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]
    slope[0], slope[1], slope[2] = middle - slow, slow - middle - fast, fast


def _robertson_jacobian(size, shared, cell, y, out):
    out[0], out[1], out[2] = broadcast(-0.04), 1e4 * y[2], 1e4 * y[1]
    out[6], out[7], out[8] = broadcast(0.0), 6e7 * y[1], broadcast(0.0)
    for j in range(3):
        out[3 + j] = 0 - out[j] - out[6 + j]


def _follower(size, shared, cell, y, slope):
    """y[1] relaxes at the rate cell[0] to exp(−y[0]²), and y[0] is the time."""
    target = exp(0 - y[0] * y[0])
    slope[0], slope[1] = broadcast(1.0), cell[0] * (target - y[1]) - 2 * y[0] * target


def _follower_jacobian(size, shared, cell, y, out):
    out[0] = out[1] = broadcast(0.0)
    out[2] = (4 * y[0] * y[0] - 2 * cell[0] * y[0] - 2) * exp(0 - y[0] * y[0])
    out[3] = 0 - cell[0]


def oscillators(damping):
    return flow_of(_oscillator, _oscillator_jacobian, damping, [1, 1])


def growths(rates):
    return flow_of(_growth, _growth_jacobian, rates, [0, 1], 1e100, group_ends=(1,))


def robertson():
    return flow_of(_robertson, _robertson_jacobian, [0], [0, 0, 0])


def followers(rates):
    return flow_of(_follower, _follower_jacobian, rates, [1, 1])


def van_der_pol(damping):
    return lambda t, y: [y[1], damping * (1 - y[0] ** 2) * y[1] - y[0]]


def run(flow, start, end, rtol=1e-10, steps=1e6, times=None, stiff=False, **records):
    """The final states, the clocks and the samples."""
    cells = len(flow.parameters)
    states = np.array(np.broadcast_to(start, (cells, len(flow.offsets))), dtype=float, order="C")
    clocks = new_clocks(cells, end, rtol, steps)
    clocks["stiff"] = stiff
    samples = None if times is None else np.full((cells, len(times), states.shape[1]), np.nan)
    integrate(flow, states, clocks, times=times, samples=samples, **records)
    return states, clocks, samples


def fixed_steps(flow, start, h, count, inside=None, stiff=False):
    """Force the step by setting it anew before each one, with a tolerance that rejects none."""
    states, clocks = np.array([start], dtype=float), new_clocks(1, 0, 1e3, 1e6)
    clocks["stiff"] = stiff
    times = np.array([] if inside is None else [inside])
    samples = np.full((1, len(times), len(start)), np.nan)
    for step in range(1, count + 1):
        clocks["step"], clocks["end"] = 2 * h, step * h
        integrate(flow, states, clocks, times=times, samples=samples)
    assert clocks["steps_left"] == 1e6 - count
    return states[0], samples[0]
