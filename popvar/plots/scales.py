"""Putting a dimension or an output on an axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from popvar.experiment.plot_choices import Limits, PlotChoices, parse_limits
from popvar.inputs.mistakes import InputError
from popvar.numerics.arrays import Array, Floats
from popvar.plots.cube import Cube
from popvar.plots.labels import Labels
from popvar.plots.text import escaped, width_of, wrapped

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


@dataclass(frozen=True)
class AxisMarker:
    """Gives axes their labels, scales, ticks and limits, as chosen or else as suits the data."""

    labels: Labels
    choices: PlotChoices

    def limits(self, letter: str, names: Sequence[str]) -> Limits:
        """Those chosen for these names, or else for the axis. A colour bar has no letter."""
        named = (self.choices.limits.get(name) for name in names)
        text = next(filter(None, named), None) or getattr(self.choices, f"{letter}lim", None)
        return parse_limits(text) if text else (None, None)

    def is_log(self, letter: str, names: Sequence[str], suits_data: bool) -> bool:
        is_positive = all(end is None or end > 0 for end in self.limits(letter, names))
        if self.choices.log is None or not letter:
            return suits_data and is_positive
        if letter in self.choices.log and not is_positive:
            raise InputError(f"a logarithmic {letter} axis needs limits above 0")
        return letter in self.choices.log

    def label(self, panel: Any, letter: str, otherwise: str) -> None:
        chosen = getattr(self.choices, f"{letter}label")
        panel.set(**{f"{letter}label": otherwise if chosen is None else escaped(chosen)})

    def limit(self, panel: Any, letter: str, names: Sequence[str]) -> None:
        """Call it last. An axis that runs downwards goes on doing so."""
        if (chosen := self.limits(letter, names)) != (None, None):
            axis = getattr(panel, f"{letter}axis")
            if not names or self.labels.has_named_levels(names[0]):
                raise InputError(f"the {letter} axis has no numbers to limit; use --select")
            ends = narrowed(sorted(axis.get_view_interval()), chosen, names[0])
            panel.set(**{f"{letter}lim": ends[::-1] if axis.get_inverted() else ends})

    def mark_dimension(self, panel: Any, letter: str, cube: Cube, dimension: str | None) -> None:
        axis = getattr(panel, f"{letter}axis")
        self.label(panel, letter, self.labels.axis(dimension) if dimension else "")
        if dimension is None:
            axis.set_ticks([])
            return
        places, levels = positions(cube, dimension), cube.levels[dimension]
        if not cube.is_numeric(dimension):
            name_ticks(axis, [self.labels.level(dimension, level) for level in levels])
        elif self.is_log(letter, [dimension], is_geometric(places)) and places.max() > 0:
            panel.set(**{f"{letter}scale": "log"})
        elif _are_few_and_apart(places) and self.limits(letter, [dimension]) == (None, None):
            axis.set_ticks(places, [self.labels.level(dimension, level) for level in levels])


def narrowed(ends: Sequence[float], chosen: Limits, name: str) -> tuple[float, float]:
    low, high = (own if end is None else end for own, end in zip(ends, chosen, strict=True))
    if low >= high and chosen != (None, None):
        raise InputError(
            f"the limit leaves nothing of {name}, which spans {ends[0]:.3g} to {ends[1]:.3g}"
        )
    return low, high


def _are_few_and_apart(places: Floats) -> bool:
    return len(places) <= 5 and np.diff(np.sort(places)).min(initial=np.inf) > 0.12 * np.ptp(places)


def name_ticks(axis: Any, names: Sequence[str]) -> None:
    """`names` are typeset."""
    every = -(-len(names) // 20)
    labels = [wrapped(name, 16) for name in names[::every]]
    crowded = axis.axis_name == "x" and len(labels) * max(map(width_of, labels)) > 36
    turned = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(range(0, len(names), every), labels, **turned)
