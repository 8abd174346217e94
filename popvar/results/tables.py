"""A result as tidy columns, a stretch of rows at a time."""

from collections.abc import Iterator

import numpy as np

from popvar.numerics.arrays import Array
from popvar.results.result import Runs

Columns = dict[str, Array]


def run_rows(runs: Runs) -> Iterator[Columns]:
    """One row a run: its place on each axis, then its scalar outputs."""
    for span in runs.stretches():
        yield runs.labels(span) | {name: named(runs, name, span) for name in runs.scalars}


def named(runs: Runs, name: str, span: range) -> Array:
    """An output's values, with categories by name."""
    values = runs.read(name, span)
    categories = runs.result.categories(name)
    return np.array(categories, dtype=object)[values] if categories else values


def mean_and_sd(values: Array) -> tuple[Array, Array, Array]:
    """Mean, SD (n - 1) and n along axis 1, over the values that exist."""
    exists = ~np.isnan(values)
    count = exists.sum(axis=1)
    with np.errstate(all="ignore"):
        # Measuring from one of the values makes the SD of equal values exactly 0.
        origin = np.take_along_axis(values, exists.argmax(axis=1, keepdims=True), axis=1)
        origin = np.where(np.isfinite(origin), origin, 0)
        shifted = np.where(exists, values - origin, 0)
        offset = shifted.sum(axis=1, keepdims=True) / count[:, None]
        squares = np.where(exists, (shifted - offset) ** 2, 0).sum(axis=1)
        sd = np.where(count > 1, np.sqrt(squares / (count - 1)), np.nan)
    return (origin + offset)[:, 0], sd, count
