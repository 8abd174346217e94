"""`integrate` for one cell of a stiff flow, by SciPy's LSODA."""

import threading
import warnings
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.ode.flow import FLOOR, NEGLIGIBLE, Ending, Flow, Section

# Some SciPy releases keep LSODA's state in globals.
_ONE_AT_A_TIME = threading.Lock()


def integrate_stiff(
    flow: Flow,
    cell: int,
    state: Floats,
    clock: Array,
    section: Section | None,
    times: Floats,
    samples: Floats,
) -> None:
    with _ONE_AT_A_TIME, warnings.catch_warnings(), np.errstate(all="ignore"):
        # Its complaints come back as the cell's ending.
        warnings.filterwarnings("ignore", "lsoda")
        clock["ending"] = _advance(flow, cell, state, clock, section, times, samples)
    for values in (state, samples):
        np.maximum(values, np.where(flow.offsets == 0, 0, -np.inf), out=values)


def _advance(
    flow: Flow,
    cell: int,
    state: Floats,
    clock: Array,
    section: Section | None,
    times: Floats,
    samples: Floats,
) -> Ending:
    slope = flow.slope_function(cell)

    def ahead(y: Floats) -> float:
        """Positive before the section."""
        if section is None:
            return 0.0
        return (slope(y) if section.of_slope else y)[section.variable] * (2 * section.falling - 1)

    solver = _solver(flow, cell, state, clock)
    groups = np.array([0, *flow.group_ends[:-1]])
    sums, was_ahead = np.add.reduceat(state, groups), ahead(state) > 0
    sample = int(np.searchsorted(times, solver.t))
    if sample < len(times) and times[sample] == solver.t:
        samples[sample] = state
    time, steps_left, ending = solver.t, float(clock["steps_left"]), None
    while ending is None:
        solver.step()
        steps_left -= 1
        if solver.status == "failed" or not np.isfinite(solver.y).all():
            # LSODA accepts a step that overflows. Starting afresh makes its steps short again.
            if time == clock["time"]:
                ending = Ending.OUT_OF_STEPS
            clock["time"] = time
            solver = _solver(flow, cell, state, clock)
            continue
        time, state[:] = solver.t, solver.y
        before, sums = sums, np.add.reduceat(state, groups)
        is_ahead = ahead(state) > 0
        if was_ahead and not is_ahead:
            time, ending = _crossing_time(solver, ahead), Ending.AT_SECTION
            state[:] = solver.dense_output()(time)
        elif (state > flow.ceilings).any():
            ending = Ending.ABOVE
        elif flow.group_ends and sums.min() < FLOOR and (before[sums < FLOOR] >= FLOOR).any():
            ending = Ending.BELOW
        elif solver.status == "finished":
            ending = Ending.AT_END
        elif steps_left <= 0:
            ending = Ending.OUT_OF_STEPS
        if sample < len(times) and times[sample] <= time:
            passed = slice(sample, sample := int(np.searchsorted(times, time, side="right")))
            samples[passed] = solver.dense_output()(times[passed]).T
        was_ahead = is_ahead
    clock["time"], clock["steps_left"] = time, steps_left
    return ending


def _solver(flow: Flow, cell: int, state: Floats, clock: Array) -> Any:
    slope, size = flow.slope_function(cell), len(state)
    floors = flow.offsets + 1e20 * NEGLIGIBLE

    def jacobian(time: float, y: Floats) -> Floats:
        nudges = 1e-7 * (floors + abs(y))
        slopes = flow.slopes(np.vstack([y + np.diag(nudges), y]), np.full(size + 1, cell))
        return (slopes[:-1] - slopes[-1]).T / nudges

    # A multistep method's errors add up faster than those of the 8th-order pair.
    rtol = max(float(clock["rtol"]) / 10, 1e-13)
    start, end = float(clock["time"]), float(clock["end"])
    # It begins with an explicit method, and gives up if its own guess at a step is far too long.
    fastest = np.nanmax(abs(np.diag(jacobian(start, state))), initial=1.0)
    span = {"t0": start, "t_bound": end, "first_step": min(0.1 / fastest, end - start) or None}
    tolerances = {"rtol": rtol, "atol": rtol * floors}
    return LSODA(lambda time, y: slope(y), y0=state.copy(), jac=jacobian, **span, **tolerances)


def _crossing_time(solver: Any, ahead: Any) -> float:
    path = solver.dense_output()
    if ahead(path(solver.t_old)) <= 0:
        return solver.t_old
    if ahead(path(solver.t)) > 0:
        return solver.t
    return brentq(lambda time: ahead(path(time)), solver.t_old, solver.t, xtol=1e-14)
