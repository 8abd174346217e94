"""The curves on which a function of two parameters is 0."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.continuation.box import Box
from popvar.numerics.continuation.corrector import End, Equations, Guess, Point, correct
from popvar.numerics.continuation.curves import Curve, Start, trace
from popvar.numerics.continuation.sampling import near, refine

NUDGE = 1e-6


@dataclass(frozen=True)
class _Level(Equations):
    function: Callable[[Floats], Floats]
    parameters = 2

    def linearise(self, places: Floats, held: Ints) -> tuple[Floats, Floats]:
        steps = NUDGE * np.eye(2)
        above, below = (
            np.minimum(places[:, None] + steps, 1),
            np.maximum(places[:, None] - steps, 0),
        )
        stencil = np.concatenate([places[:, None], above, below], axis=1)
        values = self.function(stencil.reshape(-1, 2)).reshape(-1, 5)
        widths = np.diagonal(above - below, axis1=1, axis2=2)
        return values[:, :1], ((values[:, 1:3] - values[:, 3:]) / widths)[:, None]


def level_curves(
    function: Callable[[Floats], Floats], box: Box, guesses: Floats, normals: Floats
) -> list[tuple[Floats, tuple[End, End]]]:
    """The points and ends of each distinct curve that Newton's method reaches from a guess.

    The function takes rows of the unit box. It is computed to near rounding error, or else NaN.
    """

    def view(points: Sequence[Point]) -> tuple[Floats, Floats]:
        return box.view(np.array([point.place for point in points]))

    curves: list[Curve] = []
    equations = _Level(function)
    for seed in correct([Guess(equations, *pair) for pair in zip(guesses, normals, strict=True)]):
        if isinstance(seed, Point) and not near(seed.signature[None], curves)[0]:
            curves += (found := [curve for curve in trace([Start(seed)]) if curve.arcs])
            refine(found, [view] * len(found))
    return [(curve.signatures, curve.ends) for curve in curves]
