"""The variables chosen for a table, and reading them a box at a time."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.numerics.arrays import Array
from popvar.results.result import Runs

Box = tuple[slice, ...]


class Selection:
    """Some outputs, the scalar ones by default. The widest one's own dimensions are `dims`."""

    def __init__(self, runs: Runs, names: Sequence[str] = ()) -> None:
        self.runs = runs
        result = runs.result
        for name in names:
            if name not in result:
                hint = suggest(name, result.outputs)
                raise InputError(f"{result.path}: has no variable {shown(name)}{hint}")
        outputs = [name for name in names or runs.scalars if name in result.outputs]
        if names and not outputs:
            raise InputError(
                f"{result.path}: {names[0]} is an axis, and comes with the variables along it; "
                f"choose from {', '.join(result.outputs)}"
            )
        self._own = {name: runs.own_dims(name) for name in outputs}
        self.names = list(self._own)
        self.dims = max(self._own.values(), key=len, default=())
        self.shape = tuple(len(runs.levels(dim)) for dim in self.dims)
        self._refuse_unnested()

    def read(self, name: str, runs: Box, points: Box) -> Array:
        """Values in a box of runs and of points, with length 1 along the `dims` that they lack."""
        own = self._own[name]
        sides = dict(zip(self.dims, points, strict=True))
        values = self.runs.read_box(name, (*runs, *(sides[dim] for dim in own)))
        padded = values.reshape(values.shape + (1,) * (len(self.dims) - len(own)))
        order = [*own, *(dim for dim in self.dims if dim not in own)]
        return padded.transpose(*range(len(runs)), *(len(runs) + order.index(d) for d in self.dims))

    def coordinates(self, names: Sequence[str], box: Box) -> dict[str, Array]:
        """The place of each cell of a box on the named axes, which are its last ones."""
        columns = {}
        for index, name in enumerate(names, start=len(box) - len(names)):
            levels = np.arange(box[index].start, box[index].stop)
            for column, values in self.runs.at(name, levels).items():
                columns[column] = broadcast_to_rows(
                    values.reshape(-1, *[1] * (len(box) - index - 1)), box
                )
        return columns

    def _refuse_unnested(self) -> None:
        for name, own in self._own.items():
            if not set(own) <= set(self.dims):
                widest = next(other for other in self.names if self._own[other] == self.dims)
                raise InputError(
                    f"{widest} is by {' and '.join(self.dims)} but {name} is by "
                    f"{' and '.join(own)}, so they cannot share rows; export them one at a time"
                )


def tiles(shape: tuple[int, ...], most: int) -> Iterator[Box]:
    """Boxes of at most so many cells, which follow one another in C order and cover the shape."""
    steps: list[int] = []
    for length in reversed(shape):
        steps.insert(0, max(1, min(length, most)))
        most //= max(1, length)
    starts = [range(0, length, step) for length, step in zip(shape, steps, strict=True)]
    for corner in product(*starts):
        sides = zip(corner, steps, shape, strict=True)
        yield tuple(slice(start, min(start + step, length)) for start, step, length in sides)


def sides_of(box: Box) -> tuple[int, ...]:
    return tuple(side.stop - side.start for side in box)


def span_of(box: Box, shape: tuple[int, ...]) -> range:
    """The flat positions of a tile."""
    start = sum(side.start * math.prod(shape[index + 1 :]) for index, side in enumerate(box))
    return range(start, start + math.prod(sides_of(box)))


def broadcast_to_rows(values: Array, box: Box) -> Array:
    """A column with a row for each cell of the box, in which the values repeat as needed."""
    return np.broadcast_to(values, sides_of(box)).reshape(-1)
