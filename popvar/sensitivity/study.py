"""The measures of a result file's scalar outputs, in each treatment of its sweep."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from popvar.experiment.designs import SALTELLI
from popvar.experiment.sample import DRAW
from popvar.numerics.arrays import Floats
from popvar.results.result import Runs
from popvar.results.store import Index
from popvar.sensitivity.measures import Measures, measure

RUNS_AT_ONCE = 1 << 19


@dataclass(frozen=True)
class Response:
    """An output that is a number, or whether a categorical one is in one of its categories."""

    output: str
    code: int | None = None
    category: str = ""

    def __str__(self) -> str:
        return self.output if self.code is None else f"{self.output}={self.category}"


@dataclass(frozen=True)
class Finding:
    levels: Mapping[str, int]
    """The treatment's place on each axis of the sweep."""
    response: Response
    measures: Measures


def gives_indices(runs: Runs) -> bool:
    return runs.result.attrs.get("design") == SALTELLI and not runs.shard


class Study:
    """A result for which `gives_indices` holds."""

    def __init__(self, runs: Runs) -> None:
        self.runs, self.parameters = runs, runs.result.sampled
        place = runs.stored_axes.index(DRAW)
        self.axes, self._shape = runs.stored_axes[:place], runs.shape[:place]
        self.replicates = (*runs.shape, 1)[place + 1]
        self.num, rest = divmod(runs.shape[place], len(self.parameters) + 2)
        if not runs.store.is_checked and (
            rest or not np.array_equal(runs.levels(DRAW), np.arange(runs.shape[place]))
        ):
            raise runs.altered("it no longer has all its draws in order")
        about = runs.result.attrs_of(DRAW)
        self.is_random, self.rtol = bool(about.get("stochastic")), about.get("rtol", 0.0)

    def responses(self, output: str) -> list[Response]:
        """A categorical output has one for each category that occurs."""
        if not (categories := self.runs.result.categories(output)):
            return [Response(output)]
        return [Response(output, categories.index(name), name) for name in self.runs.tally(output)]

    def findings(self) -> list[Finding]:
        """Of every scalar output. `status` counts only if it differs between runs."""
        outputs = [name for name in self.runs.scalars if name != "status"]
        if not outputs or len(self.runs.tally("status")) > 1:
            outputs.append("status")
        responses = [response for name in outputs for response in self.responses(name)]
        treatments = (dict(zip(self.axes, at, strict=True)) for at in np.ndindex(self._shape))
        return [self.finding(levels, response) for levels in treatments for response in responses]

    def finding(self, levels: Mapping[str, int], response: Response) -> Finding:
        stretches = partial(self._stretches, tuple(levels[axis] for axis in self.axes), response)
        rtol = self.rtol if response.code is None else 0.0
        return Finding(levels, response, measure(stretches, self.num, len(self.parameters), rtol))

    def _stretches(self, treatment: tuple[int, ...], response: Response) -> Iterator[Floats]:
        width = len(self.parameters) + 2
        step = max(1, RUNS_AT_ONCE // (width * self.replicates))
        for start in range(0, self.num, step):
            box: Index = (*treatment, slice(start * width, min(start + step, self.num) * width))
            values = self.runs.numbers(response.output, box)
            if response.code is not None:
                values = np.where(np.isnan(values), np.nan, values == response.code)
            yield values.reshape(-1, width, self.replicates)
