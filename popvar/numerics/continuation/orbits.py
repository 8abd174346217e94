"""Turns around an equilibrium, from the section on which the last variable falls through 0.

A start on the section is an amplitude x, which puts the variable before the last at −x, and the
other variables. Solving for others that a turn leaves unchanged gives a return map of x alone.
"""

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.continuation.family import Orbiting
from popvar.numerics.ode.flow import Ending, Flow, new_clocks
from popvar.numerics.ode.integrator import Section, integrate
from popvar.numerics.ode.monitor import Monitor

MOST_STEPS = 50_000
PLAIN_TURNS, MOST_TURNS = 5, 20


def _run_to_section(flow: Flow, states: Floats, clocks: Array, cells: Ints, falling: bool) -> Ints:
    """Advance cells in place. Return those that reach the section."""
    section = Section.new(states, -1, 0.0, 1, falling)
    integrate(flow, states, clocks, cells, section=section)
    cells = cells[clocks["ending"][cells] == Ending.AT_SECTION]
    crossings = section.crossings[cells, 0]
    states[cells], clocks["time"][cells] = crossings[:, :-1], crossings[:, -1]
    return cells


def run_turn(flow: Flow, states: Floats, clocks: Array, cells: Ints) -> Ints:
    """Take cells once around, from the section back to it. Return those that get there."""
    # A start whose other variables are unsettled may rise a little before it falls.
    rising = flow.slopes(states[cells], cells)[:, -1] >= 0
    if rising.any():
        risen = _run_to_section(flow, states, clocks, cells[rising], falling=False)
        cells = np.concatenate([cells[~rising], risen])
    return _run_to_section(flow, states, clocks, cells, falling=True)


def measure_cycles(flow: Flow, starts: Floats, cells: Ints, rtol: float) -> Floats:
    """Columns: the period, then the least and most of each of the last two variables."""
    found, states = np.full((len(starts), 5), np.nan), starts.copy()
    clocks = new_clocks(len(starts), np.inf, rtol, MOST_STEPS)
    cells = run_turn(flow, states, clocks, cells)
    found[cells, 0] = clocks["time"][cells]
    monitor = Monitor.new(len(starts), np.zeros(starts.shape[1], dtype=bool))
    clocks = new_clocks(len(starts), found[:, 0], rtol, 2 * MOST_STEPS)
    integrate(flow, states, clocks, cells, monitor=monitor)
    found[cells, 1::2], found[cells, 2::2] = monitor.lows[cells, -2:], monitor.highs[cells, -2:]
    return found


def settle(orbiting: Orbiting, amplitudes: Floats, rtol: float) -> tuple[Floats, Floats]:
    """What a turn adds to each amplitude, and the starts that give it; NaN if there are none."""
    starts, gains = orbiting.rest.copy(), np.full(len(amplitudes), np.nan)
    starts[:, -2] = -amplitudes
    rows, others = np.arange(len(starts)), orbiting.others
    inverses = None
    for turn in range(MOST_TURNS):
        ends = _turn(orbiting.flow, rows, starts[rows], rtol)
        drift = (ends - starts[rows]) @ others.T
        size = abs(drift).max(axis=1, initial=0) + 0 * ends[:, -1]
        settled = size <= 10 * rtol
        gains[rows[settled]] = starts[rows[settled], -2] - ends[settled, -2]
        going = size > 10 * rtol
        if not (rows := rows[going]).size:
            break
        # Most systems forget their start within a turn or two. The rest need Newton's method.
        if turn == PLAIN_TURNS:
            slopes = _slopes(orbiting.flow, rows, starts[rows], others, min(rtol, 1e-9))
            inverses = np.full((len(starts), len(others), len(others)), np.nan)
            inverses[rows] = np.linalg.inv(np.eye(len(others)) - np.nan_to_num(slopes))
        steps = drift[going]
        if inverses is not None:
            steps = (inverses[rows] @ steps[:, :, None])[:, :, 0]
        starts[rows] += steps @ others
    starts[np.isnan(gains)] = np.nan
    return gains, starts


def multipliers(orbiting: Orbiting, starts: Floats, rtol: float) -> Array:
    """A cycle's Floquet multipliers without the trivial one, from the largest in size."""
    directions = np.vstack([orbiting.others, np.eye(starts.shape[1])[-2]])
    slopes = _slopes(orbiting.flow, np.arange(len(starts)), starts, directions, rtol)
    known = np.isfinite(slopes).all(axis=(1, 2))
    values = np.full(slopes.shape[:2], complex(np.nan, np.nan))
    values[known] = np.linalg.eigvals(slopes[known])
    return np.take_along_axis(values, np.argsort(-abs(values), axis=1, kind="stable"), axis=1)


def _slopes(flow: Flow, rows: Ints, starts: Floats, directions: Floats, rtol: float) -> Floats:
    """The return map's Jacobian within the span of `directions`, by central differences."""
    nudges = 1e-5 + 1e-4 * abs(starts[:, -2:-1] * directions[:, -2])
    offsets = nudges[:, :, None] * directions
    nudged = np.stack([starts[:, None] + offsets, starts[:, None] - offsets], axis=1)
    cells = np.repeat(rows, 2 * len(directions))
    ends = _turn(flow, cells, nudged.reshape(len(cells), -1), rtol).reshape(nudged.shape)
    return ((ends[:, 0] - ends[:, 1]) / (2 * nudges[:, :, None]) @ directions.T).transpose(0, 2, 1)


def _turn(flow: Flow, rows: Ints, starts: Floats, rtol: float) -> Floats:
    """Where each start, in the system of its row, comes back to the section; NaN if it does not."""
    own, states = flow.take(rows), np.array(starts, order="C")
    clocks, ends = new_clocks(len(rows), np.inf, rtol, MOST_STEPS), np.full(starts.shape, np.nan)
    back = run_turn(own, states, clocks, np.flatnonzero(np.isfinite(starts[:, 0])))
    ends[back] = states[back]
    return ends
