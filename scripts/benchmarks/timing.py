"""Timing on a noisy machine: rivals take turns, and each keeps its best time."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

POPVAR = str(Path(sys.executable).with_name("popvar"))

# A child starts with its parent's peak memory, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best_times(
    rivals: Mapping[str, Callable[[], object]],
    rounds: int = 5,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """Each rival's least time in seconds. Compile or warm them up first."""
    best = dict.fromkeys(rivals, float("inf"))
    for _ in range(rounds):
        for name, rival in rivals.items():
            start = clock()
            rival()
            best[name] = min(best[name], clock() - start)
    return best


def run_popvar(*arguments: object) -> tuple[float, float]:
    """Run the real command; return its wall time in seconds and its peak memory in MB."""
    command = [sys.executable, "-S", "-c", _MEASURE, POPVAR, *map(str, arguments)]
    seconds, memory = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()
    return float(seconds), float(memory) / (1e6 if sys.platform == "darwin" else 1e3)


def report(label: str, value: str) -> None:
    print(f"  {label:<58} {value}", flush=True)
