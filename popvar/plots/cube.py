"""The selected part of a result, read a panel at a time."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.numerics.arrays import Array, Ints
from popvar.results.result import Result, Runs

MOST_NUMBERS = 30_000_000


class Cube:
    def __init__(self, result: Result, select: Mapping[str, str]) -> None:
        self.result, self._runs = result, Runs(result)
        self.levels: dict[str, Ints] = {n: np.arange(len(v)) for n, v in result.axes.items()}
        """The selected positions along each dimension."""
        for name, text in select.items():
            if name not in result.axes:
                raise InputError(f"select: no dimension {shown(name)}{suggest(name, result.axes)}")
            self.levels[name] = _selected(name, result.axes[name], text)

    def size(self, dimension: str) -> int:
        return len(self.levels[dimension])

    def coordinates(self, dimension: str) -> Array:
        return self.result.axes[dimension][self.levels[dimension]]

    def is_numeric(self, dimension: str) -> bool:
        return self.result.axes[dimension].dtype != object

    def role(self, dimension: str) -> str:
        return self.result.attrs_of(dimension).get("role", "")

    def read(self, name: str, fixed: Mapping[str, int], kept: Sequence[str]) -> Array:
        """An output along `kept`, with length 1 for any of those that it does not have."""
        dimensions = self.result.dims(name)
        own = [dimension for dimension in dimensions if dimension in kept]
        spans = {d: slice(self.levels[d].min(), self.levels[d].max() + 1) for d in own}
        if math.prod(span.stop - span.start for span in spans.values()) > MOST_NUMBERS:
            raise InputError(f"{name} has too many values for one panel; narrow it with --select")
        box = tuple(spans[d] if d in own else fixed[d] for d in dimensions)
        values = self._runs.read_box(name, box)
        for axis, dimension in enumerate(own):
            values = values.take(self.levels[dimension] - spans[dimension].start, axis=axis)
        values = values.transpose([own.index(d) for d in kept if d in own])
        return values.reshape([self.size(d) if d in own else 1 for d in kept])


def _selected(name: str, coordinates: Array, text: str) -> Ints:
    if coordinates.dtype == object:
        labels = coordinates.tolist()
        wanted = [text] if text in labels else [part.strip() for part in text.split(",")]
        if unknown := [label for label in wanted if label not in labels]:
            problem = f"{name} has no value {shown(unknown[0])}{suggest(unknown[0], labels[:30])}"
            raise InputError(f"select: {problem}")
        return np.array(list(dict.fromkeys(map(labels.index, wanted))))
    low, high = coordinates.min(), coordinates.max()
    slack = 1e-9 * max(abs(low), abs(high))
    with suppress(ValueError):
        if ":" in text:
            first, last = sorted(map(float, text.split(":", 1)))
            found = np.flatnonzero((coordinates >= first - slack) & (coordinates <= last + slack))
            if found.size:
                return found
        else:
            values = np.array([float(part) for part in text.split(",")])
            if ((values >= low - slack) & (values <= high + slack)).all():
                nearest = (int(abs(coordinates - value).argmin()) for value in values)
                return np.array(list(dict.fromkeys(nearest)))
    expected = f"numbers or a range FROM:TO within {low:g} to {high:g}"
    raise InputError(f"select: {name} takes {expected}; got {shown(text)}")
