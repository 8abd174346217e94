"""Reproducibility, and what becomes of cohorts at the edges of the valid parameters."""

import numpy as np
import pytest
import yaml

from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.outputs import OUTPUTS
from popvar.models.richmond_acartia.parameters import check
from tests.acartia.support import block_of, simulate
from tests.support import ROOT, compute

STATUSES = MODEL.analyses[0].status.categories
MEANS = ("age_at_maturity", "length_at_maturity", "weight_at_maturity", "mean_I_max")
RATES = ("lambda_euler_lotka", "lambda_matrix", "lambda_paper")


def shipped(name):
    config = yaml.safe_load((ROOT / "configs" / f"{name}.yaml").read_text(encoding="utf-8"))
    config["params"]["individuals"], config["replicates"] = 300, 2
    return compute(config.pop("model"), **config)


def test_the_other_experiments_repeat_experiment_1_where_they_overlap():
    first, second, third = map(shipped, ("expt1", "expt2", "expt3"))
    for output in OUTPUTS:
        np.testing.assert_array_equal(second[output.name][:, :, :, 0], first[output.name])
        np.testing.assert_array_equal(third[output.name][:, :, :, 0], first[output.name][:, :2])
    assert (second["eggs"][1:, :, :, 1] != first["eggs"][1:]).all()


def test_a_run_ignores_its_neighbours_and_what_is_recorded():
    params = {"individuals": 2500, "cv": 0.4, "mortality_curve": "dome"}
    grid = simulate(**params, sweep={"theta": [1.2, 0.5, 0.8], "days": [30, 12]})
    alone = simulate(**params, theta=0.8, days=12)
    for output in OUTPUTS:
        found = grid[output.name][2, 1]
        if output.dimensions and output.dimensions[-1].name == "day":
            assert np.isnan(found[..., 13:]).all()
            found = found[..., :13]
        np.testing.assert_array_equal(found, alone[output.name], err_msg=output.name)
    assert simulate(**params, theta=0.8, days=12, record=["eggs"])["eggs"] == alone["eggs"] > 0


@pytest.mark.parametrize(
    "params",
    [
        {"food": 0},
        {"days": 1},
        {"temperature": -50},
        {"mortality_level": 1000},
        {"kappa": 1, "mortality_level": 0.1},
        {"I_max": 0, "mortality_level": 0},
    ],
)
def test_a_cohort_in_which_none_mature(params):
    run = simulate(individuals=200, cv=0.25, **params)
    assert (run["status"], run["survival"], run["eggs"]) == (0, 0, 0)
    assert np.isnan([run[name] for name in MEANS + RATES]).all()
    assert np.isnan(run["stage_duration"][-1])


def test_without_mortality_all_live_and_mature():
    run = simulate(individuals=100, mortality_level=0)
    assert run["survival"] == 1
    assert (run["alive"] == 1).all()
    np.testing.assert_allclose(run["stage_G"][:-1], 1 / (24 * run["stage_duration"][:-1]))
    assert np.isfinite([run[name] for name in RATES]).all()


def test_no_eggs_are_laid_after_the_last_death():
    run = simulate(cv=0.5, mortality_level="high", days=100)
    after = np.flatnonzero(run["alive"] == 0)[1:]
    assert len(after) > 10
    assert (run["daily_eggs"][after] == 0).all()


@pytest.mark.parametrize(
    ("params", "status"),
    [
        ({"kappa": 1}, "no_mortality_level"),
        ({"mortality_curve": [[5, 0], [6, 1]]}, "no_mortality_level"),
        ({"theta": 2, "initial_weight": 1e6, "mortality_level": 0}, "overflow"),
    ],
)
def test_a_run_without_an_answer_says_why(params, status):
    run = simulate(individuals=50, **params)
    assert STATUSES[run["status"]] == status
    assert all(np.isnan(run[output.name]).all() for output in OUTPUTS)


def test_a_table_of_zeros_cannot_be_calibrated():
    values = {**MODEL.defaults, "mortality_curve": ((0.0, 0.0), (1.0, 0.0))}
    assert len(list(check(block_of(values)))) == 1
    assert not list(check(block_of({**values, "mortality_level": 1.0})))


@pytest.mark.parametrize("curve", ["constant", "increasing"])
def test_corners_of_the_parameter_space_give_sane_results(curve):
    sweep = {
        "individuals": [1, 40],
        "cv": [0, 2],
        "kappa": [0, 0.866, 1],
        "theta": [0, 1, 2],
        "temperature": [-50, 24, 100],
        "initial_weight": [1e-9, 0.2, 1e6],
        "mortality_level": [0, 0.1, 1000],
    }
    runs = simulate(days=10, mortality_curve=curve, sweep=sweep)
    ok = runs["status"] == 0
    assert ok[:, :, :, 0].all()
    assert np.isfinite(runs["eggs"][ok]).all()
    assert (np.diff(runs["alive"][ok]) <= 0).all()
    for output in OUTPUTS:
        values = runs[output.name][ok]
        lowest = -50 if output.name == "daily_temperature" else 0
        assert not (np.isinf(values) | (values < lowest)).any(), output.name
    laid = ok & (runs["eggs"] > 0)
    assert all((runs[name][laid] >= 0).all() for name in RATES)
