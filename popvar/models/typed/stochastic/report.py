"""How runs ended, as outputs."""

from collections.abc import Sequence

import numpy as np

from popvar.models.block import Outputs
from popvar.models.typed.vary.analyses import value_axis
from popvar.numerics.arrays import Array, Floats


def report_ends(
    out: Outputs, states: Sequence[str], runs: Array, counts: Floats, last_present: Floats
) -> None:
    out["status"], out["events"] = runs["status"], runs["events"]
    for state, count, time in zip(states, counts.T, last_present.T, strict=True):
        out[f"extinct_{state}"] = 1.0 * (count == 0)
        out[f"extinction_time_{state}"] = np.where(count == 0, time, np.nan)


def bins_of(out: Outputs, trait: str) -> tuple[float, float, int]:
    """The first point of the trait's axis, its step, and its points: none if it is not recorded."""
    points = out.axes.get(value_axis(trait))
    return (0.0, 1.0, 0) if points is None else (points[0], points[1] - points[0], len(points))


def report_density(out: Outputs, trait: str, shares: Floats) -> None:
    """From the share of the carriers that is nearest to each point."""
    _, step, points = bins_of(out, trait)
    out[f"density_{trait}"] = shares[:, :points] / step
