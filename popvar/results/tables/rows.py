"""A result as tidy columns, a stretch of rows at a time."""

from collections.abc import Iterator

import numpy as np

from popvar.numerics.arrays import Array
from popvar.results.result import Runs
from popvar.results.tables.selection import Selection, broadcast_to_rows, span_of, tiles

Columns = dict[str, Array]

CELLS_AT_ONCE = 1 << 18


def run_rows(runs: Runs) -> Iterator[Columns]:
    """One row a run: its place on each axis, then its scalar outputs."""
    return long_rows(Selection(runs))


def long_rows(selection: Selection, cells: int = CELLS_AT_ONCE) -> Iterator[Columns]:
    """One row for each run and point: its place on each axis, then the chosen outputs."""
    runs = selection.runs
    if not runs.count:
        yield dict.fromkeys(
            [*runs.labels(range(0)), *selection.dims, *selection.names], np.empty(0)
        )
    split = len(runs.shape)
    width = split + len(runs.result.sampled) + len(selection.dims) + len(selection.names)
    for box in tiles(runs.shape + selection.shape, cells // width):
        span = span_of(box[:split], runs.shape)
        points = len(span_of(box[split:], selection.shape))
        columns = {name: np.repeat(levels, points) for name, levels in runs.labels(span).items()}
        columns |= selection.coordinates(selection.dims, box)
        for name in selection.names:
            values = broadcast_to_rows(selection.read(name, box[:split], box[split:]), box)
            columns[name] = _by_name(values, runs.result.categories(name))
        yield columns


def named(runs: Runs, name: str, span: range) -> Array:
    """An output's values, with categories by name."""
    return _by_name(runs.read(name, span), runs.result.categories(name))


def _by_name(values: Array, categories: list[str]) -> Array:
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
