"""What an analysis that traces curves is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from popvar.models.block import Block
from popvar.numerics.arrays import Array, Floats

ENDS = {
    "window_edge": "it leaves the window",
    "closed": "it returns to its start",
    "hopf": "its cycles shrink into a Hopf point",
    "generalized_hopf": "its cycles shrink into a generalized Hopf point",
    "amplitude_limit": "its cycles grow too large, or too small, to follow",
    "undefined": "what it follows ceases to exist",
    "stalled": "Newton's method failed even on tiny steps",
    "transcritical": "a density on it falls to 0",
    "period_doubling": "its cycles merge into those of half the period",
    "bogdanov_takens": "its frequency falls to 0",
    "resonance": "its critical multipliers turn real",
    "infinite_period": "its period grows without limit, as a saddle comes onto the cycle",
    "unresolved": "its cycles grow too deep for the finest mesh",
}
"""Why a branch stops. Result files store the place in this list, so new ones go last."""

KINDS = (
    *("hopf", "generalized_hopf", "fold_of_cycles", "equilibrium", "cycle"),
    *("fold", "transcritical", "period_doubling", "torus", "cusp", "bogdanov_takens"),
)

AT_REST = ("equilibrium", "fixed_point")
"""The kinds of branch that a window has even if nothing bifurcates in it."""

STABILITIES = ("none", "stable", "neutral", "unstable")

POINT_LABELS = ("kind", "branch", "end")
"""What every traced point has besides its place and the model's outputs."""


@dataclass(frozen=True)
class Window:
    """One or two continuous parameters, each between two values."""

    names: tuple[str, ...]
    lows: Floats
    highs: Floats
    block_at: Callable[[Floats], Block]
    """The runs at rows of values for those parameters."""
    progress: Callable[[str], None] = lambda activity: None
    warn: Callable[[str], None] = lambda message: None


@dataclass(frozen=True)
class Trace:
    """Points in order along a branch, or one special point of a branch."""

    kind: str
    branch: int
    """Counted from 1. A special point has the number of the branch that it lies on."""
    values: Floats
    """A row of the window's parameters for each point."""
    outputs: Mapping[str, Array]
    """A row for each point. Those left out are NaN, or the first category."""
    ends: tuple[str, str] | None = None
    """Keys of ENDS for the first and last point; None for a special point."""


def stability_of(growth: Floats, error: Floats | float) -> Array:
    """Indices into STABILITIES. Growth within `error` of 0 is neutral, and NaN is none."""
    tests = {"neutral": abs(growth) <= error, "stable": growth < 0, "unstable": growth > 0}
    return np.select(list(tests.values()), [STABILITIES.index(name) for name in tests])
