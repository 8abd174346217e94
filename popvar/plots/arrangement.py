"""Deciding what a grid's figure shows, and which dimension goes where."""

import math
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from popvar.experiment.plot_choices import ROLES, PlotChoices
from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.plots.cube import Cube
from popvar.results.tables.summary import number_text

FEW = 12
"""The most lines, or panels in a row, that can be told apart."""
MOST_LINES, MOST_PANELS = 300, 100
MOST_OUTPUTS = 4


@dataclass(frozen=True)
class Arrangement:
    """Lines along one dimension, or a map over two."""

    groups: tuple[tuple[str, ...], ...]
    """The outputs that share a set of panels."""
    along: str | None
    """The dimension that lines follow, or a map's horizontal one."""
    up: str | None = None
    """A map's vertical dimension."""
    against: tuple[str | None, ...] = ()
    """For each group, an output to put on the horizontal axis in place of `along`."""
    hue: str | None = None
    col: str | None = None
    row: str | None = None
    pooled: tuple[str, ...] = ()
    """Replicates, or samples of an orbit, which share a line."""
    fixed: dict[str, int] = field(default_factory=dict)


def arrange(cube: Cube, choices: PlotChoices, notes: list[str]) -> Arrangement:
    result = cube.result
    named = _checked_names(cube, choices)
    outputs = [name for name in (*choices.y, choices.hue) if name in result.outputs]
    against = choices.x if choices.x in result.outputs else None
    is_default = not outputs
    outputs = outputs or _default_outputs(cube, [*named, *choices.select], against)
    outputs = [name for name in outputs if name]
    dimensions = _dimensions(cube, [*outputs, *filter(None, [against])])
    if stray := [name for name in named if name not in dimensions]:
        raise InputError(f"{stray[0]} is not a dimension of {', '.join(outputs)}")

    pooled = [
        d
        for d in dimensions
        if d not in named and (d == "replicate" or cube.role(d) in ("samples", "draws"))
    ]
    sweep = result.attrs["run_axes"].split()
    free = [d for d in dimensions if d not in (*named, *pooled) and cube.size(d) > 1]
    # A series runs along its last dimension, and a sweep along its first long or numeric one.
    by_merit = [d for d in reversed(free) if d not in sweep] + sorted(
        (d for d in free if d in sweep), key=lambda d: (cube.size(d) <= FEW, not cube.is_numeric(d))
    )

    def take(chosen: str | None, candidates: list[str]) -> str | None:
        if chosen in result.axes:
            return chosen
        found = next((d for d in candidates if d in free), None)
        if found:
            free.remove(found)
        return found

    along = take(choices.x, by_merit)
    up = take(next((name for name in choices.y if name in result.axes), None), [])
    is_categorical = bool(result.categories(outputs[0])) and not pooled
    wants_map = is_categorical or choices.hue in result.outputs
    if up is None and not against and choices.hue not in result.axes:
        up = take(None, [d for d in by_merit if wants_map or cube.size(d) > FEW])
    if up and (against or choices.hue in result.axes):
        raise InputError(
            f"with {up} as y the figure is a map: x must be a dimension, hue an output"
        )
    if up and along and not {along, up} & {*named} and along not in sweep:
        along, up = up, along
    if up and is_default and is_categorical:
        outputs = outputs[:1]
    if along and (flat := [n for n in (*outputs, against) if n and along not in result.dims(n)]):
        raise InputError(f"{flat[0]} does not vary with {along}; plot it apart")
    hue = None if up else take(choices.hue, [d for d in free if cube.size(d) <= MOST_LINES])
    col = take(choices.col, [d for d in free if cube.size(d) <= FEW])
    row = take(choices.row, [d for d in free if cube.size(d) <= FEW])
    for dimension in free:
        first = cube.coordinates(dimension)[0]
        first = number_text(first, 4) if isinstance(first, float) else first
        notes.append(f"only {dimension} = {first} is drawn; choose with --select {dimension}=VALUE")

    groups: list[tuple[str, ...]] = [(name,) for name in outputs]
    if choices.overlay and outputs[1:]:
        if up or any(map(result.categories, outputs)):
            raise InputError(
                "overlay: only lines of numbers can share a panel, not maps or categories"
            )
        groups = [tuple(outputs)]
        hue = hue if hue and cube.size(hue) > 1 else None
    horizontal = [against] * len(groups)
    plane = result.attrs.get("phase_plane", "").split()
    if is_default and plane and set(plane) <= set(outputs) and not (up or against):
        groups, horizontal = [*groups, (plane[1],)], [*horizontal, plane[0]]
    placed = (along, up, hue, col, row, *pooled)
    fixed = {d: int(cube.levels[d][0]) for d in dimensions if d not in placed}
    _refuse_too_many(cube, len(groups), hue, col, row)
    return Arrangement(
        tuple(groups), along, up, tuple(horizontal), hue, col, row, tuple(pooled), fixed
    )


def _checked_names(cube: Cube, choices: PlotChoices) -> list[str]:
    """The dimensions that the choices name."""
    result = cube.result
    given = [("y", name) for name in choices.y]
    given += [(role, name) for role in ROLES if (name := getattr(choices, role))]
    for role, name in given:
        valid = [*result.axes] if role in ("col", "row") else [*result.outputs, *result.axes]
        if name not in valid:
            what = "dimension" if role in ("col", "row") else "output or dimension"
            raise InputError(f"{role}: the file has no {what} {shown(name)}{suggest(name, valid)}")
    named = [name for _, name in given if name in result.axes]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{twice[0]} is given two parts in the figure; keep one")
    if sum(name in result.axes for name in choices.y) > 1:
        raise InputError("y: a map has one vertical dimension")
    return named


def _dimensions(cube: Cube, outputs: list[str]) -> list[str]:
    """Those of the output with most; the others' must be among them."""
    widest = max(outputs, key=lambda name: len(cube.result.dims(name)))
    for name in outputs:
        if not set(cube.result.dims(name)) <= set(cube.result.dims(widest)):
            raise InputError(f"{name} and {widest} lie along different dimensions; plot them apart")
    return list(cube.result.dims(widest))


def _default_outputs(cube: Cube, mentioned: list[str], against: str | None) -> list[str]:
    """Series for a few treatments, and the headline numbers for many."""
    result = cube.result
    sweep = result.attrs["run_axes"].split()
    series = [name for name in result.outputs if len(result.dims(name)) > len(sweep)]
    scalars = [name for name in result.outputs if name not in (*series, "status", against)]
    headline = [name for name in result.attrs["headline"].split() if name in scalars]
    present = (name for name in headline or scalars if not np.isnan(result[name]).all())
    scalars = list(islice(present, MOST_OUTPUTS))
    wanted = {d for d in (*mentioned, *(result.dims(against) if against else ())) if d not in sweep}
    series = [name for name in series if wanted <= set(result.dims(name)) and name != against]
    drawn = [name for name in result.attrs.get("drawn", "").split() if name in series]
    if not drawn and (wanted or not scalars):
        drawn = series[:1]
    varying = [d for d in sweep if d != "replicate" and cube.size(d) > 1]
    if drawn and cube.role(result.dims(drawn[0])[-1]) == "samples":
        suits = len(varying) <= 1
    else:
        is_design = "replicate" in sweep and any(map(cube.is_numeric, varying))
        suits = math.prod(map(cube.size, varying)) <= FEW and not is_design
    return drawn if drawn and (suits or wanted or not scalars) else scalars or ["status"]


def _refuse_too_many(
    cube: Cube, outputs: int, hue: str | None, col: str | None, row: str | None
) -> None:
    panels = outputs * math.prod(cube.size(d) for d in (col, row) if d)
    if panels > MOST_PANELS:
        raise InputError(f"that makes {panels:,} panels; narrow it to {MOST_PANELS} with --select")
    if hue and cube.size(hue) > MOST_LINES:
        raise InputError(f"hue: {hue} makes {cube.size(hue):,} lines; give it to --y for a map")
