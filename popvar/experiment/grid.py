"""The grid of runs. A run is only a number: its parameters are worked out on demand."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from popvar.experiment.axes import Axis
from popvar.experiment.sample import Sample
from popvar.experiment.seeds import common_seeds, independent_seeds
from popvar.experiment.values import Target
from popvar.inputs.mistakes import Place
from popvar.inputs.table import Table
from popvar.models.block import Block, groups
from popvar.models.kinds import Value
from popvar.numerics.arrays import Floats, Ints, Seeds

TREATMENTS_AT_ONCE = 1 << 15


@dataclass(frozen=True, eq=False)
class Grid:
    """Runs are numbered in C order over the axes, any sample's draws, and then the replicates."""

    defaults: Mapping[str, Value]
    params: Mapping[str, Value]
    axes: tuple[Axis, ...]
    replicates: int
    seed: int
    streams: str
    sample: Sample | None = None

    @property
    def treatments(self) -> int:
        return math.prod(len(axis) for axis in self.axes) * (len(self.sample) if self.sample else 1)

    @property
    def varied(self) -> list[tuple[Target, Place]]:
        """What is swept or sampled, and where the config says so."""
        swept = [(target, axis.place) for axis in self.axes for target in axis.targets]
        return swept + [(p.target, p.place) for p in (self.sample.params if self.sample else ())]

    @property
    def runs(self) -> int:
        return self.treatments * self.replicates

    @property
    def tables(self) -> list[Table]:
        """Those that runs take from files."""
        swept = [setting for axis in self.axes for setting in axis.settings]
        fixed = {name: v for name, v in self.params.items() if not any(name in s for s in swept)}
        values = (value for setting in (fixed, *swept) for value in setting.values())
        return list({id(v): v for v in values if isinstance(v, Table) and v.source}.values())

    def blocks(self, runs: Ints) -> Iterator[tuple[Ints, Block]]:
        """Sort runs into blocks; each comes with the positions of its runs in `runs`."""
        remainder, replicates = np.divmod(runs, self.replicates)
        drawn: dict[str, Floats] = {}
        if self.sample:
            remainder, draws = np.divmod(remainder, len(self.sample))
            drawn = self.sample.columns(draws)
        levels: list[Ints] = []
        keys = np.zeros(len(runs), dtype=np.int64)
        for axis in reversed(self.axes):
            remainder, level = np.divmod(remainder, len(axis))
            levels.insert(0, level)
            if axis.settings:
                keys = keys * len(axis) + axis.first_alike[level]
        for rows in groups(keys):
            shared, columns = dict(self.params), {name: drawn[name][rows] for name in drawn}
            for axis, level in zip(self.axes, levels, strict=True):
                if axis.settings:
                    shared.update(axis.settings[level[rows[0]]])
                for name, values in axis.columns.items():
                    columns[name] = values[level[rows]]
            seeds = partial(self._seeds, shared, columns, replicates[rows])
            yield rows, Block(len(rows), shared, columns, seeds)

    def each_treatment(self) -> Iterator[Block]:
        """Blocks that hold the first replicate of every treatment."""
        for start in range(0, self.treatments, TREATMENTS_AT_ONCE):
            treatments = np.arange(start, min(start + TREATMENTS_AT_ONCE, self.treatments))
            for _, block in self.blocks(treatments * self.replicates):
                yield block

    def some_treatments(self) -> Iterator[Block]:
        """As `each_treatment`, for a sample that includes the first and the last."""
        drawn = np.random.default_rng(0).integers(self.treatments, size=1000)
        treatments = np.unique([0, *drawn, self.treatments - 1])
        return (block for _, block in self.blocks(treatments * self.replicates))

    def _seeds(
        self, shared: Mapping[str, Value], columns: Mapping[str, Floats], replicates: Ints
    ) -> Seeds:
        common = common_seeds(self.seed, replicates)
        if self.streams == "common":
            return common
        block = Block(len(replicates), shared, columns, lambda: common)
        return independent_seeds(block, self.defaults)
