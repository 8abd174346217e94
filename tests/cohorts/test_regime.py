import numpy as np
import pytest

import popvar
from popvar.models.predator_prey.declarations import REGIMES
from tests.cohorts.twin import cohorts, equations, solve
from tests.support import compute, compute_experiment

FIG_7B = {"R": [1, 1], "w": 0.8}


def regimes(found):
    return [REGIMES[code] for code in np.ravel(found["regime"])]


@pytest.mark.parametrize(
    ("a_1", "hopf", "fold"), [(2, 0.0840891, 0.106545), (0.1, 0.0200042, 0.0282237)]
)
@pytest.mark.parametrize("closeness", [1, 0.02])
def test_either_side_of_autos_hopf_points_and_folds(a_1, hopf, fold, closeness):
    sides = closeness * np.array([-1, 1])
    b = [*hopf * (1 + 0.002 * sides), *fold * (1 + 0.01 * sides)]
    found = cohorts("regime", {"b": b}, a=[a_1, 0.5], **FIG_7B)
    assert regimes(found) == ["stable", "cycle", "cycle", "unbounded"]
    assert np.isnan(found["period"]).tolist() == [True, False, False, True]
    assert found["period"][1] == pytest.approx(2 * np.pi / found["eig_imag"][1], rel=0.01)


def test_a_cycle_is_the_one_that_a_long_simulation_settles_on():
    params = {**FIG_7B, "a": [2, 0.5], "b": 0.1}
    found, slope = cohorts("regime", **params), equations(**params)
    settled = cohorts("simulate", **params, t_end=30_000, samples=2, rtol=1e-11)
    start = np.append(settled["Z"][-1], settled["predator"][-1])
    turns = solve(params, start, [0, 100], events=lambda t, y: slope(t, y)[:2].sum())
    extremes = turns.y_events[0][:, :2].sum(axis=1)
    assert found["period"] == pytest.approx(turns.t_events[0][2] - turns.t_events[0][0], rel=1e-6)
    assert found["prey_min"] == pytest.approx(extremes.min(), rel=1e-5)
    assert found["prey_max"] == pytest.approx(extremes.max(), rel=1e-5)


def test_random_cells_meet_the_fate_that_simulation_shows():
    rng = np.random.default_rng(7)
    sweep = {"a_1": np.sort(rng.uniform(0.05, 2, 30)), "b": np.sort(rng.uniform(0, 0.12, 30))}
    params = {"a": [1, 0.5, 0.4], "R": [1, 1, 1.3], "w": 0.85}
    found = cohorts("regime", sweep, **params)
    ended = cohorts("simulate", sweep, ["final_prey"], **params, t_end=40_000, rtol=1e-7)
    clear = abs(found["eig_real"]) > 5e-4
    assert {"stable", "cycle", "unbounded"} == set(regimes(found))
    assert ((found["regime"] == REGIMES.index("unbounded")) == (ended["status"] != 0))[clear].all()
    cycles = clear & (found["regime"] == REGIMES.index("cycle"))
    assert (ended["final_prey"] >= 0.999 * found["prey_min"])[cycles].all()
    assert (ended["final_prey"] <= 1.001 * found["prey_max"])[cycles].all()


def test_equal_cohorts_are_neutral_or_unbounded():
    found = cohorts("regime", {"b": [0, 1e-5, 0.01, 1, 5]}, a=[0.5, 0.5])
    assert regimes(found) == ["neutral", *["unbounded"] * 3, "no_equilibrium"]


def test_growth_within_the_integrators_error_is_undecided():
    assert regimes(cohorts("regime", a=[0.5, 0.5], b=1e-10)) == ["undecided"]


@pytest.mark.parametrize("panel", "abcd")
def test_few_cells_of_figure_7_are_undecided(panel):
    found = regimes(compute_experiment(popvar.load(f"cohorts-fig7{panel}")))
    assert found.count("undecided") < 0.001 * len(found)
    assert {"stable", "unbounded"} <= set(found)


@pytest.mark.parametrize("k", [0, 0.5])
def test_a_carrying_capacity_bounds_the_cycle_however_deep(k):
    params = {"delta_a": 0, "K": 200, "b": 0.1, "k": k}
    beyond_floating_point = compute("morozov-trait", "regime", params=params)
    assert regimes(beyond_floating_point) == ["cycle"] and beyond_floating_point["period"] > 1000
    params |= {"K": 30, "b": 0.3}
    found = compute("morozov-trait", "regime", params=params)
    assert regimes(found) == ["cycle"] and found["prey_min"] < 1e-30
    late = compute("morozov-trait", params={**params, "t_end": 12 * float(found["period"])})
    assert late["status"] == 0
    assert np.log(late["prey"].min()) == pytest.approx(np.log(found["prey_min"]), rel=0.01)
