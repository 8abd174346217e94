import numpy as np
import pytest

import popvar
from tests.cohorts.twin import cohorts, intakes, random_params, solve
from tests.support import cli, compute, compute_experiment

STATUS = ("ok", "no_equilibrium", "unbounded", "collapsed", "step_limit")


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7])
def test_series_agree_with_the_plain_equations(n):
    rng = np.random.default_rng(10 + n)
    params, start = random_params(rng, n), rng.uniform(0.1, 1, n + 1)
    found = cohorts("simulate", **params, Z0=start[:-1], B0=start[-1], t_end=60, samples=25)
    exact = solve(params, start, found["time"]).y.T
    np.testing.assert_allclose(found["Z"], exact[:, :-1], rtol=1e-6)
    np.testing.assert_allclose(found["predator"], exact[:, -1], rtol=1e-6)
    eaten = [intakes(y[:-1], params["a"], params["b"], params["saturation"]).sum() for y in exact]
    np.testing.assert_allclose(found["intake"], eaten, rtol=1e-6)
    assert found["final_prey"] == pytest.approx(exact[-1, :-1].sum(), rel=1e-6)


def test_lotka_volterras_invariant_holds_through_dips_below_1e_30():
    found = cohorts("simulate", a=[1, 1], b=0, Z0=[0.2, 0.2], B0=12, t_end=500, rtol=1e-11)
    prey, predator = found["prey"], found["predator"]
    invariant = 0.25 * prey - 0.1 * np.log(prey) + predator - np.log(predator)
    assert prey.min() < 1e-30 and prey[300:].max() > 1
    np.testing.assert_allclose(invariant, invariant[0], rtol=1e-8)


def test_the_default_start_is_five_percent_more_prey():
    rest, found = cohorts("equilibrium"), cohorts("simulate", t_end=1)
    np.testing.assert_allclose(found["Z"][0], 1.05 * rest["eq_Z"], rtol=1e-14)
    assert found["predator"][0] == rest["eq_predator"]


def test_runs_end_with_named_statuses_and_only_the_step_limit_fails():
    cases = {
        "calm": {"b": 0},
        "no_predator": {"B0": 0},
        "crash": {"b": 0.06},
        "hurried": {"max_steps": 20},
    }
    found = cohorts("simulate", {"case": cases}, Z0=[0.3, 0.4], B0=1.5)
    assert [STATUS[s] for s in found["status"]] == ["ok", "unbounded", "collapsed", "step_limit"]
    assert np.isnan(found["final_prey"]).tolist() == [False, True, True, True]
    assert np.isfinite(found["prey"][:, 1]).all() and np.isnan(found["prey"][1:, -1]).all()
    assert np.nanmin(found["Z"]) > 0
    simulate = ("sweep", "morozov-cohorts", "--analysis", "simulate", "--axis")
    assert "collapsed" in cli(*simulate, "b=0,0.06").stderr
    assert "failed with status step_limit" in cli(*simulate, "max_steps=20,1e5", expect=1).stderr


def test_a_shorter_run_ends_in_nan_on_the_common_time_axis():
    found = cohorts("simulate", {"t_end": [5, 10]}, samples=11)
    np.testing.assert_allclose(found["prey"][0, :6], found["prey"][1, :6], rtol=1e-8)
    assert np.isnan(found["prey"][0, 6:]).all()


@pytest.mark.parametrize("n", [2, 6])
@pytest.mark.parametrize("analysis", ["simulate", "regime"])
def test_a_run_is_the_same_to_the_bit_in_any_grid(n, analysis):
    params = {"a": np.linspace(1, 0.6, n), "R": np.ones(n)}
    grid = cohorts(analysis, {"w": [0.3, 0.8], "b": np.linspace(0, 0.1, 21)}, **params)
    alone = cohorts(analysis, w=0.8, b=0.025, **params)
    for name in alone.keys() - {"time", "cohort"}:
        assert grid[name][1, 5].tobytes() == alone[name].tobytes(), name


def test_certain_swaps_alternate_the_attack_rates():
    params = {"R": [1, 1.5], "w": 0.7, "b": 0.05}
    start, a = np.array([0.3, 0.4, 1.5]), [1, 0.6]
    swaps = {"swap_interval": 2.1, "swap_probability": 1, "t_end": 10, "samples": 11}
    found = cohorts("simulate", **params, a=a, Z0=start[:2], B0=start[2], **swaps)
    for first in 2.1 * np.arange(5):
        inside = np.flatnonzero((found["time"] > first) & (found["time"] <= first + 2.1))
        path = solve({**params, "a": a}, start, [first, *found["time"][inside], first + 2.1]).y.T
        np.testing.assert_allclose(found["Z"][inside], path[1:-1, :2], rtol=1e-7)
        eaten = [intakes(y[:2], a, 0.05).sum() for y in path[1:-1]]
        np.testing.assert_allclose(found["intake"][inside], eaten, rtol=1e-7)
        start, a = path[-1], a[::-1]


def test_swaps_happen_with_their_probability_and_for_every_pair():
    # With no births and a predator that hardly changes, a cohort's decay shows its attack rate.
    params = {"a": [1, 2, 3], "R": [0, 0, 0], "b": 0, "omega": 1e-9, "delta": 1e-9, "B0": 0.01}
    params |= {"Z0": [1, 1, 1], "swap_interval": 1, "swap_probability": 0.3}
    found = compute("morozov-cohorts", params={**params, "t_end": 3000, "samples": 3001})
    rates = np.rint(-100 * np.diff(np.log(found["Z"]), axis=0))
    assert (np.sort(rates, axis=1) == [1, 2, 3]).all()
    kept = rates[1:] == rates[:-1]
    left_out = kept[~kept.all(axis=1)].sum(axis=0) / len(kept)
    np.testing.assert_allclose(left_out, 0.1, atol=4 * np.sqrt(0.1 * 0.9 / len(kept)))


def test_genetic_structuring_damps_while_swapping_collapses():
    found = compute_experiment(popvar.load("cohorts-fig8"))
    genetic, temporal = found["prey"]
    assert (np.ptp(genetic[:, -200:], axis=1) < 0.8 * np.ptp(genetic[:, :200], axis=1)).all()
    assert (np.nanmin(temporal, axis=1) < 1e-6).all()
    assert len(set(np.nanmin(temporal, axis=1))) == len(temporal)
