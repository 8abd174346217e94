"""Cutting the runs that remain into blocks of about equal duration."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from popvar.engine.job import Job
from popvar.models.contract import LANES

# Long enough to hide a block's overhead; short enough that a kill loses little.
BLOCK_SECONDS = 0.4
# Costs are microseconds at worst. A cheap stretch of the grid must not lead to a huge block.
FIRST_COST, MOST_COST = 2e5, 2e6
LONGEST_COST = 6e7
"""Of a block that an analysis asks to be large."""
MOST_RUNS = 8192
MOST_BYTES = 8_000_000
MOST_GROWTH = 4


@dataclass(frozen=True)
class Task:
    span: range
    cost: float


class Cutter:
    """Blocks are sized by the model's costs and then by their times. No result depends on them."""

    def __init__(self, job: Job, missing: list[range]) -> None:
        self._job = job
        self._missing = deque(missing)
        self._remaining = sum(map(len, missing))
        most_runs = max(MOST_RUNS, job.experiment.analysis.least_block)
        self._most_runs = max(1, min(most_runs, MOST_BYTES // job.layout.bytes_per_run))
        self._budget = FIRST_COST

    def next_task(self, workers: int) -> Task | None:
        if not self._missing:
            return None
        gap = self._missing.popleft()
        costs = np.cumsum(self._job.costs(gap[: self._most_runs]))
        least, most = np.searchsorted(costs, [self._budget / 8, self._budget], side="right")
        # Blocks shrink towards the end, so that the workers finish together.
        worthwhile = self._job.experiment.analysis.least_block
        most -= most % LANES if worthwhile >= LANES else 0
        affordable = max(int(np.searchsorted(costs, LONGEST_COST)), LANES)
        most = max(most, min(worthwhile, affordable, self._most_runs))
        length = int(max(1, least, min(most, -(-self._remaining // workers))))
        if gap[length:]:
            self._missing.appendleft(gap[length:])
        self._remaining -= length
        return Task(gap[:length], float(costs[min(length, len(costs)) - 1]))

    def learn(self, task: Task, seconds: float) -> None:
        fitting = task.cost * BLOCK_SECONDS / max(seconds, 1e-6)
        self._budget = min(fitting, MOST_GROWTH * self._budget, MOST_COST)
