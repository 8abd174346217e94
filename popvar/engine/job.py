"""The runs that one output file is to hold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popvar.engine.compute import compute_runs
from popvar.experiment.experiment import Experiment
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.results.layout import Layout, layout_of
from popvar.results.provenance import code_version


@dataclass(frozen=True)
class Job:
    """A span counts positions in the output file."""

    experiment: Experiment

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.experiment)

    @property
    def key(self) -> str:
        """Equal for two jobs only if their data are."""
        return f"{self.experiment.identity} {code_version()}"

    def runs_in(self, span: range) -> Ints:
        return np.arange(span.start, span.stop)

    def costs(self, span: range) -> Floats:
        costs = np.empty(len(span))
        for rows, block in self.experiment.grid.blocks(self.runs_in(span)):
            costs[rows] = self.experiment.analysis.cost(block)
        return costs

    def compute(self, span: range) -> dict[str, Array]:
        return compute_runs(self.experiment, self.runs_in(span))
