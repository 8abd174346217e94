"""How much memory a job needs, and how much this process may use."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from popvar.engine.cgroups import cgroup_limits
from popvar.engine.cutter import MOST_BYTES
from popvar.engine.job import Job
from popvar.inputs.mistakes import InputError
from popvar.results.layout import LazyArray
from popvar.results.tables.summary import size_text

PROGRAM_BYTES = 300_000_000
"""Python, the libraries and a model's code, once that is compiled."""
COMPILER_BYTES = 400_000_000
BATCH_BYTES = 100_000_000
"""Models split a block of small runs into batches whose arrays take at most this."""
OUTPUT_COPIES = 3
"""A model fills arrays of its own, and temporary ones, before it stores an output."""


@dataclass(frozen=True)
class Need:
    """In bytes."""

    least: float
    """Surely needed, so that a job is never refused on a guess."""
    shared: float
    per_worker: float

    @property
    def is_small(self) -> bool:
        """Then `per_worker` is mostly an allowance, which is no reason to leave CPUs idle."""
        return self.per_worker <= OUTPUT_COPIES * MOST_BYTES + BATCH_BYTES

    def ample(self, workers: int) -> float:
        return self.shared + workers * self.per_worker

    def workers_within(self, limit: float) -> int:
        return max(1, int((limit - self.shared) // self.per_worker))

    def refuse_if_over(self, limit: float, limited_by: str) -> None:
        if self.least > limit:
            raise InputError(
                f"one run needs at least {size_text(self.least)} of memory, and may need "
                f"{size_text(self.ample(1))}, but {limited_by} {size_text(limit)}; {advice(1)}"
            )


def advice(workers: int) -> str:
    fewer = "use fewer --workers, " if workers > 1 else ""
    return f"allow more memory, {fewer}make each run smaller, or list fewer outputs under `record`"


def memory_need(job: Job) -> Need:
    layout, scratch = job.layout, job.experiment.survey.scratch_bytes
    block = max(layout.bytes_per_run, min(MOST_BYTES, layout.runs * layout.bytes_per_run))
    axes = sum(axis.size for axis in layout.coordinates if not isinstance(axis.values, LazyArray))
    return Need(
        least=axes + layout.bytes_per_run + scratch,
        # One block is on its way to the journal while the workers compute the next.
        shared=PROGRAM_BYTES + 2 * axes + block,
        per_worker=OUTPUT_COPIES * block + max(scratch, BATCH_BYTES),
    )


def usable_memory(system: Path = Path("/")) -> int:
    """The least of what the machine has and what cgroups and ulimit allow, in bytes."""
    if sys.platform == "win32":
        import ctypes

        kibibytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kibibytes))
        return 1024 * kibibytes.value if known else sys.maxsize
    else:  # noqa: RET505 (mypy follows the platform only through an `else`)
        import resource

        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
        limits += [resource.getrlimit(k)[0] for k in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
        for found in cgroup_limits(system, "memory", ["memory.limit_in_bytes"], ["memory.max"]):
            limits += found
        return min(limit for limit in limits if limit > 0)
