"""Following a curve F(u) = 0 through the unit box by pseudo-arclength continuation.

F takes a batch of points, (m, d), and gives (m, d − 1), with NaN where it has no value. It is never
asked about a point outside the box.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from popvar.numerics.arrays import Floats, Mask

FIRST_STRIDE, LONGEST_STRIDE, SHORTEST_STRIDE = 0.01, 0.06, 1e-6
SHARPEST_TURN = 0.25
"""In radians, between neighbouring points."""
MOST_POINTS = 3000
MOST_ITERATIONS = 8


class End(IntEnum):
    """Why a curve stops."""

    EDGE = 0
    CLOSED = 1
    UNDEFINED = 2
    STALLED = 3


REASONS = {
    End.EDGE: "window_edge",
    End.CLOSED: "closed",
    End.UNDEFINED: "undefined",
    End.STALLED: "stalled",
}


@dataclass(frozen=True)
class Curve:
    points: Floats
    ends: tuple[End, End]


@dataclass(frozen=True)
class Equations:
    function: Callable[[Floats], Floats]
    nudges: Floats
    """For each coordinate, the step of a finite difference."""
    tolerances: Floats
    """For each coordinate, a Newton step so small that it can be the last."""

    def linearise(self, points: Floats) -> tuple[Floats, Floats]:
        """F and its Jacobian, from one batch."""
        count, size = points.shape
        steps = np.diag(self.nudges)
        above, below = (
            np.minimum(points[:, None] + steps, 1),
            np.maximum(points[:, None] - steps, 0),
        )
        stencil = np.concatenate([points[:, None], above, below], axis=1)
        values = self.function(stencil.reshape(-1, size)).reshape(count, 2 * size + 1, -1)
        widths = np.diagonal(above - below, axis1=1, axis2=2)
        slopes = (values[:, 1 : size + 1] - values[:, size + 1 :]) / widths[:, :, None]
        return values[:, 0], slopes.transpose(0, 2, 1)

    def correct(self, guesses: Floats, normals: Floats) -> "Corrected":
        """Newton's method from each guess, in the plane through it that has the given normal."""
        points, size = guesses.clip(0, 1), guesses.shape[1]
        result = Corrected(points, np.zeros_like(points), *np.zeros((2, len(points)), dtype=bool))
        rows, previous = np.arange(len(points)), np.full(len(points), np.inf)
        for _ in range(MOST_ITERATIONS):
            if not rows.size:
                break
            values, slopes = self.linearise(points[rows])
            result.undefined[rows] = ~np.isfinite(slopes + values[:, :, None]).all(axis=(1, 2))
            matrices = np.concatenate([slopes, normals[rows, None]], axis=1)
            matrices[result.undefined[rows]] = 0
            regular = np.linalg.det(matrices) != 0
            rows, matrices, values = rows[regular], matrices[regular], values[regular]

            inverses = np.linalg.inv(matrices)
            off_plane = ((points[rows] - guesses[rows]) * normals[rows]).sum(axis=1)
            steps = -(inverses @ np.column_stack([values, off_plane])[:, :, None])[:, :, 0]
            points[rows] = (points[rows] + steps).clip(0, 1)
            tangents = inverses[:, :, size - 1]
            result.tangents[rows] = tangents / np.linalg.norm(tangents, axis=1, keepdims=True)
            sizes = abs(steps / self.tolerances).max(axis=1)
            result.found[rows] = sizes <= 1
            going = (sizes > 1) & (sizes < 0.7 * previous[rows])
            previous[rows], rows = sizes, rows[going]
        return result


@dataclass(frozen=True)
class Corrected:
    points: Floats
    tangents: Floats
    """On the side to which the normal points."""
    found: Mask
    undefined: Mask


def trace(equations: Equations, start: Floats, tangent: Floats) -> Curve:
    """The whole curve through a point of it."""
    ahead, last = _follow(equations, start, tangent)
    if last is End.CLOSED:
        return Curve(np.array([start, *ahead]), (last, last))
    behind, first = _follow(equations, start, -tangent)
    return Curve(np.array([*behind[::-1], start, *ahead]), (first, last))


def _follow(equations: Equations, start: Floats, heading: Floats) -> tuple[list[Floats], End]:
    points: list[Floats] = []
    point, tangent, stride = start, heading, FIRST_STRIDE
    bend = np.zeros_like(start)
    while len(points) < MOST_POINTS:
        # How far the tangent runs before it leaves the box, through each coordinate's face.
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.where(abs(tangent) > 1e-9, ((tangent > 0) - point) / tangent, np.inf)
        face = int(room.argmin())
        if room[face] <= 1e-12:
            return points, End.EDGE
        guesses, normals = [point + stride * tangent + stride**2 / 2 * bend], [tangent]
        # A curve may also just graze a face, so going on past it is tried first.
        if room[face] < 1.5 * stride:
            guesses.append(point + room[face] * tangent)
            guesses[1][face] = tangent[face] > 0
            normals.append(np.eye(len(point))[face] * np.sign(tangent[face]))
        tried = equations.correct(np.array(guesses), np.array(normals))
        chords = tried.points - point
        lengths = np.linalg.norm(chords, axis=1)
        straight = np.minimum(tried.tangents @ tangent, chords @ tangent / (lengths + 1e-300))
        good = np.flatnonzero(tried.found & (straight > np.cos(SHARPEST_TURN)))
        if not good.size:
            if (stride := stride / 3) < SHORTEST_STRIDE:
                return points, End.UNDEFINED if tried.undefined.any() else End.STALLED
            continue
        best = good[0]
        if len(points) > 3 and tangent @ heading > 0 and _passes(start, point, chords[best]):
            return [*points, start], End.CLOSED
        bend = (tried.tangents[best] - tangent) / lengths[best]
        point, tangent = tried.points[best], tried.tangents[best]
        points.append(point)
        comfortable = 0.5 * SHARPEST_TURN / (np.linalg.norm(bend) + 1e-9)
        stride = min(2 * stride, max(comfortable, stride / 2), LONGEST_STRIDE)
    return points, End.STALLED


def _passes(place: Floats, start: Floats, chord: Floats) -> bool:
    share = (place - start) @ chord / (chord @ chord)
    miss = np.linalg.norm(start + share * chord - place)
    return bool(0 < share <= 1 and miss < 0.1 * np.linalg.norm(chord))
