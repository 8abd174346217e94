import numpy as np
import pytest

import popvar
from popvar.models.morozov_trait import MODEL as TRAIT
from popvar.models.predator_prey.declarations import REGIMES
from tests.cohorts import brute_force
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


DOUBLING = {"R": [0.8, 0.5], "a": [0.6, 0.12], "omega": 0.4, "delta": 0.25, "saturation": "plain"}
CONTRAST = {"R": [0.6, 0.2], "a": [0.75, 0.015], "omega": 0.3, "delta": 0.09, "w": 0.99}


@pytest.mark.parametrize(
    ("params", "period", "least", "most"),
    [
        (DOUBLING | {"w": 0.98, "b": 0.04}, 60.59, 2.18e-4, 50.75),
        (CONTRAST | {"b": 0.008, "saturation": "plain"}, 158.4, 2.25e-9, 380.7),
    ],
    ids=["doubled", "one turn"],
)
def test_a_cycle_with_two_peaks(params, period, least, most):
    found = cohorts("regime", **params)
    assert (regimes(found), found["peaks"], found["lyapunov"]) == (["cycle"], 2, 0)
    assert [found["period"], found["prey_max"]] == pytest.approx([period, most], rel=2e-4)
    assert found["prey_min"] == pytest.approx(least, rel=2e-3)


def test_irregular_outbreaks_are_chaos():
    found = cohorts("regime", **DOUBLING, w=0.992, b=0.048)
    assert regimes(found) == ["chaos"] and np.isnan([found["period"], found["peaks"]]).all()
    assert found["prey_max"] == pytest.approx(76, rel=0.01) and found["lyapunov"] > 0.005


@pytest.mark.parametrize(
    "params",
    [
        {"R": [0.616, 0.326, 0.233], "a": [0.681, 0.0631, 0.465], "w": 0.999257, "b": 0.067}
        | {"omega": 0.517, "delta": 0.0736},
        {"R": [1, 0], "w": 0.8, "b": 0},
    ],
    ids=["past an unstable cycle", "the only breeders become a vanishing share"],
)
def test_prey_that_escape_in_the_end(params):
    assert regimes(cohorts("regime", **params, saturation="plain")) == ["unbounded"]


def test_old_regimes_keep_their_codes():
    assert REGIMES[:6] == ("stable", "neutral", "cycle", "unbounded", "no_equilibrium", "undecided")


def test_a_cell_does_not_depend_on_its_neighbours():
    values = [0.01, 0.03, 0.036, 0.04, 0.0415, 0.06]
    together = cohorts("regime", {"b": values}, **DOUBLING, w=0.98)
    assert len(set(together["peaks"][:-1])) > 1 and regimes(together)[-1] == "unbounded"
    for row, b in enumerate(values):
        for name, alone in cohorts("regime", **DOUBLING, w=0.98, b=b).items():
            assert alone.tobytes() == together[name][row].tobytes(), name


def test_random_systems_meet_the_fate_that_brute_force_shows():
    streams = [np.random.default_rng([1, case]) for case in range(10)]
    verdicts = [brute_force.judge(brute_force.draw_cohorts(rng), rng, 30)[0] for rng in streams]
    assert set(verdicts) <= {"right", "unclear"} and verdicts.count("right") > 5


def test_a_deep_cycle_of_the_trait_model_gets_a_finer_mesh():
    params = {"K": 200, "b": 0.2}
    found = compute("morozov-trait", "regime", params=params)
    assert (found["status"], found["period"]) == (0, pytest.approx(605.23, abs=0.005))
    fine, few = (compute("morozov-trait", "regime", params=params | {"nodes": n}) for n in (60, 10))
    assert (fine["status"], fine["period"]) == (0, pytest.approx(found["period"], rel=1e-6))
    assert TRAIT.analysis["regime"].status.categories[few["status"]] == "coarse"


def test_a_simulated_outbreak_gets_a_finer_mesh():
    params = {"K": 100, "b": 0.2, "t_end": 900, "samples": 10}
    found, fine = (compute("morozov-trait", params=params | {"nodes": n}) for n in (None, 80))
    assert found["prey"].min() < 1e-30
    np.testing.assert_allclose(np.log(found["prey"]), np.log(fine["prey"]), atol=1e-3)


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


@pytest.mark.parametrize("number", [74, 586])
def test_the_default_mesh_gives_the_period_of_a_much_finer_one(number):
    model, params = brute_force.draw_trait(np.random.default_rng([0, number]))
    usual, fine = (compute(model, "regime", params=params | {"nodes": n}) for n in (None, 40))
    assert usual["period"] == pytest.approx(fine["period"], rel=1e-6)
