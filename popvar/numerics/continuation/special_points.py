"""The special points on branches: of orbits along a line, and of bifurcations in the plane."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.branches import Branch, Mark
from popvar.numerics.continuation.conditions import pair_gap
from popvar.numerics.continuation.corrector import End, Point, correct
from popvar.numerics.continuation.hopf import hopf_points
from popvar.numerics.continuation.orbits import by_equations, equations_of, moved
from popvar.numerics.continuation.sampling import Bracket, find_zeros, sign_changes
from popvar.numerics.continuation.switching import cycle_around, invaders_at

SAME_POINT = 1e-6
"""A distance between signatures."""
CRITICAL = 1e-2
"""A multiplier that has been located on the unit circle is no further from it than this."""

Judge = Callable[[Point], Mark | None]
"""What a zero of a test function is, if anything."""
Suspects = Iterator[tuple[Bracket, Judge]]


def mark_special_points(branches: Sequence[Branch], tolerance: float) -> None:
    """Locate them, and make them points of their curves too."""
    suspects = [
        (branch, *suspect)
        for branch in branches
        for suspect in (_along_a_line if branch.line else _in_the_plane)(branch)
    ]
    zeros = find_zeros([bracket for _, bracket, _ in suspects], tolerance)
    found: dict[Branch, list[tuple[float, Mark]]] = defaultdict(list)
    for (branch, _, judge), zero in zip(suspects, zeros, strict=True):
        if zero and (mark := judge(zero[1])):
            alike = (other.point.signature for _, other in found[branch] if other.kind == mark.kind)
            if all(abs(other - mark.point.signature).max() > SAME_POINT for other in alike):
                found[branch].append((zero[0], mark))
    for branch, marks in found.items():
        for position, mark in sorted(marks, key=lambda pair: pair[0]):
            facts, equations = mark.point.facts, equations_of(mark.point)
            growth = spectra.growth(np.r_[facts.values, facts.invasions], equations.has_multipliers)
            facts.noise = max(facts.noise, 2 * abs(growth).min())
            branch.curve.insert(position, mark.point)
            branch.marks.append(mark)


def _stacked(rows: Sequence[Array], width: int | None = None) -> Array:
    """Spectra of any lengths, padded with NaN."""
    stack = np.full((len(rows), max(map(len, rows))), complex(np.nan, np.nan))
    for row, values in zip(stack, rows, strict=True):
        row[: len(values)] = values
    return stack[:, :width]


def _along_a_line(branch: Branch) -> Suspects:
    curve, multipliers = branch.curve, equations_of(branch.curve.points[0]).has_multipliers
    noise = np.array([point.facts.noise for point in curve.points])
    equations = equations_of(curve.points[0])
    # In a plane no orbit can flip, whatever the multipliers of a cycle beside a saddle seem to do.
    can_flip = multipliers and len(equations.form.free) > 2 * equations.is_timed
    for critical in (1, -1) if can_flip else (int(multipliers),):
        test = partial(_real_crossing, critical)
        for bracket in sign_changes(curve, test, np.array(list(map(test, curve.points))), noise):
            yield bracket, partial(_real_mark, critical, _turns_back(bracket))

    def crossings(name: str) -> list[list[Bracket]]:
        values = _stacked([getattr(point.facts, name) for point in curve.points], spectra.RANKS)
        growth = spectra.growth(values, multipliers)
        return [
            sign_changes(curve, partial(_ranked_growth, name, rank), column, noise)
            for rank, column in enumerate(growth.T)
        ]

    # A pair crosses as two ranks at once.
    ranks = crossings("values")
    for rank, brackets in enumerate(ranks[:-1]):
        for bracket in brackets:
            partners = [b for b in ranks[rank + 1] if b.old < bracket.new and bracket.old < b.new]
            if partners:
                yield bracket, partial(_pair_mark, rank)
    for rank, brackets in enumerate(crossings("invasions")):
        yield from ((bracket, partial(_invasion_mark, rank)) for bracket in brackets)


def _real_crossing(critical: float, point: Point) -> float:
    return float(spectra.real_crossing(point.facts.values, critical))


def _ranked_growth(name: str, rank: int, point: Point) -> float:
    value = getattr(point.facts, name)[rank]
    return float(spectra.growth(value, equations_of(point).has_multipliers))


def _turns_back(bracket: Bracket) -> bool:
    """True too if the parameter moves too little to tell, as it does along a canard."""
    curve, count = bracket.curve, bracket.curve.points[0].equations.parameters
    one, other = (
        curve.points[curve.positions.index(at)].tangent[:count] for at in (bracket.old, bracket.new)
    )
    is_timed = equations_of(curve.points[0]).is_timed
    return bool(one @ other < 0 or (is_timed and min(abs(one).max(), abs(other).max()) < 1e-4))


def _real_mark(critical: float, turns_back: bool, point: Point) -> Mark:
    if critical < 0:
        return Mark("period_doubling", point)
    fold = "fold_of_cycles" if equations_of(point).is_cycle else "fold"
    return Mark(fold if turns_back else "transcritical", point)


def _pair_mark(rank: int, point: Point) -> Mark | None:
    value, multipliers = point.facts.values[rank], equations_of(point).has_multipliers
    if abs(value.imag) <= 1e-6 * abs(value):
        return None
    if abs(np.log(abs(value)) if multipliers else value.real / abs(value)) > CRITICAL:
        return None
    return Mark("torus" if multipliers else "hopf", point)


def _invasion_mark(rank: int, point: Point) -> Mark | None:
    """Only a direction in which no density is negative can be taken."""
    value, equations = point.facts.invasions[rank], equations_of(point)
    if value.imag or (equations.has_multipliers and value.real < 0):
        return None
    return Mark("transcritical", point, True) if (invaders_at(point) >= 0).all() else None


def _in_the_plane(branch: Branch) -> Suspects:
    curve, equations = branch.curve, equations_of(branch.curve.points[0])
    points = curve.points
    if branch.kind == "hopf":
        values, noise = _lyapunov_coefficients(points)
        for bracket in sign_changes(curve, _lyapunov_coefficient, values, noise):
            yield bracket, _generalized_hopf
    if branch.kind == "fold" and len(equations.form.free) > 1:
        noise = np.array([1e3 * point.facts.noise for point in points]) + 1e-9
        for bracket in sign_changes(
            curve, _second_zero, np.array([*map(_second_zero, points)]), noise
        ):
            yield bracket, partial(Mark, "bogdanov_takens")
    if branch.kind == "fold":
        # At a cusp the curve comes to rest in the plane, and goes back the way that it came.
        moves, at = np.array([point.tangent[:2] for point in points]), curve.positions
        sizes = np.linalg.norm(moves, axis=1)
        moving = np.flatnonzero(sizes > 1e-5)
        for one, other in pairwise(moving):
            if moves[one] @ moves[other] < -0.5 * sizes[one] * sizes[other]:
                test = partial(_advance, moves[one])
                ends = at[one], at[other], test(points[one]), test(points[other])
                yield Bracket(curve, test, *ends), partial(Mark, "cusp")


def _advance(direction: Floats, point: Point) -> float:
    return float(point.tangent[:2] @ direction)


def _second_zero(point: Point) -> float:
    return float(spectra.second_zero(point.facts.values, equations_of(point).has_multipliers))


def _lyapunov_coefficients(points: Sequence[Point]) -> tuple[Floats, Floats]:
    values, noise = np.empty((2, len(points)))
    for rows, equations, places in by_equations(points):
        found = hopf_points(equations, places)
        values[rows], noise[rows] = found.coefficients, found.noise
    return values, noise


def _lyapunov_coefficient(point: Point) -> float:
    return float(_lyapunov_coefficients([point])[0][0])


def _generalized_hopf(point: Point) -> Mark | None:
    """The coefficient is 0 too where the orbits around the equilibrium are all closed."""
    for cycle in correct([replace(cycle_around(point, 0.2), held=axis) for axis in range(2)]):
        is_beside = isinstance(cycle, Point) and moved(cycle, point) < 1e-6
        if is_beside and abs(_real_crossing(1, cycle)) < 1e-6:  # type: ignore[arg-type]
            return None
    return Mark("generalized_hopf", point)


def cut_at_real_pairs(branches: Sequence[Branch]) -> None:
    """A curve on which a pair is critical has been followed to just past where that turns real."""
    ends = [
        (branch.curve, side)
        for branch in branches
        for side in (0, -1)
        if branch.curve.ends[side] in (End.BOGDANOV_TAKENS, End.RESONANCE)
    ]
    brackets = []
    for curve, side in ends:
        inner = 1 if side == 0 else -2
        at, gaps = curve.positions, [pair_gap(curve.points[i]) for i in (side, inner)]
        brackets.append(Bracket(curve, pair_gap, at[side], at[inner], gaps[0], abs(gaps[1])))
    for (curve, side), zero in zip(ends, find_zeros(brackets, 1e-10), strict=True):
        if zero:
            curve.positions[side], curve.points[side] = zero
        elif len(curve.points) > 2:
            del curve.positions[side], curve.points[side]
