"""Whether an orbit of a flow has come to an equilibrium, and what kind."""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.dynamics.equilibria import (
    eigenvalues,
    newton_steps,
    restrict,
    solve_each,
    solve_equilibria,
)
from popvar.numerics.dynamics.space import Space, length
from popvar.numerics.ode.flow import Flow

NEAR = 0.02


@dataclass(frozen=True)
class Rest:
    """For the `rows` that are near an equilibrium."""

    rows: Ints
    points: Floats
    distances: Floats
    slopes: Floats
    """Of the fading variables."""
    growth: Floats
    """The largest real part of an eigenvalue; exactly 0 if it is within rounding of that."""
    spirals: Mask
    attracts: Mask
    """Whether it is stable, and the orbit so near that the linear terms decide its fate."""


def find_rest(
    flow: Flow, space: Space, cells: Ints, states: Floats, still: Mask, fading: Mask
) -> Rest:
    """`still` marks orbits that have stopped, perhaps on a line of equilibria.

    Of the held variables, the `fading` ones could invade, and so count in the growth.
    """
    rows = np.flatnonzero(still | (length(newton_steps(flow, space, cells, states)) < NEAR))
    space, cells, states, fading = space.take(rows), cells[rows], states[rows], fading[rows]
    points = solve_equilibria(flow, space, cells, states, steps=8)
    points = np.where(
        (still[rows] & ~(space.distance(states, points) < NEAR))[:, None], states, points
    )
    jacobians = flow.jacobians(points, cells)
    slopes = np.where(fading, flow.slopes(points, cells), 0)
    matrices = restrict(jacobians, space, points, beyond=abs(slopes).sum(axis=1))
    # In logarithms, an invader's own growth is missing from the diagonal.
    invasion = jacobians + slopes[:, None] * np.eye(states.shape[1])
    values = eigenvalues(np.where(fading[:, :, None] & fading[:, None], invasion, matrices))
    leading = values[np.arange(len(rows)), values.real.argmax(axis=1)]
    growth = leading.real.copy()
    # With nowhere to move, every eigenvalue is one of those that `restrict` filled in.
    laws = (space.normals(points)[0] ** 2).sum(axis=(1, 2))
    growth[(~space.held | fading).sum(axis=1) < laws + 0.5] = 0
    growth[abs(growth) <= 1e-12 * abs(values).max(axis=1)] = 0

    # Where the linear terms would put the equilibrium, as seen from the orbit, against where it is.
    errors, own = (states - points) * space.weights(points), flow.slopes(states, cells)
    own = space.project(points, np.where(space.held, 0, own) / space.scales(points))
    missed = length(solve_each(matrices, own) - errors) * abs(values / values.real).max(axis=1)
    distances = length(errors)
    attracts = (growth < 0) & ((missed <= 0.3 * distances) | (distances <= 1e-8))
    return Rest(rows, points, distances, slopes, growth, leading.imag != 0, attracts)
