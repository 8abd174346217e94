"""The `continuation` analysis: the boundaries of Fig. 1a, or the fixed points along one axis."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from popvar.models.karev_map import homogeneous
from popvar.models.window import Trace, Window, stability_of
from popvar.numerics.arrays import Array, Floats, Mask
from popvar.numerics.continuation.box import Box
from popvar.numerics.continuation.level_curves import level_curves
from popvar.numerics.continuation.sampling import STRAIGHTNESS

BOUNDARIES = {"fold": homogeneous.fold, "flip": homogeneous.flip, "crisis": homogeneous.crisis}
# In a wide window, all that happens does so close to its low end.
SCAN = np.union1d(np.linspace(0, 1, 4097), np.geomspace(1e-9, 1, 1025))
ROUNDING = 1e-11
LOWER, UPPER = -1, 1

Place = Callable[[Floats], tuple[Floats, Floats]]
"""From points of the unit box to a and γ."""


class LogBox(Box):
    def values(self, points: Floats) -> Floats:
        inside = (self.lows * (self.highs / self.lows) ** points).clip(self.lows, self.highs)
        return np.where(points == 1, self.highs, inside)


def continuation(window: Window) -> Iterator[Trace]:
    box = Box(window.lows, window.highs)
    if len(window.names) == 1:
        return _diagram(box, partial(_place, window, box))
    return _boundaries(window, {"fold": box, "flip": box, "crisis": _crisis_box(window)})


def _place(window: Window, box: Box, points: Floats) -> tuple[Floats, Floats]:
    block = window.block_at(box.values(points))
    return block.numbers("mean"), block.numbers("gamma")


def _crisis_box(window: Window) -> Box:
    """The part of the window that can hold domain IV, which has a > 2 and exp(−a) < γ < 1/16.

    The crisis runs just inside the fold and has no value past it. In logarithms the fold is
    straight, so that chords do not cut across it.
    """
    a, gamma = window.names.index("mean"), window.names.index("gamma")
    lows, highs = window.lows.copy(), window.highs.copy()
    lows[a], lows[gamma] = max(lows[a], 2), max(lows[gamma], np.exp(-min(highs[a], 600)))
    highs[gamma] = min(highs[gamma], 1 / 16)
    return LogBox(lows, highs)


def _boundaries(window: Window, boxes: dict[str, Box]) -> Iterator[Trace]:
    """No boundary is a closed curve, so every piece of one meets an edge of the window."""
    number = 0
    for kind, box in boxes.items():
        if (box.lows >= box.highs).any():
            continue
        place = partial(_place, window, box)
        seeds, normals = [], []
        for along, across in (np.eye(2), np.eye(2)[::-1]):
            for side in (0, 1):
                seeds.append(_crossings(kind, place, side * across + SCAN[:, None] * along))
                normals.append(np.tile(across, (len(seeds[-1]), 1)))
        function = partial(_boundary_function, kind, place)
        for points, ends in level_curves(function, box, np.vstack(seeds), np.vstack(normals)):
            number += 1
            yield Trace(kind, number, box.values(points), _describe(UPPER, *place(points)), ends)


def _boundary_function(kind: str, place: Place, points: Floats) -> Floats:
    return BOUNDARIES[kind](*place(points))


def _beyond(kind: str, a: Floats, gamma: Floats) -> Mask:
    if kind == "crisis":
        # Its function has no value in places, and counts only where the upper point is unstable.
        return np.equal(homogeneous.domain(a, gamma), homogeneous.COLLAPSE)
    return BOUNDARIES[kind](a, gamma) < 0


def _crossings(kind: str, place: Place, line: Floats) -> Floats:
    """Where a line of points crosses a boundary, by bisection, on the side that is not beyond."""
    beyond = _beyond(kind, *place(line))
    changes = np.flatnonzero(beyond[:-1] != beyond[1:])
    near, far = line[changes + beyond[changes]], line[changes + ~beyond[changes]]
    for _ in range(60 * bool(changes.size)):
        middle = (near + far) / 2
        past = _beyond(kind, *place(middle))[:, None]
        near, far = np.where(past, near, middle), np.where(past, middle, far)
    return near


def _diagram(box: Box, place: Place) -> Iterator[Trace]:
    if _beyond("fold", *place(np.zeros((1, 1))))[0]:
        return
    marks = {kind: _crossings(kind, place, SCAN[:, None]) for kind in BOUNDARIES}
    # Along either axis, the fixed points exist from the low end up to the fold.
    last, last_end = (
        (marks["fold"][0, 0], "undefined") if marks["fold"].size else (1, "window_edge")
    )
    number = 0
    for root in (UPPER, LOWER):

        def size(shares: Floats, root: int = root) -> Floats:
            return _size(root, *place(shares[:, None]))

        # The upper point is missing at a = 0, and the lower at γ = 0.
        at_start, at_end = np.isfinite(size(np.array([0.0, last])))
        if not at_end:
            continue
        first, first_end = (0, "window_edge") if at_start else (1e-6 * last, "undefined")
        shares = np.union1d(np.linspace(first, last, 65), np.vstack(list(marks.values())))
        points = _straightened(box, size, shares)[:, None]
        number += 1
        outputs = _describe(root, *place(points))
        yield Trace("fixed_point", number, box.values(points), outputs, (first_end, last_end))
        for kind, found in marks.items() if root == UPPER else ():
            for point in found[:, None]:
                yield Trace(kind, number, box.values(point), _describe(root, *place(point)))


def _straightened(box: Box, size: Callable[[Floats], Floats], shares: Floats) -> Floats:
    """Halve the gaps until straight lines between the points follow the branch."""
    for _ in range(30):
        middles = (shares[:-1] + shares[1:]) / 2
        known, between = (box.values(some[:, None])[:, 0] for some in (shares, middles))
        bent = abs(np.interp(between, known, size(shares)) / size(middles) - 1) > STRAIGHTNESS
        if not bent.any():
            break
        shares = np.union1d(shares, middles[bent])
    return shares


@np.errstate(all="ignore")
def _size(root: int, a: Floats, gamma: Floats) -> Floats:
    lower, upper = homogeneous.fixed_points(a, gamma)
    # On the fold, rounding decides whether the square root exists.
    on_fold = abs(homogeneous.fold(a, gamma)) < ROUNDING
    return np.where(on_fold, 2 * gamma, upper if root == UPPER else lower)


def _describe(root: int, a: Floats, gamma: Floats) -> dict[str, Array]:
    size = _size(root, a, gamma)
    multiplier = 1 + (2 * gamma / size - 1) / size
    return {
        "stability": stability_of(abs(multiplier) - 1, 1e-7),
        "N": size,
        "multiplier": multiplier,
    }
