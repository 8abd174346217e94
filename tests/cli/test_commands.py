import csv
import io
import json
import os
import pty
import subprocess
from pathlib import Path

import numpy as np
import pytest

import popvar
from popvar.models.registry import MODELS
from tests.support import POPVAR, SMALL, cli, write


@pytest.fixture(autouse=True)
def small_config(in_scratch_folder):
    write("small.yaml", SMALL)


def test_run_prints_a_summary_and_then_reuses_its_file():
    first = cli("run", "small.yaml")
    assert "Wrote results/small.h5" in first.stderr
    header, row, *rest = first.stdout.splitlines()
    assert header.split()[:4] == ["cv", "mortality_curve", "survival", "eggs"]
    survival = popvar.open("results/small.h5")["survival"][0, 0]
    assert row.split()[2:5] == [f"{survival.mean():.4g}", "±", f"{survival.std(ddof=1):.2g}"]
    assert len(rest) == 6
    second = cli("run", "small.yaml")
    assert "Reusing results/small.h5" in second.stderr
    assert second.stdout == first.stdout
    assert first.stdout in cli("show", "results/small.h5").stdout


def test_a_big_grid_is_cut_to_a_screenful():
    write("big.yaml", SMALL.replace("[0, 0.25, 0.5]", "{from: 0, to: 0.5, num: 100}"))
    lines = cli("run", "big.yaml").stdout.splitlines()
    assert len(lines) < 25
    assert "of 200" in lines[-1]


def test_rows_from_run_and_export_equal_the_file():
    done = cli("run", "-", "--format", "csv", "--quiet", "--set", "cv=0.1", input=SMALL)
    assert done.stderr == ""
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    with popvar.open("results/stdin.h5") as result:
        np.testing.assert_array_equal([float(row["eggs"]) for row in rows], result["eggs"].ravel())
    assert [rows[5][key] for key in ("mortality_curve", "replicate", "status")] == [
        "dome",
        "1",
        "ok",
    ]
    assert cli("export", "results/stdin.h5").stdout == done.stdout
    last = cli("export", "results/stdin.h5", "--format", "jsonl").stdout.splitlines()[-1]
    assert json.loads(last)["eggs"] == float(rows[-1]["eggs"])


def test_a_closed_pipe_is_quiet_and_the_file_is_written():
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [POPVAR, "run", "small.yaml", "-q", "--format", "csv"]
    done = subprocess.run(command, stdout=write_end, stderr=subprocess.PIPE)
    os.close(write_end)
    assert (done.returncode, done.stderr) == (0, b"")
    assert Path("results/small.h5").exists()


def test_a_terminal_gets_a_bar_with_the_time_left():
    ours, theirs = pty.openpty()
    command = [POPVAR, "run", "expt1", "--set", "replicates=5000", "--set", "record=eggs"]
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 4096)
        process.terminate()
    os.close(ours)
    assert "━" in shown.decode(errors="replace")
    assert b"of 120,000 runs" in shown
    assert process.returncode == 143


def test_a_dry_run_writes_nothing():
    plan = cli("run", "expt1", "--dry-run").stdout
    assert "480" in plan
    assert "(3, 4, 2, 20)" in plan
    assert os.listdir() == ["small.yaml"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "absent.yaml"], "absent.yaml: no such file"),
        (["run", "."], "cannot be read: Is a directory"),
        (["run", "small.yaml", "--set", "cv"], "--set cv: expected name=value"),
        (["run", "small.yaml", "--set", "cv=[1"], "--set cv=[1: not valid YAML"),
        (["run", "small.yaml", "--set", "cv=25"], "--set cv=25: cv: expected a number"),
        (["run", "small.yaml", "--workers", "0"], "--workers"),
        (["run", "small.yaml", "-o", "small.yaml/x.h5"], "cannot be written: Not a directory"),
        (["show", "small.yaml"], "not a popvar result"),
        (["models", "richmond"], "did you mean richmond-acartia?"),
        (["init", "nothing"], "no model or shipped config"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, cause):
    done = cli(*arguments, expect=2)
    assert cause in done.stderr
    assert done.stdout == ""
    assert os.listdir() == ["small.yaml"]


@pytest.mark.parametrize(
    ("arguments", "status"), [(["--help"], 0), (["run", "expt1", "--set", "cv=25"], 2)]
)
def test_help_and_config_errors_load_nothing_heavy(arguments, status):
    done = cli(*arguments, expect=status, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "scipy", "h5py", "matplotlib"}


def test_a_terminal_gets_a_guide_to_the_models_that_fits_one_screen():
    ours, theirs = pty.openpty()
    subprocess.run([POPVAR, "models"], stdout=theirs, env=os.environ | {"COLUMNS": "100"})
    guide = os.read(ours, 8192).decode()
    os.close(ours), os.close(theirs)
    assert len(guide.splitlines()) <= 24
    assert all(name in guide for name in [*MODELS, "hastings-powell", "popvar init processes"])


def test_models_init_schema_and_version():
    listing = cli("models").stdout
    assert all(name in listing for name in [*MODELS, "expt1"])
    described = cli("models", "richmond-acartia").stdout
    assert all(name in described for name in MODELS["richmond-acartia"].parameter)
    assert "acartia-kappa" in described
    assert "runs" in cli("run", "-", "--dry-run", input=cli("init", "expt2").stdout).stdout
    assert json.loads(cli("schema").stdout)["required"] == ["model"]
    assert cli("--version").stdout == f"popvar {popvar.__version__}\n"
