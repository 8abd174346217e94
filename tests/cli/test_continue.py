import csv
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest
import xarray as xr

import popvar
from popvar.experiment.schema import config_schema
from tests.support import POPVAR, ROOT, assert_same_data, cli, refusal, write

STORED = ROOT / "tests/data/format-1-continuation.h5"
RANGE = {"from": 0.1, "to": 0.2}


def config(sweep, **more):
    return {"model": "morozov-cohorts", "analysis": "continuation", "sweep": sweep, **more}


def test_every_way_to_ask_is_the_same_experiment():
    first = cli("continue", "karev-fig1a", "-o", "a.h5")
    assert [line.split()[1] for line in first.stdout.splitlines()] == [
        "kind",
        "fold",
        "flip",
        "crisis",
    ]
    axes = ["--axis", "mean=8:0.02", "--axis", "gamma=0.0005:0.15:7"]
    assert "Reusing" in cli("continue", "karev-map", *axes, "--workers", 2, "-o", "a.h5").stderr
    with popvar.open("a.h5") as result:
        cli("run", write("again.yaml", result.config), "-o", "b.h5")
    assert_same_data("a.h5", "b.h5")
    other = cli("continue", "karev-fig1a", "--axis", "mean=1:2", "-o", "a.h5", expect=2)
    assert "another experiment" in other.stderr
    assert sorted(path.name for path in Path().glob("*.h5*")) == ["a.h5", "b.h5"]


def test_rows_and_series_lead_with_the_point():
    printed = cli(
        "continue", "cohorts-cycles", "--axis", "b=0.08:0.12", "--format", "csv", "-o", "c.h5"
    )
    rows = list(csv.DictReader(printed.stdout.splitlines()))
    assert list(rows[0])[:4] == ["kind", "branch", "b", "stability"]
    assert (rows[0]["branch"], rows[0]["end"], rows[0]["status"]) == ("1", "window_edge", "ok")
    assert {row["kind"] for row in rows} == {"equilibrium", "hopf", "cycle", "fold_of_cycles"}
    series = cli("export", "c.h5", "--var", "floquet_real").stdout.splitlines()
    assert series[0] == "kind,branch,b,floquet,floquet_real"
    assert len(series) == 1 + 3 * len(rows)


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("high", [1, 8])
def test_xarray_reads_it_even_without_points(engine, high):
    sweep = {"mean": {"from": 0, "to": high}, "gamma": {"from": 0, "to": 0.1}}
    experiment = popvar.load(config(sweep, model="karev-map", record=["N"]))
    with popvar.run(experiment) as result, xr.open_dataset(result.path, engine=engine) as data:
        assert list(data) == ["kind", "branch", "mean", "gamma", "N", "end", "status"]
        assert (data.sizes["point"] > 0) == (high == 8)
        assert data.attrs["window_axes"] == "mean gamma"
        assert data.attrs["window_highs"].tolist() == [high, 0.1]
        xr.testing.assert_equal(result.to_xarray(), data)


def test_a_window_without_bifurcations_says_so():
    assert "No bifurcations" in cli("continue", "karev-map", "--axis", "mean=1:2").stdout
    empty = cli("continue", "karev-map", "--axis", "mean=6:7", "--format", "csv", "-o", "e.h5")
    assert empty.stdout == "kind,branch,mean,stability,N,multiplier,end,status\n"
    assert "No bifurcations were found with mean from 6 to 7" in empty.stderr
    assert "No bifurcations" in cli("show", "e.h5").stdout


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        (config({"samples": {"from": 2, "to": 9}}), "continuous parameter"),
        (config({"saturation": ["plain", "weighted"]}), "continuous parameter"),
        (config({"b": [0, 0.1]}), "is a list"),
        (config({"case": {"one": {"b": 0}}}), "named cases"),
        (config({}), "one or two axes"),
        (config({"b": RANGE, "w": RANGE, "a_1": RANGE}), "but has 3"),
        (config({"b": RANGE}, replicates=2), "replicates"),
        (config({"cv": RANGE}, model="richmond-acartia"), "has no continuation"),
    ],
)
def test_the_loader_and_the_schema_refuse(wrong, cause):
    assert cause in refusal(wrong)
    assert not jsonschema.Draft202012Validator(config_schema()).is_valid(wrong)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("continue cohorts-fig7b --axis b=0.1:0.1", "is empty"),
        ("continue morozov-cohorts --axis t_end=1:2", "does not use"),
        ("continue morozov-trait --axis R_min=0.1:9", "R_min must be below R_max"),
        ("continue cohorts-fig7b --shard 0/2", "--shard splits a grid"),
        ("continue cohorts-fig7b --scheduler absent.json", "--scheduler splits a grid"),
        ("continue cohorts-fig7b --set analysis=regime", "always runs continuation"),
        ("slurm cohorts-cycles --shards 2", "splits a grid"),
    ],
)
def test_bad_input_is_exit_2(arguments, cause):
    assert cause in cli(*arguments.split(), expect=2).stderr
    assert not Path("results").exists()


def test_a_dry_run_writes_nothing():
    assert "a_1 from 0.05 to 2" in cli("continue", "cohorts-fig7b", "--dry-run").stdout
    assert not Path("results").exists()


def test_an_interrupt_leaves_nothing_and_promises_nothing():
    command = [POPVAR, "run", "trait-fig4c-curves", "-o", "t.h5"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not Path("t.h5.journal").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == "Interrupted.\n"
    assert process.returncode == 130
    assert not list(Path().glob("t.h5*"))


def test_a_format_1_file_opens_whole():
    with popvar.open(STORED) as result:
        flips = result["kind"] == result.categories("kind").index("flip")
        np.testing.assert_allclose(result["mean"][flips], [2.321170], atol=5e-7)
        assert result.dims("N") == ("point",)
        assert popvar.load(write("old.yaml", result.config)).runs == 1
    assert "flip  2.32117  0.3784523" in cli("show", STORED).stdout
    assert "no replicates" in cli("export", STORED, "--summary", expect=2).stderr


def test_a_stalled_end_is_warned_of():
    with h5py.File(shutil.copy(STORED, "stalled.h5"), "r+") as root:
        root["end"][0] = root["end"].attrs["flag_meanings"].split().index("stalled")
    assert "branch 1 (fixed_point) stalled at mean = 2," in cli("show", "stalled.h5").stderr
