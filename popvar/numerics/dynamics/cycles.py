"""Cycles as fixed points of a return map, by Newton's method, with their Floquet multipliers.

A turn flattens most directions, so Arnoldi's method finds all that matters of the map's derivative
from a few tangents, however many variables there are.
"""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.dynamics.equilibria import LONGEST_STEP, eigenvalues, solve_each
from popvar.numerics.dynamics.orbits import FINEST_RTOL, NOISE, Orbits, new_tangents
from popvar.numerics.dynamics.records import Record
from popvar.numerics.dynamics.space import TINY, Space, any_direction, length, without

RTOL = 1e-10
MOST_TANGENTS, MOST_STEPS = 24, 8
NEUTRAL = 1e-4
"""A multiplier this near to 1 may be 1."""
FLATTENED = 1e-6
"""Tangents are added until a polynomial in the derivative shrinks the first one this much."""


@dataclass(frozen=True)
class Derivative(Record):
    """Of the return map, in scaled variables. Both are padded with zeros."""

    basis: Floats
    """(cells, tangents, variables), orthonormal."""
    matrix: Floats
    """What the map does within the basis. Other directions are taken to vanish."""

    def newton_step(self, residuals: Floats) -> Floats:
        inside = (self.basis * residuals[:, None]).sum(axis=-1)
        solved = solve_each(np.eye(inside.shape[1]) - self.matrix, inside)
        return residuals + ((solved - inside)[:, :, None] * self.basis).sum(axis=1)


@dataclass(frozen=True)
class Cycles:
    """NaN where Newton's method found none."""

    points: Floats
    lags: Ints
    """The returns in the least period."""
    periods: Floats
    growth: Floats
    """The logarithm of the size of the largest multiplier, over the lag that was asked for."""
    changes: Floats
    """What that lag adds to each held variable."""
    distances: Floats
    """From the start."""
    first_residuals: Floats
    """How far the start is from its own image; NaN if it has none."""
    attracts: Mask
    """Whether the cycle is stable, and the start so near that the linear terms decide its fate."""


def solve_cycles(
    orbits: Orbits,
    space: Space,
    cells: Ints,
    starts: Floats,
    lags: Ints,
    periods: Floats,
    reach: Floats,
) -> Cycles:
    """Seek a point within `reach` that `lags` returns leave unchanged, in about `periods`."""
    count, size = starts.shape
    points, changes, first = np.full((3, count, size), np.nan)
    least, durations, lasts = lags.copy(), np.full(count, np.nan), np.full(count, np.inf)
    width = min(size, MOST_TANGENTS)
    slope = Derivative(np.zeros((count, width, size)), np.zeros((count, width, width)))
    multipliers = np.zeros((count, width), dtype=complex)
    rows, states, rtol = np.arange(count), starts, np.full(count, RTOL)
    for step in range(MOST_STEPS):
        leg = orbits.returns(cells[rows], states, lags[rows], rtol[rows])
        images, times, own = leg.points[:, -1], leg.times[:, -1], space.take(rows)
        valid = leg.complete & (abs(times / periods[rows] - 1) < 0.3)
        rows, states, images, times = rows[valid], states[valid], images[valid], times[valid]
        leg, own = leg.take(valid), own.take(valid)
        residuals = own.project(states, (images - states) * own.weights(states))
        if step == 0:
            first[rows] = residuals
        if (stale := np.flatnonzero(lasts[rows] > 1e-6)).size:
            at = cells[rows[stale]], states[stale], times[stale], residuals[stale]
            # The tolerance is on the state, so a small cycle needs a finer one for its tangents.
            coarse = np.minimum(1e4 * rtol * reach, 1e-7)[rows[stale]]
            # So does a deep one, since a logarithm's tolerance grows with its size.
            depths = np.where(own.logarithmic & ~own.held, abs(states), 0)[stale].max(axis=1)
            coarse /= np.maximum(depths / 10, 1) ** 2
            new = _differentiate(orbits, own.take(stale), *at, np.maximum(coarse, FINEST_RTOL))
            slope.put(rows[stale], new)
            multipliers[rows[stale]] = eigenvalues(new.matrix)

        # The nearer a multiplier is to 1, the further the error of a return moves the cycle.
        gaps, used = abs(1 - multipliers[rows]).min(axis=1), rtol[rows]
        rtol[rows] = np.clip(10 * RTOL * gaps, FINEST_RTOL, RTOL)
        noise = NOISE * used * np.sqrt(lags[rows])
        steps = slope.take(rows).newton_step(residuals)
        # Within the noise, steps go on while they shrink. On a neutral map they would follow it.
        noisy = (length(residuals) <= noise) | (length(steps) <= 20 * noise)
        futile = (length(steps) > 0.3 * lasts[rows]) | (gaps < NEUTRAL)
        quiet = (length(steps) <= 0.2 * noise) | noisy & futile
        steps[quiet] = 0
        done = quiet & (used <= 3 * rtol[rows]) & ~np.isnan(gaps)
        solved = rows[done]
        points[solved], changes[solved] = states[done], (images - states)[done]
        blur = np.clip(10 * noise / gaps, 1e-8, 1e-4)[done]
        least[solved], durations[solved] = _least_period(
            own.take(done), states[done], leg.points[done], leg.times[done], lags[solved], blur
        )

        longest = np.minimum(
            np.maximum(2 * lasts[rows], 1e-4), np.minimum(reach[rows], LONGEST_STEP)
        )
        lasts[rows] = length(steps)
        going = ~done & (lasts[rows] < longest) & (abs(multipliers[rows]).max(axis=1) < 3)
        rows, states = rows[going], own.take(going).move(states[going], steps[going])
        if not rows.size:
            break

    errors = (starts - points) * space.weights(points)
    sizes, distances = abs(multipliers), length(errors)
    # Where the linear terms would put the cycle, as seen from the start, against where it is.
    missed = length(slope.newton_step(np.nan_to_num(first)) + errors)
    missed *= (abs(1 - multipliers) / (1 - sizes)).max(axis=1)
    growth = np.where(np.isnan(durations), np.nan, np.log(sizes.max(axis=1)))
    attracts = (growth < 0) & ((missed <= 0.3 * distances) | (distances <= 1e-8))
    return Cycles(points, least, durations, growth, changes, distances, length(first), attracts)


def _differentiate(
    orbits: Orbits,
    space: Space,
    cells: Ints,
    states: Floats,
    times: Floats,
    residuals: Floats,
    rtol: Floats,
) -> Derivative:
    count, size = states.shape
    width, scales = min(size, MOST_TANGENTS), space.scales(states)
    basis, matrix = np.zeros((count, width, size)), np.zeros((count, width, width))
    # The residual alone might lie in an invariant subspace, and hide an unstable direction.
    vectors = 0.4 * any_direction(size) + residuals / (length(residuals)[:, None] + TINY)
    vectors = orbits.along_section(cells, states, space.project(states, vectors) * scales)
    vectors = space.project(states, vectors / scales)
    rows, norms = np.arange(count), np.sqrt((vectors * vectors).sum(axis=1))
    left, going = np.ones(count), norms > 1e-9
    for column in range(width):
        rows, vectors = rows[going], vectors[going] / norms[going, None]
        if not rows.size:
            break
        basis[rows, column] = vectors
        if column:
            matrix[rows, column, column - 1] = norms[going]
        tangents = new_tangents(vectors * scales[rows])
        ends, _ = orbits.run(cells[rows], states[rows], times[rows], rtol[rows], tangents)
        carried = tangents[:, :-1] * np.exp2(tangents[:, -1:])
        carried = orbits.along_section(cells[rows], ends, carried) / scales[rows]
        vectors = space.take(rows).project(states[rows], carried)
        known, before = basis[rows, : column + 1], length(vectors)
        matrix[rows, : column + 1, column] = (known * vectors[:, None]).sum(axis=-1)
        vectors = without(without(vectors, known), known)
        norms = np.sqrt((vectors * vectors).sum(axis=1))
        left[rows] *= norms
        going = (left[rows] > FLATTENED) & (norms > 1e-9 * before)
    return Derivative(basis, matrix)


def _least_period(
    space: Space, states: Floats, points: Floats, times: Floats, lags: Ints, blur: Floats
) -> tuple[Array, Floats]:
    """The first return, at a divisor of the lag, that comes back to the start."""
    returns = np.arange(1, points.shape[1] + 1) - (points.shape[1] - lags)[:, None]
    gaps = length((points - states[:, None]) * space.weights(states)[:, None])
    back = (gaps <= blur[:, None]) & (lags[:, None] % np.maximum(returns, 1) == 0)
    back[:, -1] = True
    first = np.arange(len(lags)), back.argmax(axis=1)
    return returns[first], times[first]
