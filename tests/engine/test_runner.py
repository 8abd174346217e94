import os
from pathlib import Path

import h5py
import pytest

import popvar
from popvar.engine.cpus import usable_cpus
from popvar.engine.cutter import Cutter
from popvar.engine.job import Job
from popvar.results.lock import locked
from tests.support import SMALL, assert_same_data, write


def run(overrides=None, output=None, **options):
    experiment = popvar.load(write("small.yaml", SMALL), overrides)
    with popvar.run(experiment, output, **options) as result:
        return result.path


def test_the_number_of_workers_changes_no_bit():
    assert_same_data(run(output="1.h5", workers=1), run(output="5.h5", workers=5))
    assert sorted(os.listdir()) == ["1.h5", "5.h5", "small.yaml"]


def test_a_finished_file_is_reused_unless_forced():
    first = run().stat()
    assert run().stat().st_mtime_ns == first.st_mtime_ns
    assert run(force=True).stat().st_ino != first.st_ino


def test_exploring_needs_no_force_and_loses_nothing():
    plain, other = run(), run({"seed": 4})
    assert plain == Path("results/small.h5")
    assert other.name.startswith("small-")
    before = plain.read_bytes()
    assert run({"seed": 4}, force=True) == other
    assert run({"seed": 5}) not in (plain, other)
    assert plain.read_bytes() == before


def test_a_named_output_is_replaced_only_with_force():
    run(output="out.h5")
    with pytest.raises(popvar.InputError, match="another experiment"):
        run({"seed": 4}, "out.h5")
    with h5py.File("out.h5", "r+") as root:
        root.attrs["code_version"] = "0.0.0+old"
    with pytest.raises(popvar.InputError, match="another version"):
        run(output="out.h5")
    with pytest.raises(popvar.InputError, match="not a popvar result"):
        run(output="small.yaml")
    assert popvar.open(run({"seed": 4}, "out.h5", force=True)).attrs["seed"] == 4


@pytest.mark.parametrize("output", [".", "pipe", "small.yaml/out.h5", "x" * 250, "x" * 999, "-"])
def test_an_unwritable_output_is_refused_before_any_work(output):
    os.mkfifo("pipe")
    with pytest.raises(popvar.InputError, match=r"cannot be written|name an HDF5 file"):
        run(output=output, force=True)
    assert sorted(os.listdir()) == ["pipe", "small.yaml"]


def test_a_link_is_followed():
    Path("link.h5").symlink_to("real.h5")
    run(output="link.h5")
    assert Path("link.h5").is_symlink()
    assert Path("real.h5").is_file()


def test_a_second_writer_is_refused():
    with locked(Path("out.h5")), pytest.raises(popvar.InputError, match=f"process {os.getpid()}"):
        run(output="out.h5")


def test_blocks_cover_what_is_missing_and_shrink_where_runs_cost_more():
    config = {"model": "richmond-acartia", "sweep": {"individuals": [1, 1e7]}, "replicates": 900}
    cutter = Cutter(Job(popvar.load(config)), [range(5), range(9, 1800)])
    spans = []
    while task := cutter.next_task(2):
        spans.append(task.span)
        cutter.learn(task, sum(2 if run >= 900 else 5e-5 for run in task.span))
    assert [run for span in spans for run in span] == [*range(5), *range(9, 1800)]
    assert max(len(span) for span in spans) > 100
    assert max(sum(run >= 900 for run in span) for span in spans) == 1


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs CPU affinity")
@pytest.mark.parametrize(
    ("membership", "files", "limited"),
    [
        ("0::/job/step", {"job/cpu.max": "50000 100000", "job/step/cpu.max": "max 100000"}, True),
        ("0::/job", {"job/cpu.max": "max 100000"}, False),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "100", "cpu/cpu.cfs_period_us": "100"}, True),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, False),
    ],
)
def test_cpus_follow_cgroup_quotas_and_slurm(membership, files, limited, tmp_path, monkeypatch):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": membership, **files}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    assert usable_cpus(tmp_path) == (1 if limited else len(os.sched_getaffinity(0)))
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cpus(tmp_path) == 1
