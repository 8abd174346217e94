"""Putting a dimension or an output on an axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from popvar.numerics.arrays import Array, Floats
from popvar.plots.cube import Cube
from popvar.plots.style import literal

WIDE_RANGE = 1e4
DEEPEST_LOG = 1e12


def positions(cube: Cube, dimension: str | None) -> Floats:
    """Named levels count from 0."""
    if dimension is None:
        return np.zeros(1)
    if cube.is_numeric(dimension):
        return cube.coordinates(dimension).astype(float)
    return np.arange(cube.size(dimension), dtype=float)


def is_geometric(values: Floats) -> bool:
    """Whether they span a factor of 30 or more in steps that are more even as ratios."""
    if len(values) < 3 or values.min() <= 0 or values.max() < 30 * values.min():
        return False
    ordered = np.sort(values)
    steps, ratios = np.diff(ordered), np.diff(np.log(ordered))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean() / 2)


def wants_log(values: Sequence[Array]) -> bool:
    """Whether a tenth of the values would be lost at the foot of a linear axis."""
    finite = np.concatenate([part[np.isfinite(part)].ravel() for part in values])
    # A 0 among numbers such as 1e-300 is one that underflowed.
    if not finite.size or finite.min() < 0 or not (positive := finite[finite > 0]).size:
        return False
    if len(positive) < len(finite) and positive.min() > 1e-250:
        return False
    return bool(positive.max() > WIDE_RANGE * np.quantile(positive, 0.1))


def set_log(panel: Any, letter: str, values: Sequence[Array]) -> None:
    """Troughs of hundreds of powers of ten are cut off, since they would flatten all else."""
    positive = np.concatenate([part[part > 0].ravel() for part in values])
    if positive.size:
        panel.set(**{f"{letter}scale": "log"})
        if positive.min() < (floor := positive.max() / DEEPEST_LOG):
            panel.set(**{f"{letter}lim": (floor, 3 * positive.max())})


def share_if_alike(panels: Sequence[Any], letter: str) -> None:
    """Give panels one scale, unless that would squash one of them."""
    axes = [getattr(panel, f"{letter}axis") for panel in panels]
    if len({axis.get_scale() for axis in axes}) > 1:
        return
    limits = np.array([getattr(panel, f"get_{letter}lim")() for panel in panels])
    spans = axes[0].get_transform().transform(limits.ravel()).reshape(limits.shape)
    if np.ptp(spans, axis=1).min() > 0.3 * np.ptp(spans):
        for panel in panels:
            panel.set(**{f"{letter}lim": (limits.min(), limits.max())})


def use_log(choice: str | None, letter: str, otherwise: bool) -> bool:
    return otherwise if choice is None else letter in choice


def mark_dimension(
    panel: Any, letter: str, cube: Cube, dimension: str | None, log: str | None
) -> None:
    axis = getattr(panel, f"{letter}axis")
    if dimension is None:
        axis.set_ticks([])
        return
    axis.set_label_text(cube.label(dimension))
    places = positions(cube, dimension)
    if not cube.is_numeric(dimension):
        name_ticks(axis, cube.coordinates(dimension).tolist())
    elif use_log(log, letter, is_geometric(places)) and places.max() > 0:
        panel.set(**{f"{letter}scale": "log"})
    elif len(places) <= 5 and np.diff(np.sort(places)).min(initial=np.inf) > 0.12 * np.ptp(places):
        axis.set_ticks(places, [cube.level_text(dimension, at) for at in cube.levels[dimension]])


def name_ticks(axis: Any, names: Sequence[str]) -> None:
    every = -(-len(names) // 20)
    labels = [literal(name, 16) for name in names[::every]]
    crowded = axis.axis_name == "x" and len(labels) * max(map(len, labels)) > 40
    turned = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(range(0, len(names), every), labels, **turned)
