"""Statistics over replicates, as tidy columns, a stretch of rows at a time."""

import math
from collections.abc import Iterable, Iterator
from functools import reduce
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from popvar.inputs.mistakes import InputError
from popvar.numerics.arrays import Array
from popvar.results.result import Result
from popvar.results.tables.rows import CELLS_AT_ONCE, Columns, mean_and_sd
from popvar.results.tables.selection import Box, Selection, broadcast_to_rows, tiles

CONFIDENCE = 0.95
# The replicates of a series lie far apart in the file, so each is read for many points at once.
LEAST_POINTS = 1024


class Moments(NamedTuple):
    n: Array
    mean: Array
    squares: Array
    """The sum of squared deviations from the mean."""


def treatment_rows(selection: Selection, cells: int = CELLS_AT_ONCE) -> Iterator[Columns]:
    """One row for each treatment and point."""
    runs = selection.runs
    if runs.window_axes:
        raise InputError(f"{runs.result.path}: holds curves, which have no replicates to summarise")
    if runs.shard is not None:
        raise InputError(
            f"{runs.result.path}: is a shard, which holds only some of the replicates; "
            "join the shards with popvar merge, then summarise"
        )
    axes = [name for name in runs.stored_axes if name != "replicate"]
    shape, replicate_shape = runs.shape[: len(axes)], runs.shape[len(axes) :]
    least = min(math.prod(selection.shape), LEAST_POINTS, cells)
    width = 4 * len(selection.names) + len(runs.result.sampled)
    rows = max(least, cells // max(math.prod(replicate_shape), width))
    for box in tiles(shape + selection.shape, rows):
        columns = selection.coordinates([*axes, *selection.dims], box)
        for name in selection.names:
            batches = _batches(selection, name, box, tiles(replicate_shape, cells // rows))
            categories = runs.result.categories(name)
            statistics = _shares(batches, categories) if categories else _statistics(batches)
            if is_share(runs.result, name):
                low, high = wilson_interval(statistics["mean"], statistics["n"])
                statistics |= {"ci_low": low, "ci_high": high}
            for suffix, values in statistics.items():
                if (column := f"{name}_{suffix}") in columns:
                    raise InputError(
                        f"the summary of {name} needs the column {column}, which is taken; "
                        "leave it out with --var"
                    )
                columns[column] = broadcast_to_rows(values, box)
        yield columns


def is_share(result: Result, name: str) -> bool:
    return bool(result.attrs_of(name).get("role") == "share")


def wilson_interval(share: Array, n: Array) -> tuple[Array, Array]:
    """Unlike mean ± t·SE, it stays within 0 and 1, and has a width where all runs agree."""
    with np.errstate(all="ignore"):
        pull = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) ** 2 / n
        half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
        low, high = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
    return np.where(share == 0, 0.0, low), np.where(share == 1, 1.0, high)


def _batches(selection: Selection, name: str, box: Box, parts: Iterable[Box]) -> Iterator[Array]:
    """The values in a box, for some replicates at a time, which run along the last axis."""
    split = len(box) - len(selection.dims)
    for part in parts:
        values = selection.read(name, box[:split] + part, box[split:])
        yield np.moveaxis(values, split, -1) if part else values[..., None]


def _shares(batches: Iterable[Array], categories: list[str]) -> Columns:
    counts = sum(
        (np.stack([(batch == code).sum(axis=-1) for code in range(len(categories))]))
        for batch in batches
    )
    n = np.sum(counts, axis=0)
    shares = zip(categories, counts / n, strict=True)
    return {f"share_{category}": share for category, share in shares} | {"n": n}


def _statistics(batches: Iterable[Array]) -> Columns:
    from scipy.special import stdtrit

    with np.errstate(all="ignore"):
        n, mean, squares = reduce(_pooled, map(_moments, batches))
        sd = np.where(n > 1, np.sqrt(squares / (n - 1)), np.nan)
        sizes, which = np.unique(n, return_inverse=True)
        t = stdtrit(np.maximum(sizes - 1, 1), (1 + CONFIDENCE) / 2)[which].reshape(n.shape)
        half = t * sd / np.sqrt(n)
        return {"mean": mean, "sd": sd, "n": n, "ci_low": mean - half, "ci_high": mean + half}


def _moments(batch: Array) -> Moments:
    mean, sd, n = mean_and_sd(np.ascontiguousarray(batch, float).reshape(-1, batch.shape[-1]))
    squares = np.where(n > 1, sd**2 * (n - 1), 0)
    return Moments(*(values.reshape(batch.shape[:-1]) for values in (n, mean, squares)))


def _pooled(a: Moments, b: Moments) -> Moments:
    n, gap = a.n + b.n, b.mean - a.mean
    # A step towards b keeps equal means exact, but would turn an infinite one into NaN.
    mean = np.where(np.isfinite(gap), a.mean + gap * (b.n / n), a.mean + b.mean)
    mean = np.where(a.n == 0, b.mean, np.where(b.n == 0, a.mean, mean))
    between = np.where((a.n > 0) & (b.n > 0), gap**2 * a.n * (b.n / n), 0)
    return Moments(n, mean, a.squares + b.squares + between)
