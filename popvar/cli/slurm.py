"""popvar slurm"""

import hashlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from popvar.cli import options
from popvar.cli.run import run
from popvar.cli.slurm_script import MOST_TASKS, JobArray, directives, memory_bytes
from popvar.cli.streams import emit, say

if TYPE_CHECKING:
    from popvar.engine.job import Job

USUAL_MOST_TASKS = 1001
USUAL_MOST_SCRIPT_BYTES = 4 * 2**20


def slurm(
    config: Annotated[str, Argument(metavar="CONFIG", help="A config as for run.")],
    shards: Annotated[int, Option(min=1, max=MOST_TASKS, metavar="N", help="Tasks in the array.")],
    assignments: options.Assignments = None,
    output: options.Output = None,
    cpus: Annotated[int, Option(min=1, max=4096, metavar="N", help="CPUs for each task.")] = 1,
    time: Annotated[
        str | None, Option(metavar="LIMIT", help="Each task's time limit, such as 2:00:00.")
    ] = None,
    mem: Annotated[
        str | None, Option(metavar="SIZE", help="Each task's memory, such as 2G.")
    ] = None,
    partition: Annotated[str | None, Option(metavar="NAME", help="Slurm's partition.")] = None,
    account: Annotated[str | None, Option(metavar="NAME", help="The account to charge.")] = None,
    at_once: Annotated[
        int | None, Option(min=1, metavar="N", help="The most tasks that run at one time.")
    ] = None,
    sbatch: Annotated[
        list[str] | None,
        Option(metavar="OPTION", help="Another option, as in --sbatch=--qos=long. Repeatable."),
    ] = None,
    force: Annotated[bool, Option("--force", help="Let the merge replace the output.")] = False,
) -> None:
    """Print a Slurm script: a job array of shards, then their merge."""
    from popvar.engine.destination import output_path, refuse_overwrite
    from popvar.engine.job import Job
    from popvar.engine.tracing import refuse_to_split

    named = {
        "cpus-per-task": str(cpus),
        "time": time,
        "mem": mem,
        "partition": partition,
        "account": account,
    }
    requests = directives(named, sbatch or [])
    experiment = run(config, assignments)
    refuse_to_split(experiment, "A job array")
    job = Job(experiment)
    path = output_path(job.name, job.key, output, force).absolute()
    if not force:
        refuse_overwrite(path, job.key)
    warnings = _check_fit(job, path, shards, cpus, mem)
    # Shards of another experiment, version or split never share a folder with these.
    digest = hashlib.sha256(f"{job.key} {shards}".encode()).hexdigest()[:6]
    script = JobArray(
        name=experiment.name,
        config=experiment.config,
        program=Path(sys.argv[0]).absolute(),
        output=path,
        folder=path.with_name(f"{path.stem}-shards-{digest}"),
        shards=shards,
        at_once=at_once,
        requests=requests,
        force=force,
    ).script()
    warnings += experiment.warnings
    if sys.platform == "win32":
        warnings.append("the script holds this computer's paths; make it on the cluster instead")
    if shards > experiment.runs:
        warnings.append(f"{shards - experiment.runs:,} of the {shards:,} shards will have no runs")
    if shards > USUAL_MOST_TASKS:
        warnings.append(f"Slurm's default MaxArraySize allows only {USUAL_MOST_TASKS:,} tasks")
    if len(script.encode()) > USUAL_MOST_SCRIPT_BYTES:
        warnings.append("the script is longer than Slurm's default max_script_size of 4 MB")
    for note in experiment.notes:
        say(f"note: {note}")
    for warning in warnings:
        say(f"warning: {warning}")
    emit([script])


def _check_fit(job: "Job", path: Path, shards: int, cpus: int, mem: str | None) -> list[str]:
    """Refuse what cannot fit, and return warnings. This node's own memory does not count."""
    from dataclasses import replace

    from popvar.cli.progress import ProgressDisplay
    from popvar.engine.destination import refuse_if_too_big
    from popvar.engine.fit import estimates
    from popvar.engine.memory import memory_need
    from popvar.experiment.shard import Shard
    from popvar.results.tables.summary import size_text

    # To Slurm, 0 is all of a node's memory.
    limit = memory_bytes(mem or "0") or float("inf")
    for known in estimates(job, ProgressDisplay(quiet=False)):
        need = memory_need(replace(known, shard=Shard(0, shards)))
        need.refuse_if_over(limit, "--mem gives")
        # The shards need as much again, but they may be there already.
        refuse_if_too_big(path, known.layout.file_size)
    if need.ample(cpus) > limit:
        return [f"--mem {mem} may be too little: a task can need {size_text(need.ample(cpus))}"]
    return []
