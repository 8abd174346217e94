"""How many CPUs this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

from popvar.engine.cgroups import cgroup_limits


def usable_cpus(system: Path = Path("/")) -> int:
    """The least of what affinity, cgroup quotas and Slurm allow."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    quotas = cgroup_limits(system, "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"], ["cpu.max"])
    limits.extend(math.ceil(quota / period) for quota, period in quotas)
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_CPUS_PER_TASK"]))
    return min(limit for limit in limits if limit > 0)
