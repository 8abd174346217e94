"""Equations F(u) = 0 whose solutions form curves, and Newton's method for points of them.

The first unknowns are parameters in the unit box. F is never asked about a point outside it.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.dynamics.equilibria import solve_each

MOST_ITERATIONS = 8
MOST_NUMBERS = 4_000_000
FREE = -1


class End(StrEnum):
    """Why a curve stops."""

    EDGE = "window_edge"
    CLOSED = "closed"
    UNDEFINED = "undefined"
    STALLED = "stalled"
    HOPF = "hopf"
    GENERALIZED_HOPF = "generalized_hopf"
    AMPLITUDE_LIMIT = "amplitude_limit"
    TRANSCRITICAL = "transcritical"
    PERIOD_DOUBLING = "period_doubling"
    BOGDANOV_TAKENS = "bogdanov_takens"
    RESONANCE = "resonance"
    INFINITE_PERIOD = "infinite_period"
    UNRESOLVED = "unresolved"


@dataclass(slots=True)
class Guess:
    equations: "Equations"
    place: Floats
    heading: Floats
    """Newton's method stays in the plane at right angles to it."""
    held: int = FREE
    """The parameter that keeps its value all along the curve."""
    pinned: int = FREE
    """The parameter that keeps its value here, in place of that plane."""
    slack: float = 0.0
    """A last step that will do, if that is more than the equations' tolerance."""


@dataclass(slots=True, eq=False)
class Point:
    equations: "Equations"
    place: Floats
    tangent: Floats
    """Of length 1 in the equations' metric."""
    held: int
    signature: Floats
    """Coordinates that do not depend on how the equations are discretised; the parameters first."""
    facts: Any
    """Whatever else `Equations.inspect` found."""
    miss: float = 0.0
    """How far it is from its guess."""
    turn: float = 0.0
    """The angle between its tangent and the guess's heading."""
    iterations: int = 0
    orientation: float = 0.0
    """The sign of a determinant. It changes where curves cross, or by a jump to another."""
    stride: float = 0.0
    """From the point before it on a walk."""


class Equations(ABC):
    """Methods take a row for each place. Equal equations are evaluated together."""

    parameters: int
    tolerance = 1e-7
    """A scaled Newton step so small that it can be the last."""
    is_oriented = True
    """Whether the sign of F is the same function from one evaluation to the next."""
    lost = End.UNDEFINED
    """Why a curve stops where its equations give NaN."""

    @abstractmethod
    def linearise(self, places: Floats, held: Ints) -> tuple[Floats, Floats]:
        """F, which has one value fewer than there are unknowns, and its Jacobian times `scales`."""

    def scales(self, places: Floats) -> Floats:
        """How far each unknown can move before the equations change a lot."""
        return np.ones(places.shape)

    def metric(self, places: Floats) -> Floats:
        """The weight of each unknown in the length of a step."""
        return np.ones(places.shape)

    def inspect(self, places: Floats) -> tuple[Floats, Sequence[Any]]:
        """The signatures and facts of solutions. A signature with NaN disowns its solution."""
        return places, [None] * len(places)

    def loosened(self, slack: float) -> "Equations":
        """The same, evaluated only as accurately as a last step of this size needs."""
        return self

    def suited(self, places: Floats) -> Sequence["Equations"]:
        """The discretisation to use at each place."""
        return [self] * len(places)

    def adopted(self, other: "Equations", vector: Floats) -> Floats:
        """A place or a direction of the equations that these took over from in `suited`."""
        return vector

    def resolved(self, point: Point) -> Guess | End | None:
        """The point in a finer discretisation, if its own is about to be too coarse to be right."""
        return None

    def adapted(self, point: Point, failures: int) -> Guess | None:
        """The point in a discretisation from which it is easier to go on, if one is needed."""
        return None

    def longest_stride(self, path: Sequence[Point]) -> float:
        return np.inf

    def is_jump(self, last: Point, point: Point) -> bool:
        """Whether a step has landed on another curve, however smooth it looks."""
        return False

    def ending(self, path: Sequence[Point], stalled: bool = False) -> End | None:
        """Why the curve goes no further than the last point, if it does not."""
        return None


def correct(guesses: Sequence[Guess]) -> list[Point | End]:
    """The point that Newton's method reaches from each guess, or else why there is none."""
    results: list[Point | End] = [End.STALLED] * len(guesses)
    guesses = list(guesses)
    for equations, rows in _by_equations(guesses).items():
        places = np.array([guesses[row].place for row in rows])
        for row, own in zip(rows, equations.suited(_inside(equations, places)), strict=True):
            if own is not equations and own != equations:
                old = guesses[row]
                place, heading = (own.adopted(equations, v) for v in (old.place, old.heading))
                guesses[row] = replace(old, equations=own, place=place, heading=heading)
    for equations, rows in _by_equations(guesses).items():
        most = max(1, MOST_NUMBERS // (8 * len(guesses[rows[0]].place) ** 2))
        for start in range(0, len(rows), most):
            part = rows[start : start + most]
            found = _newton(equations, [guesses[row] for row in part])
            for row, result in zip(part, found, strict=True):
                results[row] = result
    return results


def _by_equations(guesses: Sequence[Guess]) -> dict[Equations, list[int]]:
    groups = defaultdict(list)
    for row, guess in enumerate(guesses):
        groups[guess.equations].append(row)
    return groups


def _inside(equations: Equations, places: Floats) -> Floats:
    own = places[:, : equations.parameters]
    np.minimum(np.maximum(own, 0), 1, out=own)
    return places


@np.errstate(all="ignore")
def _newton(equations: Equations, guesses: Sequence[Guess]) -> list[Point | End]:
    starts, headings = np.array([g.place for g in guesses]), np.array([g.heading for g in guesses])
    held, pinned = np.array([(g.held, g.pinned) for g in guesses]).T
    places, count = _inside(equations, starts.copy()), len(guesses)
    normals = headings * equations.metric(places) ** 2
    pins = np.flatnonzero(pinned != FREE)
    normals[pins] = 0
    normals[pins, pinned[pins]] = np.where(headings[pins, pinned[pins]] < 0, -1, 1)

    orientations = np.zeros(count)
    tolerances = np.maximum([guess.slack for guess in guesses], equations.tolerance)
    loose = equations.loosened(tolerances.min())
    results: list[Point | End] = [End.STALLED] * count
    rows, previous = np.arange(count), np.full(count, 4.0)
    tangents, iterations = np.zeros(places.shape), np.zeros(count, dtype=np.int64)
    for iteration in range(1, MOST_ITERATIONS + 1):
        own, scales = places[rows], equations.scales(places[rows])
        values, slopes = loose.linearise(own, held[rows])
        for row in rows[~np.isfinite(slopes.sum(axis=(1, 2)) + values.sum(axis=1))]:
            results[row] = End.UNDEFINED
        matrices = np.concatenate([slopes, (normals[rows] * scales)[:, None]], axis=1)
        sides = np.zeros((*own.shape, 2))
        sides[:, :-1, 0], sides[:, -1, 1] = -values, 1
        sides[:, -1, 0] = ((starts[rows] - own) * normals[rows]).sum(axis=1)
        solved = _solve(matrices, sides)
        places[rows] = _inside(equations, own + solved[..., 0] * scales)
        tangents[rows], sizes = solved[..., 1] * scales, abs(solved[..., 0]).max(axis=1)
        done = sizes <= tolerances[rows]
        iterations[rows[done]] = iteration
        if equations.is_oriented and done.any():
            orientations[rows[done]] = np.linalg.slogdet(matrices[done])[0]
        # A first step may only uncover how far there is to go.
        is_closing = (sizes < 0.7 * previous[rows]) | (iteration < 4) & (sizes < 0.05)
        going = (sizes > tolerances[rows]) & is_closing
        previous[rows] = sizes
        if not (rows := rows[going]).size:
            break

    if (rows := np.flatnonzero(iterations)).size:
        for fixed in (held, pinned):
            exact = rows[fixed[rows] != FREE]
            places[exact, fixed[exact]] = starts[exact, fixed[exact]]
        tangents[held != FREE, held[held != FREE]] = 0
        own, tangents, headings = places[rows], tangents[rows], headings[rows]
        metric = equations.metric(own)
        tangents /= np.linalg.norm(tangents * metric, axis=1, keepdims=True)
        cosines = (tangents * headings * metric**2).sum(axis=1)
        turns = np.arccos((cosines / np.linalg.norm(headings * metric, axis=1)).clip(-1, 1))
        misses = np.linalg.norm((own - starts[rows]) * metric, axis=1)
        signatures, facts = loose.inspect(own)
        for i in np.flatnonzero(np.isfinite(signatures).all(axis=1)).tolist():
            row = rows[i]
            where = own[i], tangents[i], held[row], signatures[i], facts[i]
            how = misses[i], turns[i], iterations[row], orientations[row]
            results[row] = Point(equations, *where, *how)
    return results


def _solve(matrices: Floats, sides: Floats) -> Floats:
    sizes = abs(matrices).max(axis=2, keepdims=True)
    matrices, sides = matrices / sizes, sides / sizes
    try:
        return np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        return np.stack([solve_each(matrices, sides[..., side]) for side in (0, 1)], axis=-1)
