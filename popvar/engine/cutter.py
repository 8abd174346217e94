"""Cutting the runs that remain into blocks of about equal duration."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from popvar.engine.job import Job

# Long enough to hide a block's overhead; short enough that a kill loses little.
BLOCK_SECONDS = 0.25
# Cost is only a hint, so a cheap stretch of the grid must not lead to a huge block.
MOST_RUNS = 8192
MOST_BYTES = 8_000_000
MOST_GROWTH = 4


@dataclass(frozen=True)
class Task:
    span: range
    cost: float


class Cutter:
    """Blocks start small and grow as their times come in. No result depends on the cuts."""

    def __init__(self, job: Job, missing: list[range]) -> None:
        self._job = job
        self._missing = deque(missing)
        self._remaining = sum(map(len, missing))
        self._most_runs = max(1, min(MOST_RUNS, MOST_BYTES // job.layout.bytes_per_run))
        self._budget = 0.0
        self._last_length = 1

    def next_task(self, workers: int) -> Task | None:
        if not self._missing:
            return None
        gap = self._missing.popleft()
        # Blocks shrink towards the end, so that the workers finish together.
        length = min(MOST_GROWTH * self._last_length, -(-self._remaining // workers))
        costs = np.cumsum(self._job.costs(gap[: min(length, self._most_runs)]))
        length = max(1, int(np.searchsorted(costs, self._budget, side="right")))
        if gap[length:]:
            self._missing.appendleft(gap[length:])
        self._remaining -= length
        return Task(gap[:length], float(costs[length - 1]))

    def learn(self, task: Task, seconds: float) -> None:
        self._budget = task.cost * BLOCK_SECONDS / max(seconds, 1e-6)
        self._last_length = len(task.span)
