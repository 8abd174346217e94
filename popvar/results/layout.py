"""The dimensions and variables of a result file, apart from their data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from popvar.experiment.axes import Axis
from popvar.experiment.experiment import Experiment
from popvar.experiment.sample import DRAW, Sample, Sampled
from popvar.experiment.shard import Shard
from popvar.experiment.values import Target
from popvar.inputs.yaml_io import dump_yaml
from popvar.models.contract import Analysis, Dimension, Model, Output, Parameter
from popvar.models.kinds import is_number
from popvar.numerics.arrays import Array, Ints


@dataclass(frozen=True)
class LazyArray:
    """Stands for an array that can be too long for memory, such as a shard's runs."""

    length: int
    dtype: np.dtype[Any]
    at: Callable[[Ints], Array]
    """The values at some consecutive positions."""

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, stretch: slice) -> Array:
        return self.at(np.arange(*stretch.indices(self.length))).astype(self.dtype, copy=False)


@dataclass(frozen=True)
class Coordinate:
    name: str
    values: Array | LazyArray
    attributes: Mapping[str, Any]
    auxiliary: tuple["Coordinate", ...] = ()
    """Other variables along it: the sampled parameters."""

    @property
    def size(self) -> int:
        """In bytes."""
        return len(self.values) * self.values.dtype.itemsize + sum(c.size for c in self.auxiliary)


@dataclass(frozen=True)
class Variable:
    name: str
    dtype: np.dtype[Any]
    own_axes: tuple[Coordinate, ...]
    attributes: Mapping[str, Any]

    @property
    def own_shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.own_axes)

    @property
    def bytes_per_run(self) -> int:
        return self.dtype.itemsize * math.prod(self.own_shape)


@dataclass(frozen=True)
class Layout:
    run_axes: tuple[Coordinate, ...]
    """Every variable starts with these."""
    variables: tuple[Variable, ...]
    attributes: Mapping[str, Any]
    grid_axes: tuple[Coordinate, ...] = ()
    """In a shard, whose one run axis is `run`, the axes of the whole experiment."""

    @property
    def run_shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.run_axes)

    @property
    def runs(self) -> int:
        return math.prod(self.run_shape)

    @property
    def bytes_per_run(self) -> int:
        return sum(variable.bytes_per_run for variable in self.variables)

    @property
    def coordinates(self) -> list[Coordinate]:
        own = [axis for variable in self.variables for axis in variable.own_axes]
        return list({axis.name: axis for axis in (*self.run_axes, *self.grid_axes, *own)}.values())

    @property
    def file_size(self) -> int:
        """In bytes; HDF5's own records are estimated."""
        records = 4000 + 900 * (len(self.variables) + len(self.coordinates))
        axes = sum(axis.size for axis in self.coordinates)
        return self.runs * self.bytes_per_run + axes + records + len(self.attributes["config"])


def layout_of(experiment: Experiment) -> Layout:
    grid, analysis = experiment.grid, experiment.analysis
    run_axes = [sweep_coordinate(experiment.model, axis) for axis in grid.axes]
    if grid.sample:
        run_axes.append(_draw_coordinate(experiment, grid.sample))
    if grid.replicates > 1:
        numbers = np.arange(grid.replicates)
        run_axes.append(Coordinate("replicate", numbers, described("replicate number", "")))
    own = {
        dimension: Coordinate(dimension.name, points, _dimension_attributes(dimension))
        for dimension, points in experiment.own_axes.items()
    }
    variables = tuple(
        Variable(
            output.name,
            output.dtype,
            tuple(own[dimension] for dimension in output.dimensions),
            _output_attributes(analysis, output),
        )
        for output in experiment.outputs
    )
    attributes = {
        "name": experiment.name,
        "description": experiment.description,
        "model": experiment.model.name,
        "analysis": analysis.name,
        "config": experiment.config,
        "experiment_id": experiment.identity,
        "seed": grid.seed,
        "headline": " ".join(analysis.headline),
        "drawn": " ".join(analysis.drawn),
        "phase_plane": " ".join(analysis.phase_plane),
        "plot": dump_yaml(experiment.plot.plain()),
    }
    if grid.sample:
        names = " ".join(param.name for param in grid.sample.params)
        attributes |= {"design": grid.sample.design, "sampled": names}
    if analysis.deterministic:
        attributes["deterministic"] = analysis.deterministic
    return Layout(tuple(run_axes), variables, attributes)


def _draw_coordinate(experiment: Experiment, sample: Sample) -> Coordinate:
    def drawn(param: Sampled) -> Coordinate:
        dtype = np.dtype("<i8" if param.is_whole else "<f8")
        scale = {"scale": "log"} if "log" in param.spec else {}
        attributes = _target_attributes(experiment.model, param.target) | scale
        values = LazyArray(len(sample), dtype, partial(sample.values, param))
        return Coordinate(param.name, values, attributes)

    rtol = experiment.grid.params.get("rtol")
    attributes = described("draw number", "") | {
        "role": "draws",
        "stochastic": int(experiment.survey.is_random),
        "rtol": rtol if is_number(rtol) else 0.0,
    }
    numbers = LazyArray(len(sample), np.dtype("<i8"), lambda draws: draws)
    return Coordinate(DRAW, numbers, attributes, tuple(map(drawn, sample.params)))


def shard_layout(whole: Layout, shard: Shard) -> Layout:
    runs = LazyArray(shard.size(whole.runs), np.dtype("<i8"), shard.runs_at)
    axis = Coordinate("run", runs, described("the run's place in the whole grid, in C order", ""))
    grid_axes = " ".join(axis.name for axis in whole.run_axes)
    attributes = {**whole.attributes, "shard": str(shard), "grid_axes": grid_axes}
    return Layout((axis,), whole.variables, attributes, whole.run_axes)


def described(meaning: str, unit: str) -> dict[str, Any]:
    return {"long_name": meaning, "units": unit or "1"}


def sweep_coordinate(model: Model, axis: Axis) -> Coordinate:
    if [target.name for target in axis.targets] != [axis.name]:
        return Coordinate(axis.name, axis.coordinates, described(axis.name, ""))
    return Coordinate(axis.name, axis.coordinates, _target_attributes(model, axis.targets[0]))


def _target_attributes(model: Model, target: Target) -> dict[str, Any]:
    parameter = model.parameter[target.parameter]
    attributes = _declared(parameter)
    if target.index is not None:
        attributes["symbol"] = f"{parameter.symbol or parameter.name}_{target.index + 1}"
    return attributes


def _declared(item: Parameter | Dimension | Output) -> dict[str, Any]:
    for_figures = {"symbol": item.symbol, "label": item.label}
    return described(item.meaning, item.unit) | {k: text for k, text in for_figures.items() if text}


def _dimension_attributes(dimension: Dimension) -> dict[str, Any]:
    role = {"role": dimension.role} if dimension.role else {}
    return _declared(dimension) | role


def flags(output: Output) -> dict[str, Any]:
    values = np.arange(len(output.categories), dtype=output.dtype)
    return {"flag_values": values, "flag_meanings": " ".join(output.categories)}


def _output_attributes(analysis: Analysis, output: Output) -> dict[str, Any]:
    attributes = _declared(output)
    if output.categories:
        attributes |= flags(output)
    if output.is_share:
        attributes["role"] = "share"
    if output.category_labels:
        attributes["flag_labels"] = "\n".join(output.category_labels)
    if output is analysis.status and analysis.statuses:
        attributes["comment"] = "\n".join(f"{s.name}: {s.meaning}" for s in analysis.statuses)
        attributes["failures"] = " ".join(s.name for s in analysis.statuses if s.failed)
    return attributes
