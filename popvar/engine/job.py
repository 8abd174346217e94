"""The runs that one output file is to hold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popvar.experiment.compute import compute_runs
from popvar.experiment.experiment import Experiment
from popvar.experiment.shard import Shard
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.results.layout import Layout, layout_of, shard_layout
from popvar.results.provenance import code_version, job_key


@dataclass(frozen=True)
class Job:
    """A span counts positions in the output file."""

    experiment: Experiment
    shard: Shard | None = None

    @property
    def name(self) -> str:
        return self.experiment.name + (f"-{self.shard.label}" if self.shard else "")

    @cached_property
    def layout(self) -> Layout:
        whole = layout_of(self.experiment)
        return whole if self.shard is None else shard_layout(whole, self.shard)

    @property
    def key(self) -> str:
        """Equal for two jobs only if their data are."""
        return job_key(self.experiment.identity, code_version(), self.shard)

    def runs_in(self, span: range) -> Ints:
        positions = np.arange(span.start, span.stop)
        return positions if self.shard is None else self.shard.runs_at(positions)

    def costs(self, span: range) -> Floats:
        costs = np.empty(len(span))
        for rows, block in self.experiment.grid.blocks(self.runs_in(span)):
            costs[rows] = self.experiment.analysis.cost(block)
        return costs

    def compute(self, span: range) -> dict[str, Array]:
        return compute_runs(self.experiment, self.runs_in(span))
