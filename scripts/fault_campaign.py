"""Interrupt each job again and again until it finishes, then compare it with an unbroken run."""

import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from itertools import cycle
from pathlib import Path

import popvar
from popvar.engine.job import Job
from popvar.results.files import beside
from popvar.results.journal import Journal

POPVAR = str(Path(sys.executable).with_name("popvar"))
SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT)
# The last two have large results, so that some kills land while the file is being built.
JOBS = (
    ("expt1", {"replicates": 40}),
    ("cohorts-fig7b", {"replicates": 2}),
    ("cohorts-fig8", {"replicates": 400}),
    ("karev-fig1b", {"replicates": 60}),
)


def main(kills: int = 100, seed: int = 0) -> None:
    rng, landed, slowest, finished = random.Random(seed), Counter[str](), 0.0, 0
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.h5")
        for name, overrides in cycle(JOBS):
            if landed.total() >= kills:
                break
            job = Job(popvar.load(name, overrides))
            command = [POPVAR, "run", name, *(f"--set={k}={v}" for k, v in overrides.items()), "-q"]
            unbroken, kept = Path(folder, f"{name}.h5"), 0
            subprocess.run([*command, "-o", unbroken], stdout=subprocess.DEVNULL, check=True)
            while landed.total() < kills:
                stage, answer = _interrupt([*command, "-o", output], output, rng)
                if stage is None:
                    break
                landed[stage] += 1
                slowest = max(slowest, answer)
                before, kept = kept, _runs_kept(job, output)
                _require(kept >= before, f"{name}: {before} runs were done, and now {kept}")
            subprocess.run([*command, "-o", output], stdout=subprocess.DEVNULL, check=True)
            _require(_data(output) == _data(unbroken), f"{name}: the data changed")
            _require(list(Path(folder).glob("out*")) == [output], f"{name}: files were left behind")
            output.unlink()
            finished += 1
    stages = ", ".join(f"{count} {stage}" for stage, count in landed.most_common())
    print(f"{landed.total()} kills ({stages}) over {finished} jobs: no data lost or changed.")
    print(f"The slowest answer to a signal took {slowest:.2f} s.")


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
        said = process.communicate()[1].decode()
    _require(process.returncode in (0, -number, 128 + number) and "Traceback" not in said, said)
    return stage if process.returncode else None, time.monotonic() - sent


def _runs_kept(job: Job, output: Path) -> int:
    path = beside(output, "journal")
    if output.exists() or not path.exists():
        return job.layout.runs * output.exists()
    # Opening a journal mends it, which must be left to the next process.
    copy = output.with_name("copy")
    copy.write_bytes(path.read_bytes())
    with closing(Journal(copy, job.key, job.layout)) as journal:
        return journal.finished


def _data(path: Path) -> dict[str, bytes]:
    with popvar.open(path) as result:
        return {name: result[name].tobytes() for name in result.outputs}


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
