"""Interrupt each job again and again until it finishes, then compare it with an unbroken run."""

import random
import signal
import subprocess
import time
from collections import Counter
from itertools import cycle
from pathlib import Path

from faults.support import (
    SECONDS_TO_HANG,
    data,
    finished,
    require,
    run_command,
    runs_kept,
    tally_text,
)

import popvar
from popvar.engine.job import Job
from popvar.results.files import beside

SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT)
# The last two have large results, so that some kills land while the file is being built.
JOBS = (
    ("expt1", {"replicates": 40}),
    ("cohorts-fig7b", {"replicates": 2}),
    ("cohorts-fig8", {"replicates": 400}),
    ("karev-fig1b", {"replicates": 60}),
)


def send_signals(count: int, rng: random.Random) -> str:
    landed, slowest, jobs, output = Counter[str](), 0.0, 0, Path("out.h5")
    for name, overrides in cycle(JOBS):
        if landed.total() >= count:
            break
        job, command = Job(popvar.load(name, overrides)), run_command(name, overrides)
        unbroken, kept = Path(f"{name}.h5"), 0
        finished(*command, "-o", unbroken)
        while landed.total() < count:
            stage, answer = _interrupt([*command, "-o", output], output, rng)
            if stage is None:
                break
            landed[stage] += 1
            slowest = max(slowest, answer)
            before, kept = kept, runs_kept(job, output)
            require(kept >= before, f"{name}: {before} runs were done, and now {kept}")
        finished(*command, "-o", output)
        require(data(output) == data(unbroken), f"{name}: the data changed")
        require(list(Path().glob("out*")) == [output], f"{name}: files were left behind")
        output.unlink()
        jobs += 1
    return (
        f"{landed.total()} signals over {jobs} jobs: {tally_text(landed)}. "
        f"The slowest answer took {slowest:.2f} s."
    )


def _interrupt(command: list, output: Path, rng: random.Random) -> tuple[str | None, float]:
    """What the process was doing (None if it finished first), and how long it took to stop."""
    building = beside(output, "tmp")
    was_building, aims_at_building = building.exists(), rng.random() < 0.7
    deadline = time.monotonic() + rng.uniform(0.2, 1.8)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        while process.poll() is None and time.monotonic() < deadline:
            if aims_at_building and not was_building and building.exists():
                deadline, aims_at_building = time.monotonic() + rng.uniform(0, 0.05), False
            time.sleep(0.002)
        stage = "computing" if beside(output, "lock").exists() else "starting or printing"
        stage = "building the file" if building.exists() and not was_building else stage
        process.send_signal(number := rng.choice(SIGNALS))
        sent = time.monotonic()
        try:
            said = process.communicate(timeout=SECONDS_TO_HANG)[1].decode()
        finally:
            process.kill()
    # Until popvar's own handler is set, Python answers Ctrl-C itself.
    too_early = "KeyboardInterrupt" in said and "in _run_command" not in said
    clean = process.returncode in (0, -number, 128 + number) and "Traceback" not in said
    require(clean or too_early, said)
    return stage if process.returncode else None, time.monotonic() - sent
