"""More points on traced curves: enough to draw them, and the zeros of functions along them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.continuation.corrector import FREE, End, Guess, Point, correct
from popvar.numerics.continuation.curves import Curve

STRAIGHTNESS = 2e-4
"""The largest relative gap between a chord and the curve, before a last halving quarters it."""
MOST_HALVINGS = 10
SAME_CURVE = 1e-3
ROUGH = 1e-3
"""In arcs: how well a special point is located if it only seeds a curve."""
KEPT = (End.EDGE, End.CLOSED, End.UNDEFINED, End.BOGDANOV_TAKENS, End.RESONANCE)

View = Callable[[Sequence[Point]], tuple[Floats, Floats]]
"""From points to the values that a user sees, and the sizes to judge their errors by."""


def refine(curves: Sequence[Curve], views: Sequence[View]) -> None:
    """Halve chords until they are straight enough."""
    _polish(curves)
    doubted = [list(pairwise(zip(c.positions, c.points, strict=True))) for c in curves]
    for _ in range(MOST_HALVINGS):
        guesses = [
            curve.guess((start + stop) / 2)
            for curve, chords in zip(curves, doubted, strict=True)
            for (start, _), (stop, _) in chords
        ]
        found = iter(correct(guesses))
        for curve, view, chords in zip(curves, views, doubted, strict=True):
            halved = [
                (start, ((start[0] + stop[0]) / 2, middle), stop)
                for (start, stop), middle in zip(chords, found, strict=False)
                if isinstance(middle, Point) and _lies_between(start[1], middle, stop[1])
            ]
            chords.clear()
            if halved:
                bent = _are_bent(view, [point for three in halved for _, point in three])
                for three, is_bent in zip(halved, bent, strict=True):
                    curve.insert(*three[1])
                    chords.extend(pairwise(three) if is_bent else ())


def _polish(curves: Sequence[Curve]) -> None:
    def again(point: Point) -> Guess:
        on_edge = np.flatnonzero(point.place[: point.equations.parameters] % 1 == 0)
        is_across = on_edge.size and abs(point.tangent[on_edge[0]]) > 1e-3
        pinned = on_edge[0] if is_across else FREE
        return Guess(point.equations, point.place, point.tangent, point.held, pinned)

    found = iter(correct([again(point) for curve in curves for point in curve.points]))
    for curve in curves:
        kept, last = [], len(curve.points) - 1
        for index, (old, new) in enumerate(zip(curve.points, found, strict=False)):
            side = 0 if index == 0 else -1
            # An end says where the curve stops, even if it is too near singular to be improved.
            if (
                isinstance(new, Point)
                or last < 3
                or (index in (0, last) and curve.ends[side] in KEPT)
            ):
                kept.append((curve.positions[index], new if isinstance(new, Point) else old))
        if len(kept) > 1:
            curve.positions, curve.points = map(list, zip(*kept, strict=True))


def _lies_between(start: Point, middle: Point, stop: Point) -> bool:
    chord, detour = stop.signature - start.signature, 2 * middle.signature - stop.signature
    detour = detour - start.signature
    return bool(detour @ detour < 4 * chord @ chord)


def _are_bent(view: View, triples: Sequence[Point]) -> Mask:
    values, sizes = (array.reshape(len(triples) // 3, 3, -1) for array in view(triples))
    start, middle, stop = np.moveaxis(np.nan_to_num(values / sizes[:, 1:2]), 1, 0)
    # Read off at a given value of one coordinate, a steep chord is further out than its gap.
    chords = abs(stop - start) + 1e-300
    sides = np.minimum(chords[:, 0], chords[:, 1:].max(axis=1)) / np.linalg.norm(chords, axis=1)
    factors = np.where(chords[:, 0] < 0.1 * STRAIGHTNESS, 1, (10 * sides).clip(0.02, 1))
    return _gaps(middle, start, stop) > STRAIGHTNESS * factors


def near(signatures: Floats, curves: Iterable[Curve]) -> Mask:
    """Which lie on one of the curves, as far as its chords can tell."""
    found = np.zeros(len(signatures), dtype=bool)
    for curve in curves:
        own = curve.signatures
        reach = SAME_CURVE + 0.1 * np.linalg.norm(np.diff(own, axis=0), axis=1)
        found |= (_gaps(signatures[:, None], own[:-1], own[1:]) < reach).any(axis=1)
    return found


def _gaps(places: Floats, starts: Floats, stops: Floats) -> Floats:
    """The distance from each place to its chord."""
    chords = stops - starts
    shares = ((places - starts) * chords).sum(axis=-1) / ((chords * chords).sum(axis=-1) + 1e-300)
    return np.linalg.norm(starts + shares.clip(0, 1)[..., None] * chords - places, axis=-1)


@dataclass(eq=False)
class Bracket:
    """Two positions on a curve at which a function has opposite signs."""

    curve: Curve
    function: Callable[[Point], float]
    old: float
    new: float
    old_value: float
    new_value: float

    def estimate(self) -> float:
        return self.new - self.new_value * (self.new - self.old) / (self.new_value - self.old_value)

    def narrow(self, position: float, value: float) -> None:
        """By Anderson and Björck's rule."""
        if (value > 0) != (self.new_value > 0):
            self.old, self.old_value = self.new, self.new_value
        else:
            factor = 1 - value / self.new_value
            self.old_value *= factor if factor > 0.01 else 0.5
        self.new, self.new_value = position, value


def sign_changes(
    curve: Curve, function: Callable[[Point], float], values: Floats, noise: Floats | float
) -> list[Bracket]:
    """`values` are the function's at the curve's points. Those within `noise` have no sign."""
    signed, at = np.flatnonzero(abs(values) > noise), curve.positions
    changes = np.flatnonzero(np.diff(values[signed] > 0))
    pairs = zip(signed[changes], signed[changes + 1], strict=True)
    return [Bracket(curve, function, at[i], at[j], values[i], values[j]) for i, j in pairs]


def find_zeros(brackets: Sequence[Bracket], tolerance: float) -> list[tuple[float, Point] | None]:
    """The position and point of each; None if the sign changes by a jump or through a pole."""
    zeros: list[tuple[float, Point] | None] = [None] * len(brackets)
    least = [0.05 * max(abs(b.old_value), abs(b.new_value)) for b in brackets]
    numbers = list(range(len(brackets)))
    for _ in range(30):
        positions = [brackets[number].estimate() for number in numbers]
        guesses = [brackets[n].curve.guess(at) for n, at in zip(numbers, positions, strict=True)]
        going = []
        for number, position, point in zip(numbers, positions, correct(guesses), strict=True):
            bracket = brackets[number]
            if isinstance(point, End):
                # Between far points a guess can fail. Either of them will do to seed a curve.
                if tolerance >= ROUGH and not zeros[number]:
                    zeros[number] = bracket.curve.nearest(position)
                continue
            if not np.isfinite(value := bracket.function(point)):
                continue
            if abs(value) < least[number]:
                zeros[number], least[number] = (position, point), abs(value)
            bracket.narrow(position, value)
            exact = max(tolerance, 1e-3 * point.equations.tolerance)
            if value and abs(bracket.estimate() - position) > exact:
                going.append(number)
        if not (numbers := going):
            break
    return zeros
