"""Finding every curve that a coarse scan reveals, with enough points to draw it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.continuation.curves import Curve, Equations, trace

STRAIGHTNESS = 2e-4
"""The largest relative gap between a chord and the curve, before a last halving quarters it."""
MOST_HALVINGS = 10
SAME_CURVE = 1e-3

View = Callable[[Floats], tuple[Floats, Floats]]
"""From points of the unit box to the values that a user sees, and the sizes to judge errors by."""


@dataclass(frozen=True)
class Box:
    """A window, mapped to the unit box so that equal steps are about equal ratios."""

    lows: Floats
    highs: Floats

    @property
    def _knees(self) -> Floats:
        """Nearer to 0 than this, equal steps are equal differences."""
        lifted = np.where(self.lows > 0, self.lows, np.inf)
        return np.minimum(0.02 * (self.highs - self.lows), lifted)

    def values(self, points: Floats) -> Floats:
        low, high = np.arcsinh(self.lows / self._knees), np.arcsinh(self.highs / self._knees)
        inside = (self._knees * np.sinh(low + points * (high - low))).clip(self.lows, self.highs)
        return np.select([points == 0, points == 1], [self.lows, self.highs], inside)

    def view(self, points: Floats) -> tuple[Floats, Floats]:
        values = self.values(points)
        widths = self.highs - self.lows
        return values, abs(values).clip(1e-3 * self._knees, widths)


def smooth_equations(function: Callable[[Floats], Floats]) -> Equations:
    """For one equation in two unknowns that is computed to near rounding error."""
    return Equations(lambda points: function(points)[:, None], np.full(2, 1e-6), np.full(2, 1e-7))


def zero_curves(equations: Equations, view: View, scanned: Floats) -> list[Curve]:
    """The curves of one equation in two unknowns, given its values at `scan_points`."""
    guesses, normals = [], []
    for axis in range(2):
        values = np.moveaxis(scanned, axis, 0)
        points = np.moveaxis(scan_points(*scanned.shape), axis, 0)
        guesses.append(sign_changes(points, values))
        normals.append(np.tile(np.eye(2)[1 - axis], (len(guesses[-1]), 1)))
    return curves_through(equations, view, np.concatenate(guesses), np.concatenate(normals))


def scan_points(*counts: int) -> Floats:
    """(*counts, d): an even grid over the unit box."""
    return np.stack(np.meshgrid(*(np.linspace(0, 1, n) for n in counts), indexing="ij"), axis=-1)


def sign_changes(points: Floats, values: Floats) -> Floats:
    """Where values pass 0 between neighbours along their first axis, by linear interpolation."""
    before, after = values[:-1], values[1:]
    changes = ((before > 0) != (after > 0)) & np.isfinite(before) & np.isfinite(after)
    share = (before[changes] / (before[changes] - after[changes]))[:, None]
    return points[:-1][changes] + share * (points[1:][changes] - points[:-1][changes])


def curves_through(
    equations: Equations,
    view: View,
    guesses: Floats,
    normals: Floats,
    accept: Callable[[Floats], bool] = lambda point: True,
) -> list[Curve]:
    """Each distinct curve that Newton's method reaches from a guess and that passes `accept`."""
    curves: list[Curve] = []
    while len(guesses):
        # Most guesses lie on one of a few curves, and are gone once those are traced.
        seeds = equations.correct(guesses[:16], normals[:16])
        guesses, normals = guesses[16:], normals[16:]
        for point, tangent in zip(
            seeds.points[seeds.found], seeds.tangents[seeds.found], strict=True
        ):
            if _near(point[None], curves, SAME_CURVE)[0] or not accept(point):
                continue
            if len((curve := trace(equations, point, tangent)).points) > 1:
                curves.append(_rightwards(refine(equations, view, curve)))
                fresh = ~_near(guesses, curves[-1:], SAME_CURVE)
                guesses, normals = guesses[fresh], normals[fresh]
    return curves


def refine(equations: Equations, view: View, curve: Curve) -> Curve:
    """Halve chords until they are straight enough."""
    points, doubted = curve.points, np.arange(len(curve.points) - 1)
    for _ in range(MOST_HALVINGS):
        starts, stops = points[doubted], points[doubted + 1]
        middles = equations.correct((starts + stops) / 2, stops - starts)
        detour = np.linalg.norm(2 * middles.points - starts - stops, axis=1)
        kept = middles.found & (detour < np.linalg.norm(stops - starts, axis=1))
        middle, sizes = view(middles.points[kept])
        start, stop = view(starts[kept])[0], view(stops[kept])[0]
        # Read off at a given value of one coordinate, a steep chord is further out than its gap.
        chords = abs(stop - start) / sizes + 1e-300
        sides = np.minimum(chords[:, 0], chords[:, 1:].max(axis=1)) / np.linalg.norm(chords, axis=1)
        allowed = STRAIGHTNESS * (10 * sides).clip(0.02, 1)
        bent = _gaps(middle / sizes, start / sizes, stop / sizes) > allowed
        points = np.insert(points, doubted[kept] + 1, middles.points[kept], axis=0)
        halves = (doubted[kept] + np.arange(kept.sum()))[bent]
        if not (doubted := np.sort(np.concatenate([halves, halves + 1]))).size:
            break
    return replace(curve, points=points)


def _rightwards(curve: Curve) -> Curve:
    if tuple(curve.points[0]) <= tuple(curve.points[-1]):
        return curve
    return Curve(curve.points[::-1], (curve.ends[1], curve.ends[0]))


def _near(places: Floats, curves: Iterable[Curve], reach: float) -> Mask:
    near = np.zeros(len(places), dtype=bool)
    for curve in curves:
        near |= _gaps(places[:, None], curve.points[:-1], curve.points[1:]).min(axis=1) < reach
    return near


def _gaps(places: Floats, starts: Floats, stops: Floats) -> Floats:
    """The distance from each place to its chord."""
    chords = stops - starts
    shares = ((places - starts) * chords).sum(axis=-1) / ((chords * chords).sum(axis=-1) + 1e-300)
    return np.linalg.norm(starts + shares.clip(0, 1)[..., None] * chords - places, axis=-1)


def root_between(
    function: Callable[[float], float], start: float, stop: float, tolerance: float = 1e-10
) -> float:
    """Where a function of 0 to 1 with these values at its ends is 0, by the Illinois method."""
    old, new = 0.0, 1.0
    for _ in range(60):
        share = new - stop * (new - old) / (stop - start)
        if not abs(share - new) > tolerance:
            return share
        value = function(share)
        old, start = (new, stop) if (value > 0) != (stop > 0) else (old, start / 2)
        new, stop = share, value
    return new
