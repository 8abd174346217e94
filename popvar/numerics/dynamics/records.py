"""A base for dataclasses whose fields are arrays with a row for each cell."""

from typing import Self

from popvar.numerics.arrays import Ints, Mask


class Record:
    def take(self, rows: Ints | Mask) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    def put(self, rows: Ints | Mask, new: Self) -> None:
        for name, values in vars(self).items():
            values[rows] = getattr(new, name)
