"""Check values, closed forms, and what the paper says of its figures."""

import numpy as np
import pytest
from scipy.signal import find_peaks

import popvar
from popvar.models.predator_prey.declarations import REGIMES
from tests.support import ROOT, compute, compute_experiment


def shipped(name, **changes):
    return compute_experiment(popvar.load(ROOT / "configs" / f"trait-{name}.yaml", changes))


@pytest.mark.parametrize(
    ("params", "prey", "predator", "growth"),
    [
        ({}, 0.3512686, 1.805024, -0.006741276),
        ({"normalize": "conserving"}, 0.3454256, 1.804867, -0.007534056),
        ({"tradeoff": "parabolic", "delta_a": -2, "D": 0.4}, 0.7304457, 3.475799, -0.01647477),
        ({"delta_a": -0.6, "k": 0.5}, 0.446030, 2.023357, -0.00152963),
        ({"a0": 0.2, "delta_a": 0.72, "D": 0.3}, 0.2323803, 1.068895, 0.003670921),
    ],
)
def test_check_values(params, prey, predator, growth):
    found = compute("morozov-trait", "equilibrium", params=params)
    assert found["eq_prey"] == pytest.approx(prey, abs=5e-7)
    assert found["eq_predator"] == pytest.approx(predator, abs=1e-6)
    assert found["eig_real"] == pytest.approx(growth, abs=1e-8)


def test_fig3_is_stable_but_for_one_curve():
    linear, parabolic = shipped("fig3a"), shipped("fig3b")
    assert (linear["eig_real"] < 0).tolist() == [True] * 6 + [False]
    assert (parabolic["eig_real"] < 0).tolist() == [True] * 8
    for found in (linear, parabolic):
        assert np.trapezoid(found["density"], found["trait"]) == pytest.approx(1, abs=1e-3)


def test_density_is_inverse_to_attack_at_large_D():
    found = compute("morozov-trait", "equilibrium", params={"D": 1e5})
    attack = 1 - 0.4 * found["trait"]
    assert found["density"] == pytest.approx(0.4 / np.log(0.92 / 0.4) / attack, rel=1e-8)


def test_slowest_death_rate_leads_when_attack_nearly_vanishes():
    found = compute("morozov-trait", "equilibrium", params={"delta_a": -0.665, "b": 0})
    assert found["eig_real"] == pytest.approx(-found["eq_predator"] * 0.0025, rel=1e-9)
    assert found["eig_imag"] == 0


def test_fig5_damps_and_predators_favor_the_least_vulnerable():
    found = shipped("fig5")
    peaks = found["prey"][find_peaks(found["prey"])[0]]
    assert len(peaks) > 5 and (np.diff(peaks) < 0).all()
    cycle = slice(100, 220)
    predator, safest = found["predator"][cycle], found["density"][cycle, 100]
    assert safest[predator.argmax()] > safest[predator.argmin()]


def test_diffusion_undoes_the_stabilization():
    stable = (shipped("diffusion")["eig_real"] < 0).sum(axis=1)
    assert stable[0] > stable[1] > stable[2] > stable[3] == 0


def test_regimes_and_a_carrying_capacity():
    sweep = {"K": [None, 200], "delta_a": [-0.6, -0.3], "b": [0.01, 0.05, 0.3]}
    regime = compute("morozov-trait", "regime", params={"D": 5}, sweep=sweep)["regime"]
    stable, unbounded = regime == REGIMES.index("stable"), regime == REGIMES.index("unbounded")
    assert (stable[1] >= stable[0]).all()
    assert stable[0].any() and unbounded[0].any() and not unbounded[1].any()
