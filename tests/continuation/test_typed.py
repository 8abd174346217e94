"""Ecological models with published or closed-form bifurcations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.continuation.tracing import ends, flow, iterated, traced
from tests.support import ROOT, compute, refusal

ROSENZWEIG, CHEMOSTAT, FOOD_CHAIN = (
    str(ROOT / f"configs/examples/{name}.yaml")
    for name in ("rosenzweig-macarthur", "fussmann-chemostat", "hastings-powell")
)


def test_enrichment_lets_the_predator_in_and_then_makes_it_cycle():
    found = traced(ROSENZWEIG, K=(0.5, 6))
    (cycle,), rests = found.branches["cycle"], found.branches["equilibrium"]
    assert found.places("transcritical", "K") == pytest.approx([4 / 3], rel=1e-10)
    assert found.places("hopf", "K") == pytest.approx([14 / 3], rel=1e-10)
    last = [cycle[name][-1] for name in ("K", "period", "N_min", "N_max")]
    assert last == pytest.approx([6, 17.443788, 0.2002007, 4.2060869], rel=3e-7)
    nobody, prey, both = sorted(rests, key=lambda rest: rest["eq_N"][-1] + 9 * rest["eq_P"][-1])
    assert set(nobody["stability"]) == {"unstable"}
    np.testing.assert_allclose(prey["eq_N"], prey["K"])
    clear = abs(prey["K"] - 4 / 3) > 1e-6
    assert ((prey["stability"] == "stable") == (prey["K"] < 4 / 3))[clear].all()
    assert ends(both) == ["transcritical", "window_edge"] and both["eq_P"][0] == 0
    assert not found.warnings


def test_rosenzweig_macarthurs_plane():
    found = traced(ROSENZWEIG, K=(0.5, 10), m=(0.1, 0.9))
    (threshold,), (hopf,) = found.branches.pop("transcritical"), found.branches.pop("hopf")
    assert not (found.branches or found.marks or found.warnings)
    np.testing.assert_allclose(threshold["K"], 2 * threshold["m"] / (1 - threshold["m"]))
    np.testing.assert_allclose(hopf["K"], 2 * (1 + hopf["m"]) / (1 - hopf["m"]), rtol=1e-10)
    assert (hopf["lyapunov_coefficient"] < 0).all()


def test_the_chemostat_whose_two_classes_of_rotifer_wash_out_together():
    found = traced(CHEMOSTAT, D=(0.02, 1.6))
    assert found.places("hopf", "D") == pytest.approx([0.1509828, 0.9695380], abs=5e-8)
    assert found.places("transcritical", "D") == pytest.approx([1.4270472], abs=5e-8)
    assert [ends(cycle) for cycle in found.branches["cycle"]] == [["hopf", "hopf"]]
    assert not found.warnings


def test_the_logistic_maps_doublings():
    found = traced(iterated({"r": 3}, {"x": 0.3}, x="r*x*(1 - x)"), r=(0.5, 3.56))
    assert found.places("period_doubling", "r") == pytest.approx([3, 3.449490, 3.544090], abs=5e-7)
    two, four = found.branches["cycle"]
    assert (set(two["period"]), set(four["period"])) == ({2}, {4})
    np.testing.assert_allclose(two["floquet_real"][:, 0], 4 + 2 * two["r"] - two["r"] ** 2)


def test_lorenzs_unstable_cycles_run_from_the_hopf_points_to_the_saddle():
    rates = {"x": "10*(y - x)", "y": "x*(rho - z) - y", "z": "x*y - 8/3*z"}
    found = traced(flow({"rho": 28}, dict.fromkeys("xyz", 1), **rates), rho=(0, 25))
    assert found.places("hopf", "rho") == pytest.approx([470 / 19] * 2, rel=1e-10)
    assert found.places("transcritical", "rho") == pytest.approx([1], rel=1e-8)
    assert [ends(cycle) for cycle in found.branches["cycle"]] == [["infinite_period", "hopf"]] * 2
    assert found.branches["cycle"][0]["rho"][0] == pytest.approx(13.9266, abs=1e-3)


def test_the_budworms_cusp():
    model = flow({"r": 0.5, "k": 10}, {"x": 1}, x="r*x*(1 - x/k) - x^2/(1 + x^2)")
    found = traced(model, k=(1, 30), r=(0.1, 1))
    np.testing.assert_allclose(found.places("cusp", "k", "r"), [[27**0.5, 27**0.5 / 8]], rtol=1e-9)
    (fold,) = found.branches["fold"]
    np.testing.assert_allclose(fold["k"], 2 * fold["eq_x"] ** 3 / (fold["eq_x"] ** 2 - 1))


def test_a_conserved_total_can_be_the_parameter_and_outputs_are_reported():
    rates = {"S": "-2*S*I + 0.1*R", "I": "2*S*I - I", "R": "I - 0.1*R"}
    model = flow({}, {"S": 1, "I": 0.1, "R": 0}, **rates) | {"outputs": {"all": "S + I + R"}}
    found = traced(model, S_start=(0.1, 2))
    assert found.places("transcritical", "S_start") == pytest.approx([0.4], rel=1e-9)
    for rest in found.branches["equilibrium"]:
        np.testing.assert_allclose(rest["eq_all"], rest["S_start"] + 0.1)
    assert set(rest["stability"][5:]) == {"stable"}


def test_the_food_chain_doubles_where_an_independent_integrator_says():
    found = traced(FOOD_CHAIN, b1=(2, 2.385))
    assert [ends(cycle)[0] for cycle in found.branches["cycle"]] == [
        *("window_edge", "hopf", "period_doubling", "period_doubling")
    ]
    first, second = found.places("period_doubling", "b1")
    near = [b1 + step for b1 in (first, second) for step in (-2e-3, 2e-3)]
    periods = compute(FOOD_CHAIN, "regime", sweep={"b1": near})["period"]
    np.testing.assert_allclose(periods[1::2] / periods[::2], 2, rtol=0.02)

    def chain(_, state):
        x, y, z = state
        grazing, predation = 5 * x * y / (1 + first * x), 0.1 * y * z / (1 + 2 * y)
        return x * (1 - x) - grazing, grazing - predation - 0.4 * y, predation - 0.01 * z

    # With a multiplier of -1, a small push off the cycle alternates and neither grows nor fades.
    def peak(_, state):
        return chain(0, state)[2]

    peak.direction = -1
    run = solve_ivp(chain, (0, 4000), [0.76, 0.13, 12.6], "DOP853", events=peak, rtol=1e-8, atol=0)
    period = np.diff(run.t_events[0])[-40:].mean()
    assert found.marks["period_doubling"][0]["period"] == pytest.approx(period, rel=2e-3)


def test_a_top_predator_invades_a_cycle():
    rates = {"N": "N*(1 - N/6) - N*P/(1 + N/2)", "P": "0.5*N*P/(1 + N/2) - 0.4*P - P*Q"}
    model = flow({"d": 1}, dict.fromkeys("NPQ", 0.5), **rates, Q="Q*(P - d)")
    found = traced(model, d=(1, 1.2))
    (mark,) = (mark for mark in found.marks["transcritical"] if np.isfinite(mark["period"]))
    mean = compute(ROSENZWEIG, "regime", params={"K": 6})["P_mean"]
    assert mark["d"] == pytest.approx(mean, rel=1e-7)
    (invaded,) = (cycle for cycle in found.branches["cycle"] if cycle["Q_max"].any())
    assert "transcritical" in ends(invaded)


def test_a_continuum_of_equilibria_is_warned_of():
    model = flow({"b": 2}, {"S": 0.9, "I": 0.1, "R": 0}, S="-b*S*I", I="b*S*I - I", R="I")
    assert any("continuum" in warning for warning in traced(model, b=(0.5, 3)).warnings)


def test_a_model_that_depends_on_time_is_refused():
    model = flow({"r": 1}, {"x": 1}, x="x*(r + sin(t) - x)")
    config = {"model": model, "analysis": "continuation", "sweep": {"r": {"from": 1, "to": 2}}}
    assert "does not depend on time" in refusal(config)
