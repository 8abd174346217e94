"""A checked config."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from popvar.experiment.grid import Grid
from popvar.experiment.plot_choices import PlotChoices
from popvar.inputs.yaml_io import dump_yaml
from popvar.models.contract import Analysis, Dimension, Model, Output
from popvar.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    """What `popvar.load` returns. Of its attributes `name`, `runs` and `config` are public."""

    name: str
    description: str
    model: Model
    analysis: Analysis
    grid: Grid
    """If the analysis traces a window, its corners."""
    outputs: tuple[Output, ...]
    """Those that are recorded, `status` last."""
    own_axes: Mapping[Dimension, Array]
    warnings: tuple[str, ...]
    plot: PlotChoices

    @property
    def runs(self) -> int:
        return 1 if self.analysis.traces else self.grid.runs

    @property
    def notes(self) -> list[str]:
        """What was assumed, converted or left out in reading its files."""
        return [note for table in self.grid.tables for note in table.notes]

    @cached_property
    def config(self) -> str:
        """The config as YAML with every default filled in. It reruns as it is."""
        description = {"description": self.description} if self.description else {}
        plot = {"plot": chosen} if (chosen := self.plot.plain()) else {}
        return dump_yaml({"model": self.model.name} | description | self._definition() | plot)

    @cached_property
    def identity(self) -> str:
        """A hash of all that decides the data, which the wording of the config does not."""
        return hashlib.sha256(json.dumps(self._definition()).encode()).hexdigest()[:16]

    def _definition(self) -> dict[str, Any]:
        grid = self.grid
        swept = {target.name for axis in grid.axes for target in axis.targets}
        return {
            "model": self.model.name,
            "analysis": self.analysis.name,
            "params": {name: value for name, value in grid.params.items() if name not in swept},
            "sweep": {axis.name: axis.spec for axis in grid.axes},
            "replicates": grid.replicates,
            "seed": grid.seed,
            "streams": grid.streams,
            "record": [output.name for output in self.outputs],
        }

    def __repr__(self) -> str:
        return f"<Experiment {self.name}: {self.runs:,} runs of {self.model.name}>"
