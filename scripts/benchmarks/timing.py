"""Timing on a noisy machine: rivals take turns, and each keeps its best time."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

POPVAR = str(Path(sys.executable).with_name("popvar"))


def best_times(rivals: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Each rival's least wall time in seconds. Compile or warm them up first."""
    best = dict.fromkeys(rivals, float("inf"))
    for _ in range(rounds):
        for name, rival in rivals.items():
            start = time.perf_counter()
            rival()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def run_popvar(*arguments: object) -> tuple[float, float]:
    """Run the real command; return its wall time in seconds and its peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([POPVAR, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def report(label: str, value: str) -> None:
    print(f"  {label:<58} {value}", flush=True)
