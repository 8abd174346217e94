"""Files, tables and figures."""

import numpy as np
import pytest
from scipy import stats

import popvar
from popvar.results.result import Runs
from popvar.results.tables.replicates import treatment_rows
from popvar.results.tables.selection import Selection
from popvar.results.tables.summary import summary_table
from tests.plots.support import drawn, result_of
from tests.stochastic.support import PREDATION, config, model, run
from tests.support import assert_same_data

DYING = model({"N": 2}, "N -> 0 at m*N", m=1)


def test_the_table_gives_the_share_extinct_with_wilsons_interval():
    with result_of(config(DYING, 40, sweep={"m": [0, 1, 99]}, t_end=1)) as result:
        table, counts = summary_table(Runs(result)), result["extinct_N"].sum(axis=1)
        [columns] = treatment_rows(Selection(Runs(result), ["extinct_N"]))
    assert counts[0] == 0 < counts[1] < counts[2] == 40
    for row, count in enumerate(counts):
        low, high = stats.binomtest(int(count), 40).proportion_ci(method="wilson")
        assert f"{count / 40:.3g} [{low:.3g}, {high:.3g}]" in table
        exported = [columns[f"extinct_N_ci_{end}"][row] for end in ("low", "high")]
        assert exported == pytest.approx([low, high])


def test_the_figure_has_runs_a_band_and_the_deterministic_solution():
    with result_of(config(DYING, 40, sweep={"m": [1, 2]}, t_end=2, samples=9)) as result:
        [panel], legend, notes = drawn(result, x="time", select={"m": "2"})
        times, runs = result["time"], result["N"][1]
        assert "95% interval of a share" in drawn(result)[1]
    assert legend == ["single runs", "middle 90% of runs", "deterministic"] and not notes
    *single, exact = (line.get_ydata() for line in panel.lines)
    assert (single == runs[:3]).all() and np.allclose(exact, 2 * np.exp(-2 * times))
    edge = panel.collections[0].get_paths()[0].vertices[:, 1]
    assert set(edge) == set(np.quantile(runs, [0.05, 0.95], axis=0).ravel())


def test_workers_make_no_difference():
    vary = {"a": {"in": "P", "cv": 0.5, "inheritance": "none"}}
    given = config(PREDATION, 40, vary, {"a_cv": [0, 0.5]}, system_size=10, t_end=5)
    for workers in (1, 3):
        popvar.run(popvar.load(given), f"{workers}.h5", workers=workers).close()
    assert_same_data("1.h5", "3.h5")


def test_only_heritable_variation_rescues():
    sweep = {"z_heritability": [0, 0.5]}
    out = run("evolutionary-rescue", 30, sweep=sweep, t_end=40, system_size=100)
    without, heritable = out["extinct_N"].mean(axis=1)
    assert heritable < 0.5 < 0.9 < without
