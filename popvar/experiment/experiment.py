"""A checked config."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from popvar.experiment.grid import TREATMENTS_AT_ONCE, Grid
from popvar.experiment.plot_choices import PlotChoices
from popvar.experiment.survey import Survey
from popvar.inputs.yaml_io import dump_yaml
from popvar.models.block import Block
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
    surveyor: Callable[[Iterable[Block]], Survey]
    plot: PlotChoices

    @cached_property
    def survey(self) -> Survey:
        """Checks every treatment. It waits until it is needed, as a huge grid takes minutes."""
        return self.surveyor(self.grid.each_treatment())

    @property
    def is_surveyed(self) -> bool:
        return "survey" in vars(self)

    def sampled(self) -> "Experiment":
        """A stand-in that is quick to survey, and whose runs are no larger than the real ones."""
        if self.grid.treatments <= TREATMENTS_AT_ONCE or self.is_surveyed:
            return self
        return replace(self, surveyor=lambda _: self.surveyor(self.grid.some_treatments()))

    @property
    def own_axes(self) -> Mapping[Dimension, Array]:
        return self.survey.own_axes

    @property
    def warnings(self) -> tuple[str, ...]:
        of_sample = self.grid.sample.warnings if self.grid.sample else ()
        return self.model.warnings + of_sample + self.survey.warnings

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
        model = {"model": self.model.text.stored if self.model.text else self.model.name}
        vary = {"vary": text.vary} if (text := self.model.text) and text.vary else {}
        return dump_yaml(model | vary | description | self._definition() | model | plot)

    @cached_property
    def identity(self) -> str:
        """A hash of all that decides the data, which the wording of the config does not."""
        drawn = {"draws": self.grid.sample.fingerprint} if self.grid.sample else {}
        return hashlib.sha256(json.dumps(self._definition() | drawn).encode()).hexdigest()[:16]

    def _definition(self) -> dict[str, Any]:
        grid = self.grid
        swept = {target.name for target, _ in grid.varied}
        return {
            "model": self.model.text.identity if self.model.text else self.model.name,
            "analysis": self.analysis.name,
            "params": {name: value for name, value in grid.params.items() if name not in swept},
            "sweep": {axis.name: axis.spec for axis in grid.axes},
            **({"sample": grid.sample.spec} if grid.sample else {}),
            "replicates": grid.replicates,
            "seed": grid.seed,
            "streams": grid.streams,
            "record": [output.name for output in self.outputs],
        }

    def __repr__(self) -> str:
        return f"<Experiment {self.name}: {self.runs:,} runs of {self.model.name}>"
