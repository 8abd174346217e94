"""One pass over every treatment before any runs: check it, and size the outputs' own axes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from popvar.experiment.grid import Grid
from popvar.inputs.mistakes import InputError, Mistakes, Place
from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Output, Problem
from popvar.numerics.arrays import Array


@dataclass(frozen=True)
class Survey:
    own_axes: dict[Dimension, Array]
    warnings: tuple[str, ...]
    scratch_bytes: float


def survey(
    analysis: Analysis,
    outputs: Iterable[Output],
    grid: Grid,
    places: Mapping[str, Place],
    source: Place,
    blocks: Iterable[Block],
) -> Survey:
    """`places` says where the config sets each parameter that it sets."""
    dimensions = dict.fromkeys(dimension for output in outputs for dimension in output.dimensions)
    spans: dict[Dimension, list[tuple[float, float, int]]] = {d: [] for d in dimensions}
    problems: dict[tuple[str, ...], Problem] = {}
    unused, scratch = set(places), 0.0
    for block in blocks:
        for problem in analysis.check(block):
            if problem.in_sweeps or not grid.axes:
                problems.setdefault(problem.parameters, problem)
        if not problems:
            unused.intersection_update(analysis.unused(block))
            for dimension in dimensions:
                if dimension.span:
                    spans[dimension].append(dimension.span(block))
            lengths = Counter({d.name: len(d.labels) or spans[d][-1][2] for d in dimensions})
            scratch = max(scratch, analysis.scratch(block, lengths).max())
    mistakes = Mistakes()
    for problem in problems.values():
        place = next((places[name] for name in problem.parameters if name in places), source)
        mistakes.add(place.error(problem.message))
    for axis in grid.axes if analysis.traces and not problems else ():
        if axis.targets[0].parameter in unused:
            idle = f"axis {axis.name}: {analysis.name} does not use this parameter here"
            mistakes.add(axis.place.error(f"{idle}, so nothing changes along it"))
    if problems:
        # What is odd in a file may be why it does not fit.
        for text in (text for table in grid.tables for text in (*table.warnings, *table.notes)):
            mistakes.add(InputError(f"note: {text}"))
    mistakes.raise_any()
    swept = {target.parameter for axis in grid.axes for target in axis.targets}
    warnings = tuple(text for table in grid.tables for text in table.warnings) + tuple(
        f"{places[name]}: {name} is set, but no run of this experiment uses it"
        for name in places
        if name in unused and (name in swept or grid.params[name] != grid.defaults[name])
    )
    return Survey({d: _coordinates(d, spans[d]) for d in dimensions}, warnings, float(scratch))


def _coordinates(dimension: Dimension, spans: list[tuple[float, float, int]]) -> Array:
    if dimension.labels:
        return np.array(dimension.labels, dtype=object)
    firsts, lasts, counts = zip(*spans, strict=True)
    points = np.linspace(min(firsts), max(lasts), max(counts))
    whole = all(isinstance(end, int | np.integer) for end in (*firsts, *lasts))
    return np.rint(points).astype(np.int64) if whole else points
