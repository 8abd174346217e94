"""One pass over every treatment before any runs: check it, and size the outputs' own axes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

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
    is_random: bool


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
    tolerated: dict[tuple[str, ...], Problem] = {}
    unused, scratch, is_random = set(places), 0.0, False
    for block in blocks:
        for problem in analysis.check(block):
            found = problems if problem.in_sweeps or not grid.varied else tolerated
            if problem.parameters not in found:
                found[problem.parameters] = _with_a_draw(problem, analysis, grid, block)
        if not problems:
            unused.intersection_update(analysis.unused(block))
            is_random = is_random or analysis.is_random(block)
            for dimension in dimensions:
                if dimension.span:
                    spans[dimension].append(dimension.span(block))
            lengths = Counter({d.name: len(d.labels) or spans[d][-1][2] for d in dimensions})
            scratch = max(scratch, analysis.scratch(block, lengths).max())

    def placed(problem: Problem) -> InputError:
        place = next((places[name] for name in problem.parameters if name in places), source)
        return place.error(problem.message)

    mistakes = Mistakes()
    for problem in problems.values():
        mistakes.add(placed(problem))
    for axis in grid.axes if analysis.traces and not problems else ():
        if axis.targets[0].parameter in unused:
            idle = f"axis {axis.name}: {analysis.name} does not use this parameter here"
            mistakes.add(axis.place.error(f"{idle}, so nothing changes along it"))
    if problems:
        # What is odd in a file may be why it does not fit.
        for text in (text for table in grid.tables for text in (*table.warnings, *table.notes)):
            mistakes.add(InputError(f"note: {text}"))
    mistakes.raise_any()
    swept = {target.parameter for target, _ in grid.varied}
    warnings = tuple(text for table in grid.tables for text in table.warnings) + tuple(
        f"{places[name]}: {name} is set, but no run of this experiment uses it"
        for name in places
        if name in unused and (name in swept or grid.params[name] != grid.defaults[name])
    )
    if grid.sample:
        warnings += tuple(f"{placed(p)}; such runs will fail" for p in tolerated.values())
    own_axes = {d: _coordinates(d, spans[d]) for d in dimensions}
    return Survey(own_axes, warnings, float(scratch), is_random)


def _with_a_draw(problem: Problem, analysis: Analysis, grid: Grid, block: Block) -> Problem:
    """If sampled parameters are to blame, name their values in the first run that has it."""
    sampled = grid.sample.params if grid.sample else ()
    names = [param.name for param in sampled if param.target.parameter in problem.parameters]
    if not names:
        return problem
    while block.size > 1:
        first, second = map(block.take, np.array_split(np.arange(block.size), 2))
        is_in_first = any(p.parameters == problem.parameters for p in analysis.check(first))
        block = first if is_in_first else second
    problem = next(
        (p for p in analysis.check(block) if p.parameters == problem.parameters), problem
    )
    values = ", ".join(f"{name} = {block.columns[name][0]:.6g}" for name in names)
    return replace(problem, message=f"in draws such as {values}: {problem.message}")


def _coordinates(dimension: Dimension, spans: list[tuple[float, float, int]]) -> Array:
    if dimension.labels:
        return np.array(dimension.labels, dtype=object)
    firsts, lasts, counts = zip(*spans, strict=True)
    points = np.linspace(min(firsts), max(lasts), max(counts))
    whole = all(isinstance(end, int | np.integer) for end in (*firsts, *lasts))
    return np.rint(points).astype(np.int64) if whole else points
