"""Equilibria of flows and fixed points of maps, by Newton's method, and their eigenvalues.

A map is a `Flow` whose right-hand side gives the next state, and is marked by `discrete`.
"""

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.dynamics.space import Space, length
from popvar.numerics.ode.flow import Flow

LONGEST_STEP = 0.5
"""Scaled, so that a density stays positive."""
CONVERGED = 1e-10


def solve_equilibria(
    flow: Flow, space: Space, cells: Ints, starts: Floats, discrete: bool = False, steps: int = 40
) -> Floats:
    """The equilibrium that Newton's method reaches from each start; NaN if it reaches none.

    Held variables keep their values, and their own equations are not heeded.
    """
    found, rows, states = np.full(starts.shape, np.nan), np.arange(len(starts)), starts
    for _ in range(steps):
        if not rows.size:
            break
        own = space.take(rows)
        step = newton_steps(flow, own, cells[rows], states, discrete)
        size = length(step)
        states = own.move(states, step * (LONGEST_STEP / np.maximum(size, LONGEST_STEP))[:, None])
        found[rows[size <= CONVERGED]] = states[size <= CONVERGED]
        rows, states = rows[size > CONVERGED], states[size > CONVERGED]
    return found


def newton_steps(
    flow: Flow, space: Space, cells: Ints, states: Floats, discrete: bool = False
) -> Floats:
    """Scaled; NaN where the Jacobian is singular."""
    slopes, jacobians = flow.slopes(states, cells), flow.jacobians(states, cells)
    if discrete:
        slopes, jacobians = slopes - states, jacobians - np.eye(states.shape[1])
    scaled = space.project(states, np.where(space.held, 0, slopes) / space.scales(states))
    return -solve_each(restrict(jacobians, space, states), scaled)


def restrict(
    jacobians: Floats,
    space: Space,
    states: Floats,
    discrete: bool = False,
    beyond: Floats | float = 0.0,
) -> Floats:
    """The scaled Jacobians within the directions in which the states can move.

    The other directions get an eigenvalue that cannot be the leading one, even among further
    rates of up to `beyond`.
    """
    scales, free = space.scales(states), ~space.held
    inside = free[:, :, None] & free[:, None]
    matrices = np.where(inside, jacobians * scales[:, None] / scales[:, :, None], 0)
    outside = space.held[:, :, None] * np.eye(states.shape[1])
    if space.totals.shape[1]:
        normals = space.normals(states)[0]
        across = normals.mT @ normals
        matrices = matrices - across @ matrices
        matrices, outside = matrices - matrices @ across, outside + across
    if discrete:
        return matrices
    rates = abs(matrices.diagonal(axis1=1, axis2=2)).sum(axis=1) + beyond
    return matrices - outside * np.where(rates > 0, rates, 1)[:, None, None]


def solve_each(matrices: Array, vectors: Array) -> Array:
    """NaN for a singular matrix, where NumPy would refuse them all."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        solved, regular = np.full_like(vectors, np.nan), np.isfinite(np.linalg.slogdet(matrices)[1])
        solved[regular] = np.linalg.solve(matrices[regular], vectors[regular][..., None])[..., 0]
        return solved


def eigenvalues(matrices: Floats) -> Array:
    """NaN for a matrix that is not finite, where NumPy would refuse them all."""
    values = np.full(matrices.shape[:2], complex(np.nan, np.nan))
    finite = np.isfinite(matrices).all(axis=(1, 2))
    values[finite] = np.linalg.eigvals(matrices[finite])
    return values
