"""Jobs that are too big for the disk or for memory."""

import os
import resource
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import popvar
from popvar.engine import fit, memory
from popvar.engine.job import Job
from popvar.engine.production import Observer
from popvar.experiment.grid import Grid
from popvar.experiment.shard import Shard
from popvar.results import writer
from popvar.results.layout import shard_layout
from tests.support import SMALL, cli, write

ONES = [1] * 1000
HUGE_GRID = """
model: morozov-cohorts
sweep:
  a_1: {from: 0.1, to: 1, num: 30000}
  b: {from: 0, to: 0.1, num: 30000}
"""
HUGE_RUN = f"model: morozov-cohorts\nparams: {{samples: 1e6, a: {ONES}, R: {ONES}}}\n"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (15, 15))


@pytest.mark.parametrize(
    ("config", "command", "words"),
    [
        (HUGE_GRID, ["run"], "TB while it is written"),
        (HUGE_GRID, ["run", "--dry-run"], "TB while it is written"),
        (HUGE_GRID, ["slurm", "--shards", 9], "TB while it is written"),
        (SMALL, ["run", "--set", "replicates=1e7", "--set", "days=9000", "--shard", "0/1"], "TB"),
        (HUGE_RUN, ["run"], "GB of memory"),
        (HUGE_RUN + "record: prey", ["run", "--dry-run"], "this process may use 4 GB"),
        (HUGE_RUN, ["slurm", "--shards", 1, "--mem", "2g"], "--mem gives 2.15 GB"),
    ],
    ids=range(7),
)
def test_a_job_that_cannot_fit_is_refused_at_once(config, command, words):
    done = cli(*command, write("big.yaml", config), expect=2, preexec_fn=cap)
    assert words in done.stderr and "`record`" in done.stderr and "goes on" not in done.stderr
    assert os.listdir() == ["big.yaml"] and not done.stdout


def test_load_still_checks_every_treatment_of_a_large_grid(monkeypatch):
    sweep = {"series_start": [0, 95, 1], "cv": {"from": 0, "to": 1, "num": 20_000}}
    water = {"environment_series": [[0, 20, 500], [100, 20, 500]]}
    monkeypatch.setattr(Grid, "some_treatments", lambda grid: [next(grid.blocks(np.arange(1)))[1]])
    with pytest.raises(popvar.InputError, match="series"):
        popvar.load({"model": "richmond-acartia", "params": water, "sweep": sweep})


def test_a_finished_file_is_reused_on_a_full_disk(monkeypatch):
    popvar.run(experiment := popvar.load(write("small.yaml", SMALL)), "out.h5").close()
    full = shutil.disk_usage(".")._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: full)
    popvar.run(experiment, "out.h5").close()
    with pytest.raises(popvar.InputError, match="0 bytes is free"):
        popvar.run(experiment, "out.h5", force=True)


def test_a_shards_run_numbers_are_written_a_stretch_at_a_time(monkeypatch):
    monkeypatch.setattr(writer, "NUMBERS_AT_ONCE", 5)
    layout = shard_layout(Job(popvar.load("expt1")).layout, shard := Shard(3, 7))
    writer.write_result(Path("out.h5"), layout, [])
    with popvar.open("out.h5") as result:
        assert result["run"].tolist() == shard.runs_at(np.arange(shard.size(480))).tolist()


@pytest.mark.parametrize(
    ("model", "params", "record"),
    [
        ("morozov-cohorts", {"samples": 5e4, "a": ONES[:20], "R": ONES[:20]}, ["Z"]),
        ("morozov-cohorts", {"samples": 5e4, "a": ONES[:20], "R": ONES[:20]}, ["prey"]),
        ("morozov-trait", {"samples": 5e4}, ["prey"]),
        ("morozov-column", {"samples": 3e4, "rtol": 1e-3}, ["mean_P_series"]),
    ],
)
def test_a_large_run_takes_about_the_memory_that_is_declared(model, params, record):
    job = Job(popvar.load({"model": model, "params": params | {"t_end": 1}, "record": record}))
    job.compute(range(1))
    tracemalloc.start()
    job.compute(range(1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    size, scratch = job.layout.bytes_per_run, job.experiment.survey.scratch_bytes
    assert 0.6 * (size + scratch) < peak < 1.2 * (memory.OUTPUT_COPIES * size + scratch)


def test_there_are_only_as_many_workers_as_fit_unless_more_are_asked_for(monkeypatch, caplog):
    config = {"model": "karev-map", "params": {"steps": 1e7, "samples": 1e7}, "replicates": 9}
    job = Job(popvar.load(config))
    monkeypatch.setattr(fit, "usable_cpus", lambda: 8)
    monkeypatch.setattr(fit, "usable_memory", lambda: memory.memory_need(job).ample(3) + 1)
    assert fit.fitting_workers(job, None, Observer()) == 3 and not caplog.text
    assert fit.fitting_workers(job, 5, Observer()) == 5 and "fewer --workers" in caplog.text


@pytest.mark.parametrize(("runs_that_fit", "error"), [(0, popvar.InputError), (1, MemoryError)])
def test_memory_that_runs_out_unforeseen_keeps_only_finished_runs(
    monkeypatch, runs_that_fit, error
):
    def compute(job, span, real=Job.compute):
        return real(job, span) if span.start < runs_that_fit else np.empty(1 << 58)

    monkeypatch.setattr(Job, "compute", compute)
    with pytest.raises(error, match="make each run smaller"):
        config = {"model": "richmond-acartia", "params": {"individuals": 3e5}, "replicates": 3}
        popvar.run(popvar.load(config), "out.h5", workers=1)
    assert os.listdir() == ["out.h5.journal"] * runs_that_fit


@pytest.mark.parametrize(
    ("membership", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")],
)
def test_memory_follows_cgroups(membership, file, tmp_path):
    for name, text in {"proc/self/cgroup": membership, f"sys/fs/cgroup/{file}": "12345"}.items():
        Path(name).parent.mkdir(parents=True)
        write(name, text + "\n")
    assert memory.usable_memory(tmp_path) == 12345
