"""What every kind of fault needs."""

import subprocess
import sys
from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import popvar
from popvar.engine.job import Job
from popvar.results.files import beside
from popvar.results.journal import Journal

POPVAR = str(Path(sys.executable).with_name("popvar"))
SECONDS_TO_HANG = 600


def run_command(name: str, overrides: Mapping[str, object]) -> list[str]:
    return [POPVAR, "run", name, *(f"--set={k}={v}" for k, v in overrides.items()), "-q"]


def finished(*command: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=SECONDS_TO_HANG)
    require("Traceback" not in done.stderr and not (check and done.returncode), done.stderr)
    return done


def runs_kept(job: Job, output: Path) -> int:
    path = beside(output, "journal")
    if output.exists() or not path.exists():
        return job.layout.runs * output.exists()
    # Opening a journal mends it, which must be left to the next process.
    copy = output.with_name("copy")
    copy.write_bytes(path.read_bytes())
    with closing(Journal(copy, job.key, job.layout)) as journal:
        return journal.finished


def data(path: Path) -> dict[str, object]:
    with popvar.open(path) as result:
        axes = {name: values.tolist() for name, values in result.axes.items()}
        return axes | {name: result[name].tobytes() for name in result.outputs}


def tally_text(tally: Counter[str]) -> str:
    return ", ".join(f"{count} {what}" for what, count in tally.most_common())


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")
