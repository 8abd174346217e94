import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import popvar
from popvar.engine.api import execute
from popvar.engine.job import Job
from popvar.engine.merge import merge_shards
from popvar.engine.production import Observer
from popvar.experiment.shard import Shard
from popvar.models.registry import MODELS
from popvar.results import shards as shard_files
from popvar.results.provenance import FORMAT_VERSION
from tests.support import ROOT, SMALL, assert_same_data, cli, write

ANALYSES = [
    (m.name, name) for m in MODELS.values() for name, a in m.analysis.items() if not a.traces
]


def run_shards(experiment, count, stem="s"):
    jobs = [Job(experiment, Shard(index, count)) for index in range(count)]
    return [execute(j, Path(f"{stem}{j.shard.index}.h5"), False, Observer(), 1, None) for j in jobs]


@pytest.fixture
def small():
    return popvar.load(write("small.yaml", SMALL))


def test_every_run_is_in_exactly_one_shard():
    rng = np.random.default_rng(1)
    for runs, count in rng.integers(1, 90, (200, 2)).tolist():
        shards = [Shard(index, count) for index in range(count)]
        dealt = [shard.runs_at(np.arange(shard.size(runs))) for shard in shards]
        assert sorted(np.concatenate(dealt)) == list(range(runs))
        assert np.ptp([len(own) for own in dealt]) <= 1


@pytest.mark.parametrize("count", [2, 3, 4, 8, 10, 16])
@pytest.mark.parametrize("shape", [(200, 8), (8, 200), (40, 40), (400, 2, 2)])
def test_shards_are_balanced_whichever_axis_sets_the_cost(count, shape):
    for axis, length in enumerate(shape):
        cost = np.linspace(0.01, 1, length)[np.indices(shape)[axis].ravel()] ** 2
        shards = [Shard(index, count) for index in range(count)]
        loads = [cost[shard.runs_at(np.arange(shard.size(cost.size)))].sum() for shard in shards]
        assert max(loads) < 1.1 * np.mean(loads)


@pytest.mark.parametrize(("model", "analysis"), ANALYSES)
def test_every_analysis_merges_to_the_data_of_one_run(model, analysis, monkeypatch):
    unused = popvar.load({"model": model, "analysis": analysis}).analysis.unused
    block = next(popvar.load({"model": model}).grid.each_treatment())
    swept = next(
        p
        for p in MODELS[model].parameters
        if isinstance(p.default, float) and p.default and p.name not in unused(block)
    )
    sweep = {swept.name: [swept.default * factor for factor in (0.9, 0.95, 1)]}
    experiment = popvar.load(
        {"model": model, "analysis": analysis, "sweep": sweep, "replicates": 2}
    )
    paths = run_shards(experiment, 4)
    # Small enough that stretches start and end inside rounds.
    monkeypatch.setattr(
        shard_files, "BYTES_AT_ONCE", 3 * (Job(experiment).layout.bytes_per_run + 16)
    )
    merge_shards(paths[::-1], Path("merged.h5"), False, Observer())
    popvar.run(experiment, "whole.h5").close()
    assert_same_data("merged.h5", "whole.h5")
    with xarray.open_dataset("merged.h5") as merged, xarray.open_dataset("whole.h5") as whole:
        merged.attrs["created"] = whole.attrs["created"]
        xarray.testing.assert_identical(merged, whole)


def test_the_commands_with_default_names_and_more_shards_than_runs():
    write("two.yaml", "model: karev-map\nsweep: {mean: [5, 5.4]}")
    rows = [
        cli("run", "two.yaml", "--shard", f"{index}/3", "--format", "csv").stdout.splitlines()
        for index in range(3)
    ]
    assert "no runs" in cli("show", "results/two-shard-2-of-3.h5").stdout
    merged = cli("merge", "results/two-*.h5", "--format", "csv").stdout.splitlines()
    assert merged == [rows[2][0], rows[0][1], rows[1][1]]
    assert "Reusing results/two.h5" in cli("run", "two.yaml").stderr


def test_an_experiment_without_axes_can_be_sharded():
    paths = run_shards(experiment := popvar.load({"model": "karev-map"}), 2)
    merge_shards(paths, Path("merged.h5"), False, Observer())
    assert_same_data("merged.h5", popvar.run(experiment).path)


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_a_shard_is_netcdf_too(small, engine):
    paths = run_shards(small, 25)
    for path, size in ((paths[0], 1), (paths[-1], 0)):
        with xarray.open_dataset(path, engine=engine) as shard:
            assert (shard.eggs.dims, shard.eggs.size) == (("run",), size)


def test_a_bad_set_of_shards_is_refused_with_what_to_rerun(small):
    paths = run_shards(small, 20)
    paths[1].write_bytes(paths[1].read_bytes()[:-1])
    paths[3].write_bytes(b"")
    with h5py.File(paths[4], "r+") as root:
        root.attrs["code_version"] = "0.0.0+old"
    shutil.copy(paths[0], "copy.h5")
    other = run_shards(popvar.load("small.yaml", {"seed": 9}), 20, "o")[5]
    extra = ["copy.h5", other, run_shards(small, 1, "n")[0], popvar.run(small).path, "gone.h5"]
    refused = cli("merge", *paths[:5], *paths[6:12], *extra, "-o", "out.h5", expect=2).stderr
    for words in (
        "s1.h5: is truncated",
        "s3.h5: is truncated",
        "s4.h5: was computed by another version",
        "shard 0 is duplicated, in s0.h5 and copy.h5",
        "o5.h5: is a shard of another experiment",
        "n0.h5: is one of 1 shards, not of 20",
        "small.h5: is a whole result",
        "gone.h5: cannot be read",
        "rerun --shard I/20 for I in 1,3,4,5,12-19",
    ):
        assert words in refused
    assert not list(Path().glob("out*"))


def test_no_shard_is_overwritten(small):
    paths = run_shards(small, 2)
    assert "one of the shards" in cli("merge", *paths, "-o", paths[0], "--force", expect=2).stderr
    again = cli("run", "small.yaml", "--shard", "1/2", "-o", paths[0], expect=2)
    assert "another --shard" in again.stderr


@pytest.mark.parametrize(
    ("shard", "words"), [("4/4", "counted from 0"), ("0/0", "N must be"), ("1:4", "expected I/N")]
)
def test_a_malformed_shard_is_refused(shard, words):
    assert words in cli("run", "expt1", "--shard", shard, expect=2).stderr


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_shards_of_every_format_merge(version):
    cli("merge", *(ROOT / "tests/data").glob(f"format-{version}-shard-*.h5"), "-o", "merged.h5")
    with popvar.open("merged.h5") as merged:
        assert merged["mean"].tolist() == [5, 5.2, 5.4]
        assert merged["N"][2, 1] == pytest.approx(0.10271843)
