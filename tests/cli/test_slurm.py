"""The script runs under bash with a stand-in sbatch, and with scripts/with-slurm on real Slurm."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

import popvar
from tests.support import assert_same_data, cli, write

AWKWARD = "a b'c\"d$HOME`touch ran`$(touch ran)%j*é\\\r\n#SBATCH --hold\n"
SWEEP = "model: karev-map\nsweep: {steps: [5, 6, 7, 8]}\n"

STAND_IN = """
import json, os, sys
with open(os.environ["SUBMITTED"], "a+") as log:
    log.seek(0)
    print(f"{100 + len(log.readlines())};cluster")
    print(json.dumps(sys.argv[1:]), file=log)
assert "SLURM_ARRAY_TASK_ID" not in os.environ or os.environ["SBATCH_WAIT"] == "0", "a deadlock"
"""


@pytest.fixture
def submitted(tmp_path, monkeypatch):
    """Put an sbatch on the path that only records its arguments."""
    Path("bin").mkdir()
    Path(write("bin/sbatch", f"#!{sys.executable}{STAND_IN}")).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:/usr/bin:/bin")
    monkeypatch.setenv("SUBMITTED", str(tmp_path / "submitted"))
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    return lambda: [json.loads(line) for line in Path("submitted").read_text().splitlines()]


def bash(*arguments, task=None, expect=0):
    slurm = {"TASK_ID": str(task), "TASK_MIN": "0", "JOB_ID": "7"} if task is not None else {}
    environment = os.environ | {f"SLURM_ARRAY_{name}": value for name, value in slurm.items()}
    done = subprocess.run(["bash", *arguments], env=environment, capture_output=True, text=True)
    assert done.returncode == expect, done.stderr
    return done


def awkward_job(*options):
    """Write job.sh and the result of one run. Return the path that the job is to write."""
    config = write(f"{AWKWARD}.yaml", f"{SWEEP}description: {json.dumps(AWKWARD)}\n")
    arguments = [config, "--set", "seed=5 # it's `touch ran` $HOME"]
    output = Path(AWKWARD, f"{AWKWARD}.h5")
    write("job.sh", cli("slurm", *arguments, "--shards", 2, "-o", output, *options).stdout)
    cli("run", *arguments, "-o", "whole.h5")
    Path(config).unlink()
    return output


def test_the_tasks_and_the_merge_give_one_runs_data_whatever_the_names(submitted):
    output = awkward_job()
    directives = re.findall(r"(?m)^\s*#SBATCH (.*)", Path("job.sh").read_text())
    assert all(re.fullmatch(r"--[a-z-]+=[\w.-]+", line) for line in directives)
    assert "no shard has finished" in bash("job.sh", "merge", expect=2).stderr

    bash("job.sh", task=0)
    [merge] = submitted()
    assert "--dependency=afterany:7" in merge and merge[-2:] == ["job.sh", "merge"]
    assert re.search(r"missing.*\b1\b|\b1\b.*missing", bash("job.sh", "merge", expect=2).stderr)

    bash("job.sh", task=1)
    bash("job.sh", "merge", task=0)
    assert len(submitted()) == 1
    assert_same_data(output, "whole.h5")
    with popvar.open(output) as merged, popvar.open("whole.h5") as whole:
        assert merged.config == whole.config
    assert not list(Path().rglob("ran"))


def test_the_merge_is_queued_once_by_whichever_task_first_can(submitted, monkeypatch):
    script = cli("slurm", "-", "--shards", 2, input=SWEEP).stdout
    write("job.sh", script.replace('config | "$popvar"', "true"))
    with monkeypatch.context() as refusing:
        refusing.delenv("SUBMITTED")
        assert "no merge is queued" in bash("job.sh", task=1).stderr
    monkeypatch.setenv("SLURM_RESTART_COUNT", "1")
    for task in (0, 0, 1):
        assert not bash("job.sh", task=task).stderr
        assert len(submitted()) == 1
    # As a task leaves it that is requeued just before it submits.
    next(Path().rglob("merge-of-7")).write_text("")
    bash("job.sh", task=1)
    assert len(submitted()) == 2


def test_under_bash_it_submits_the_array_and_then_the_merge(submitted):
    options = ["--cpus", 4, "--time", "1-12", "--mem", "2G", "--at-once", 5, "--sbatch=--qos=long"]
    script = cli("slurm", "-", "--shards", 2000, *options, input=SWEEP)
    assert "MaxArraySize" in script.stderr and "1,996 of the 2,000" in script.stderr
    assert set(re.findall(r"(?m)^#SBATCH --(.*)", script.stdout)) > {
        *("array=0-1999%5", "cpus-per-task=4", "time=1-12", "mem=2G", "qos=long")
    }
    bash(write("job.sh", script.stdout), "--array=3,7", "--wait")
    array, merge = submitted()
    assert array == ["--parsable", "--array=3,7", "job.sh", "shard"]
    assert "--dependency=afterany:100" in merge and "--wait" in merge
    assert merge.index("--array=0") > merge.index("--array=3,7")
    assert "save this script" in bash("-c", "bash < job.sh", expect=2).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "stepz=3"], "steps"),
        (["--shards", 10_001], "10000"),
        (["--partition", "a\n#SBATCH --hold", "--time", "soon"], "--time.*\n.*--partition"),
        (["--sbatch=--comment=two words", "--sbatch=--arr=1"], "without spaces.*\n.*own job"),
        (["-o", "sweep.yaml"], "not a popvar result"),
    ],
)
def test_bad_input_prints_no_script(options, cause):
    done = cli("slurm", write("sweep.yaml", SWEEP), "--shards", 2, *options, expect=2)
    assert re.search(cause, done.stderr) and not done.stdout


on_slurm = pytest.mark.skipif(not os.getenv("POPVAR_TEST_SLURM"), reason="needs scripts/with-slurm")


def run_on_slurm(*command):
    subprocess.run(command, check=True, timeout=120)
    deadline = time.monotonic() + 120
    while subprocess.check_output(["squeue", "--noheader"]):
        assert time.monotonic() < deadline
        time.sleep(0.3)


@on_slurm
@pytest.mark.parametrize("submit", ["sbatch", "bash"])
def test_on_a_real_slurm(submit):
    output = awkward_job("--time", 5, "--mem", "500M", "--partition", "main")
    # Index 2 is past the last shard, so that task fails, and shard 1 is left out.
    some = ["job.sh", "--array=0,2"] if submit == "bash" else ["--array=0,2", "job.sh"]
    run_on_slurm(submit, *some)
    [log] = Path().glob("slurm-*-merge.out")
    assert "missing" in log.read_text() and not output.exists()
    run_on_slurm(submit, "job.sh")
    assert_same_data(output, "whole.h5")
    assert "Reusing" in "".join(log.read_text() for log in Path().glob("slurm-*_0.out"))
    assert not list(Path().rglob("ran"))


@on_slurm
def test_a_real_slurm_requeues_the_first_task_before_it_starts():
    write("job.sh", cli("slurm", "-", "--shards", 1, "-o", "out.h5", input=SWEEP).stdout)
    failure = Path(os.environ["POPVAR_TEST_SLURM"], "fail-0")
    failure.touch()
    run_on_slurm("sbatch", "job.sh")
    assert not failure.exists() and Path("out.h5").exists()


@on_slurm
@pytest.mark.parametrize(
    ("options", "command"),
    [
        (["--sbatch=--wait"], ["sbatch", "job.sh"]),
        ([], ["env", "SBATCH_WAIT=1", "sbatch", "job.sh"]),
        (["--sbatch=--wait"], ["bash", "job.sh"]),
        ([], ["bash", "job.sh", "--wait"]),
    ],
)
def test_waiting_on_a_real_slurm_ends(options, command):
    write("job.sh", cli("slurm", "-", "--shards", 2, "-o", "out.h5", *options, input=SWEEP).stdout)
    subprocess.run(command, check=True, timeout=120)
    assert len(list(Path().glob("out-shards-*/*.h5"))) == 2
    if command[0] != "bash":
        run_on_slurm("true")
    assert Path("out.h5").exists()


@on_slurm
def test_an_adaptive_cluster_of_dask_jobqueue_grows_on_a_real_slurm():
    jobqueue = pytest.importorskip("dask_jobqueue")
    from distributed import Client

    cluster = jobqueue.SLURMCluster(
        cores=1,
        processes=1,
        memory="900MB",
        walltime="00:10:00",
        interface="lo",
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
    )
    experiment = popvar.load("expt1", {"individuals": 1e5, "replicates": 100, "record": "eggs"})
    with cluster, Client(cluster) as client:
        cluster.adapt(minimum=0, maximum=2)
        popvar.run(experiment, "dask.h5", client=client).close()
    assert sum("Registered to" in log.read_text() for log in Path().glob("slurm-*.out")) >= 2
    assert_same_data("dask.h5", popvar.run(experiment).path)
