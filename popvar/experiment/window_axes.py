"""The axes of an analysis that traces a window. Their grid is the window's corners."""

from collections.abc import Mapping

import numpy as np

from popvar.experiment.axes import RANGE_KEYS, Axis, has_cases
from popvar.experiment.grid import Grid
from popvar.experiment.values import checked, target_named
from popvar.inputs.mistakes import InputError, Mistakes, Place, shown
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.models.block import Block
from popvar.models.contract import Model
from popvar.models.kinds import is_number
from popvar.models.window import Window
from popvar.numerics.arrays import Floats, Seeds

NARROWEST = 1e-9
"""Relative to its ends. In a narrower window, finite differences are lost in rounding."""


def read_window_axis(model: Model, name: str, node: Node) -> Axis:
    """A range, whose `num` and `log` are ignored so that a grid's config serves too."""
    wanted = "continuation needs a range, as in {from: 1, to: 2} or --axis NAME=1:2"
    if has_cases(node):
        raise node.place.error(f"axis {shown(name)} has named cases, but {wanted}")
    target = target_named(model, name, node.place)
    if target.kind.scalar is not float:
        advice = f"; name one element, such as {name}_1" if target.kind.element else ""
        raise node.place.error(
            f"axis {name}: continuation needs a continuous parameter, but {name} is "
            f"{target.kind.expected}{advice}"
        )
    if not isinstance(node.value, dict):
        found = "a list" if isinstance(node.value, list) else node.described()
        raise node.place.error(f"axis {name} is {found}, but {wanted}")
    mistakes, ends = Mistakes(), []
    refuse_unknown(node.value, RANGE_KEYS, mistakes)
    for key in ("from", "to"):
        with mistakes.collect():
            if key not in node.value:
                raise node.place.error(f"axis {name}: the range lacks `{key}`")
            ends.append(checked(f"{name}.{key}", target.kind, node.value[key]))
    mistakes.raise_any()
    if not all(map(is_number, ends)):
        raise node.place.error(f"axis {name}: the ends of a range must be numbers")
    low, high = sorted(ends)
    if high - low <= NARROWEST * max(abs(low), abs(high), 1e-100):
        raise node.place.error(
            f"axis {name}: the window from {low:g} to {high:g} is empty; widen it, or fix {name}"
        )
    values = np.array([low, high])
    return Axis(name, node.place, {"from": low, "to": high}, (target,), values, {name: values})


def wrong_axis_count(sweep: Mapping[str, Node], source: Place) -> InputError:
    wanted = "continuation needs one or two axes"
    if not sweep:
        return source.error(f"{wanted}; give --axis NAME=FROM:TO, or ranges under `sweep`")
    place = list(sweep.values())[-1].place
    return place.error(f"{wanted}, but has {len(sweep)}; fix the others with --set NAME=VALUE")


def window_of(grid: Grid) -> Window:
    names = tuple(axis.name for axis in grid.axes)
    lows, highs = np.array([axis.coordinates for axis in grid.axes]).T

    def no_seeds() -> Seeds:
        raise TypeError("a traced analysis is deterministic, and has no seeds")

    def block_at(values: Floats) -> Block:
        columns = dict(zip(names, values.T.copy(), strict=True))
        return Block(len(values), grid.params, columns, no_seeds)

    return Window(names, lows, highs, block_at)
