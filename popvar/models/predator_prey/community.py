"""The coefficients of a batch of predator-prey systems, one for each cell of a grid."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from popvar.numerics.arrays import Floats, Ints

MOST_NUMBERS = 4_000_000


@dataclass(frozen=True)
class Community:
    """A matrix that all cells share has a first dimension of 1, which is faster to integrate."""

    births: Floats
    """M, (cells or 1, n, n): the rate at which a unit of class j gives birth to class i."""
    attack: Floats
    """a, (cells, n), all positive."""
    weights: Floats
    """s, (cells, n)."""
    saturation: Floats
    """b, (cells,), like the next three."""
    efficiency: Floats
    mortality: Floats
    crowding: Floats
    """1/K, or 0 without a carrying capacity."""
    mixing: Floats | None = None
    """L, (cells or 1, n, n), whose columns sum to 0."""
    resolved: Floats | None = None
    """(cells,): if the classes stand for a continuum, the predator up to which they are enough."""

    @property
    def cells(self) -> int:
        return len(self.attack)

    @property
    def classes(self) -> int:
        return self.attack.shape[1]

    @property
    def largest_predator(self) -> Floats:
        return np.full(self.cells, np.inf) if self.resolved is None else self.resolved

    def take(self, rows: Ints) -> "Community":
        def taken(name: str) -> Floats | None:
            value = getattr(self, name)
            shared = value is None or (value.ndim == 3 and len(value) == 1)
            return value if shared else value[rows]

        return Community(**{f.name: taken(f.name) for f in fields(self)})  # type: ignore[arg-type]

    def intake(self, prey: Floats) -> Floats:
        """What a unit of predator eats, for prey of shape (cells, points, n)."""
        eaten = (prey * self.attack[:, None]).sum(axis=-1)
        return eaten / (1 + self.saturation[:, None] * (prey * self.weights[:, None]).sum(axis=-1))


def batches(cells: int, classes: int, samples: int = 0) -> Iterator[Ints]:
    """Rows few enough that their matrices, and their series by class, fit in memory."""
    length = max(1, MOST_NUMBERS // ((classes + 1) * (classes + 1 + samples)))
    for start in range(0, cells, length):
        yield np.arange(start, min(start + length, cells))
