import csv
import io
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from scipy import stats
from typer.testing import CliRunner

import popvar
from popvar.cli.main import app
from tests.support import ROOT, assert_same_data, write

MODEL = """
parameters: {a: 0.5, b: 1, c: 0, k: 1, sigma: 0, steps: 1}
start: {y: 0}
equations:
  y(t+1): k*a + log(b) + 0*c + rnorm(0, sigma)*sin(20*a)
outputs:
  same: 0*y + 2
"""
AXES = "--axis b=1:2.718281828459045:log --axis a=0:1 --axis c=0:1"


def command(line, expect=0):
    done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert done.exit_code == expect, done.output
    return done


def rows(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


def column(table, name, **where):
    return [float(row[name]) for row in table if where.items() <= row.items()]


@pytest.fixture(autouse=True)
def model():
    write("m.yaml", MODEL)


def test_each_level_gets_its_indices_from_the_run_and_from_the_file():
    done = command(f"sensitivity m.yaml {AXES} --axis k=1,2 -o s.h5 --format csv")
    table = rows(done)
    assert [row["parameter"] for row in table[:3]] == ["b", "a", "c"]
    for k, exact in (("1.0", [0.5, 0.5, 0]), ("2.0", [0.2, 0.8, 0])):
        for order in ("first_order", "total_order"):
            assert column(table, order, k=k, output="final_y") == pytest.approx(exact, abs=0.01)
    assert np.isnan(column(table, "total_order", output="final_same")).all()
    assert "no indices for final_same at k = 1" in done.stderr
    assert "with one replicate" in done.stderr
    assert command("export s.h5").stdout == done.stdout
    assert "final_y at k = 2: mean 1.5" in command("show s.h5").stdout
    with popvar.open("s.h5") as result:
        f = result["final_y"][1].reshape(-1, 5).T
    values = {"f_A": f[:1], "f_B": f[1:2], "f_AB": f[2:, None]}
    expected = stats.sobol_indices(func=values, n=1024).first_order
    assert column(table, "first_order", k="2.0", output="final_y") == pytest.approx(expected)


def test_shards_of_the_resolved_config_merge_into_the_same_file():
    options = f"{AXES} --axis k=1,2 --num 16 --set sigma=1 --set replicates=3"
    whole = command(f"sensitivity m.yaml {options} -o s.h5 --format csv")
    write("resolved.yaml", command("show s.h5 --config").stdout)
    parts = [
        rows(command(f"run resolved.yaml --shard {i}/2 -o {i}.h5 --format csv")) for i in (0, 1)
    ]
    assert command("merge 0.h5 1.h5 -o merged.h5 --format csv").stdout == whole.stdout
    assert_same_data("s.h5", "merged.h5")
    every = rows(command("export merged.h5 --runs"))
    assert every == rows(command("export s.h5 --runs"))
    assert sorted(map(str, parts[0] + parts[1])) == sorted(map(str, every))
    assert "try --num" in whole.stderr
    assert "try --set replicates=" in whole.stderr
    assert min(column(rows(whole), "noise_share", output="final_y")) > 0.2
    assert set(column(rows(whole), "total_order", output="final_y", parameter="c")) == {0}


def test_failed_runs_are_counted_and_status_gets_indices():
    done = command("sensitivity m.yaml --axis a=0:1 --axis b=-1:3 --format csv", expect=1)
    table = rows(done)
    assert column(table, "runs_missing", output="final_y") == [1024, 1024]
    assert "final_y, final_same have no value in 1,024 of 4,096 runs" in done.stderr
    assert column(table, "output_mean", output="status=nan_value") == [0.25, 0.25]
    assert column(table, "total_order", output="status=ok") == pytest.approx([0, 1], abs=0.02)
    with pytest.warns(UserWarning, match="512 draws have no value"):
        (panel,) = popvar.plot("results/m.h5", x="b", y="final_y").axes
    assert panel.get_xlim()[0] < -1


def test_a_sample_is_a_dimension_and_a_column_of_every_export():
    sample = {"design": "latin", "num": 5, "params": {"a": {"from": 0, "to": 1}}}
    config = {"model": "m.yaml", "sweep": {"k": [1, 2]}, "sample": sample, "replicates": 2}
    with popvar.run(popvar.load(config), "s.h5") as result:
        assert result.dims("y") == ("k", "draw", "replicate", "step")
        assert result.dims("a") == ("draw",)
        assert "a" not in result.outputs
        assert "a" in result.to_xarray().coords
        assert np.array_equal(result["final_y"][1, :, 1], 2 * result["a"])
    with xarray.open_dataset("s.h5") as data:
        assert data["a"].dims == ("draw",)
        data.to_netcdf("saved.nc")
    for line, name in (
        ("s.h5", "final_y"),
        ("saved.nc", "final_y"),
        ("s.h5 --summary", "final_y_mean"),
    ):
        table = rows(command(f"export {line}"))
        assert column(table, name, k="1.0") == column(table, "a", k="1.0")
    table = rows(command("export s.h5 --var y"))
    assert list(table[0]) == ["k", "draw", "a", "replicate", "step", "y"]
    assert column(table, "y", k="1.0", step="1") == column(table, "a", k="1.0", step="1")
    (panel,) = popvar.plot("s.h5", y="final_y").axes
    x, y = panel.lines[2].get_data()
    assert np.array_equal(y, 2 * x)
    assert len(popvar.plot("s.h5", y="y").axes[0].collections) == 2


def test_the_bars_are_the_indices():
    table = rows(command(f"sensitivity m.yaml {AXES} --set k=2 --num 64 -o s.h5 --format csv"))
    (panel,) = popvar.plot("s.h5", y="final_y").axes
    totals = column(table, "total_order", output="final_y")
    assert [bar.get_width() for bar in panel.containers[1]] == sorted(totals, reverse=True)
    assert [label.get_text().strip("$") for label in panel.get_yticklabels()] == ["a", "b", "c"]
    with pytest.raises(popvar.InputError, match="expected a sampled parameter"):
        popvar.plot("s.h5", x="k")


def test_a_stored_file_keeps_its_draws_and_indices():
    path = shutil.copy(ROOT / "tests/data/format-2-sensitivity.h5", "old.h5")
    totals = column(rows(command(f"export {path}")), "total_order", output="final_y")
    assert totals == pytest.approx([0.5, 0.5, 0], abs=0.1)
    with popvar.open(path) as result:
        sample = popvar.load(write("old.yaml", result.config)).grid.sample
        for name, values in sample.columns(result["draw"]).items():
            assert values == pytest.approx(result[name], rel=1e-14)


def test_a_file_whose_draws_were_reordered_is_refused():
    command(f"sensitivity m.yaml {AXES} --num 4 -o s.h5")
    with h5py.File("s.h5", "r+") as file:
        file["draw"][:2] = [1, 0]
    with pytest.raises(popvar.InputError, match="draws in order"):
        command("export s.h5")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no parameter is sampled"),
        ("--axis a=0:1:lin", "FROM:TO:log to sample"),
        ("--axis a=0:1 --set a=1", "also fixed by --set"),
        ("--axis a=0:1 --num 0", "--num: num: expected a whole number"),
        ("--axis a=0:1 --set sample.design=latin", "need saltelli"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(popvar.InputError, match=message):
        command(f"sensitivity m.yaml {options}")
    assert not Path("results").exists()
