import numpy as np
import pytest
import yaml
from scipy.optimize import brentq

import popvar
from tests.cohorts.twin import cohorts, solve
from tests.continuation import tracing
from tests.continuation.borders import CYCLE, UNBOUNDED, crossings, disagreements
from tests.support import compute

FIG_7B = {"R": [1, 1], "a": [2, 0.5], "w": 0.8}


def traced(params, model="morozov-cohorts", **window):
    return by_kind(tracing.traced(model, params, **window))


def by_kind(found):
    """Its branches, and then its special points of each kind as if they were one."""
    assert not found.warnings
    marks = {
        kind: [{name: np.array([mark[name] for mark in own]) for name in own[0]}]
        for kind, own in found.marks.items()
    }
    return found.branches | marks


def test_figure_7b_meets_autos_values():
    found = traced(FIG_7B, a_1=(0.1, 2), b=(0, 0.2))
    (hopf,), (left, right), (marks,) = (
        found[k] for k in ("hopf", "fold_of_cycles", "generalized_hopf")
    )
    assert hopf["a_1"][[0, -1]].tolist() == [left["a_1"][0], right["a_1"][-1]] == [0.1, 2]
    ours = [*hopf["b"][[0, -1]], left["b"][0], right["b"][-1]]
    auto = [0.0200042, 0.0840891, 0.0282237, 0.106545]
    assert ours[:3] == pytest.approx(auto[:3], abs=5e-7)
    assert ours[3] == pytest.approx(auto[3], abs=5e-6)
    assert right["period"][-1] == pytest.approx(41.21, abs=0.005)
    assert marks["a_1"] == pytest.approx([0.2302, 1.0861], abs=5e-5)
    assert marks["b"] == pytest.approx([0.02237, 0.04859], abs=5e-6)
    supercritical = (hopf["a_1"] < 0.23) | (hopf["a_1"] > 1.0862)
    assert (hopf["lyapunov_coefficient"][supercritical] < 0).all()
    np.testing.assert_allclose(right["multiplier"], 1, atol=1e-4)

    for a_1 in (0.1, 0.17, 0.45, 0.53, 1.3):
        exact = brentq(
            lambda b, a=a_1: cohorts("equilibrium", a=[a, 0.5], w=0.8, b=b)["eig_real"], 0, 0.2
        )
        assert np.interp(a_1, hopf["a_1"], hopf["b"]) == pytest.approx(
            exact, rel=1e-3 if a_1 > 0.1 else 1e-9
        )


def test_a_fold_whose_generalized_hopf_point_is_outside_lies_on_the_whole_ones_chords():
    (whole,) = traced(FIG_7B, a_1=(1, 2), b=(0, 0.2))["fold_of_cycles"]
    found = traced(FIG_7B, a_1=(1.5, 2), b=(0.09, 0.2))
    assert list(found) == ["fold_of_cycles"]
    (part,) = found["fold_of_cycles"]
    np.testing.assert_allclose(
        np.interp(part["a_1"], whole["a_1"], whole["b"]), part["b"], rtol=2e-4
    )


@pytest.mark.parametrize(
    ("params", "window"),
    [
        (FIG_7B, {"a_1": (0.45, 0.55), "b": (0, 0.003)}),
        ({"R": [1, 2], "a_2": 0.5, "b": 0}, {"a_1": (0.2, 1), "w": (0.3, 0.9)}),
        ({"a_2": 0.5, "b": 0}, {"a_1": (0.2, 1), "R_1": (0.5, 2)}),
    ],
)
def test_lotka_volterra_points_are_neither_generalized_nor_folds(params, window):
    assert list(traced(params, **window)) == ["hopf"]


def test_the_diagram_along_one_axis():
    found = traced(FIG_7B, b=(0.05, 0.15))
    (rest,), (hopf,), (cycles,), (fold,) = (
        found[kind] for kind in ("equilibrium", "hopf", "cycle", "fold_of_cycles")
    )
    assert (hopf["b"], fold["b"]) == pytest.approx((0.0840891, 0.106545), abs=5e-7)
    off_hopf = rest["b"] != hopf["b"]
    assert ((rest["stability"] == "stable") == (rest["b"] < hopf["b"]))[off_hopf].all()
    stable = {
        name: values[cycles["stability"] == "stable"][::-1] for name, values in cycles.items()
    }
    assert (
        stable["prey_max"].max()
        < fold["prey_max"]
        < cycles["prey_max"][cycles["stability"] == "unstable"].min()
    )
    grid = cohorts("regime", {"b": (b := [0.086, 0.095, 0.104])}, **FIG_7B)
    for name in ("period", "prey_min", "prey_max"):
        np.testing.assert_allclose(np.interp(b, stable["b"], stable[name]), grid[name], rtol=1e-3)


@pytest.mark.parametrize(("shock", "survives"), [(0.97, True), (1.03, False)])
def test_the_unstable_cycle_bounds_the_shock_that_is_survived(shock, survives):
    (cycles,) = traced(FIG_7B, b=(0.07, 0.08))["cycle"]
    params = {**FIG_7B, "b": 0.07}
    rest = cohorts("equilibrium", **params)
    # Few predators let prey settle to equal shares, and a predator's minimum has the prey it needs.
    prey = 0.1 / (0.25 * 1.25 - 0.1 * 0.07)
    scarcity = np.log(rest["eq_predator"] / cycles["predator_min"][0])
    start = [prey / 2, prey / 2, rest["eq_predator"] * np.exp(-shock * scarcity)]
    troughs = solve(params, start, np.linspace(0, 8 * cycles["period"][0], 4001)).y[2]
    assert (troughs[2000:].min() > cycles["predator_min"][0]) == survives


@pytest.mark.parametrize(
    "name", [f"{f}{p}" for f in ("cohorts-fig7", "trait-fig4") for p in "abcd"]
)
def test_the_curves_separate_the_regimes_of_the_grid(name):
    config = yaml.safe_load(popvar.load(name).config)
    side = 100 if name.startswith("cohorts") else 36
    sweep = {axis: {**span, "num": side} for axis, span in config["sweep"].items()}
    grid = compute(config["model"], "regime", params=config["params"], sweep=sweep)
    found = by_kind(tracing.Traced(popvar.load(f"{name}-curves")))
    curves = [
        [np.column_stack([branch[axis] for axis in sweep]) for branch in found.get(kind, [])]
        for kind in ("hopf", "fold_of_cycles")
    ]
    x, y = (np.linspace(span["from"], span["to"], side) for span in sweep.values())
    # Next to Lotka-Volterra's point, cycles grow past the amplitude to which folds are followed.
    regime = np.where(grid["prey_min"] < 1e-200, -1, grid["regime"])
    assert (regime == -1).sum() <= 3
    assert disagreements(regime, x, y, *curves) == []
    assert disagreements(regime, x, y, *([c * [1, 1.1] for c in kind] for kind in curves))


def test_a_stiff_crowded_system_has_its_eigenvalue_and_its_cycle():
    params = {"delta_a": -0.6, "k": 0.5, "K": 50}
    found = traced(params, "morozov-trait", b=(0.09, 0.1))
    (rest,), (cycle,) = found["equilibrium"], found["cycle"]
    grid = compute("morozov-trait", "regime", params=params | {"b": 0.1})
    assert rest["eig_real"][-1] == pytest.approx(grid["eig_real"], rel=1e-7)
    assert cycle["period"][-1] == pytest.approx(grid["period"], rel=1e-6)


DEEP = {"delta_a": -0.3, "K": 200, "b": 0.3}


def test_a_deep_trait_cycle_gets_a_finer_mesh():
    (cycle,) = traced(DEEP, "morozov-trait", K=(195, 200))["cycle"]
    grid = compute("morozov-trait", "regime", params=DEEP)
    assert cycle["period"][-1] == pytest.approx(grid["period"], rel=2e-6)


def test_a_mesh_that_the_config_fixes_ends_a_deep_branch_with_a_warning():
    found = tracing.traced("morozov-trait", DEEP | {"nodes": 12}, K=(1, 200))
    assert [tracing.ends(cycle) for cycle in found.branches["cycle"]] == [["hopf", "unresolved"]]
    assert "too deep for the mesh" in found.warnings[0]


@pytest.mark.parametrize(("rate", "folds"), [(6, 1), (10, 1), (100, 1), (1000, 0)])
def test_fast_prey_have_no_special_points_beside_the_hopf_point(rate, folds):
    """At 1000 the fold is deeper than cycles are followed."""
    params = FIG_7B | {"R": [rate, rate]}
    found = tracing.traced("morozov-cohorts", params, b=(0, 0.15))
    (cycle,), places = found.branches["cycle"], found.places("fold_of_cycles", "b")
    assert sorted(tracing.ends(cycle)) == ["amplitude_limit", "hopf"] and not found.warnings
    assert len(places) == folds and set(found.marks) <= {"hopf", "fold_of_cycles"}
    if rate == 10:
        assert places == pytest.approx([0.01159837], rel=1e-6)
    for b in places:
        regimes = cohorts("regime", {"b": [0.99 * b, 1.01 * b]}, **params)["regime"]
        assert regimes.tolist() == [CYCLE, UNBOUNDED]


def test_period_doublings_explain_where_a_cycle_gets_more_peaks():
    params = {"R": [0.8, 0.5], "a": [0.6, 0.12], "omega": 0.4, "delta": 0.25, "saturation": "plain"}
    found = tracing.traced("morozov-cohorts", params, w=(0.9, 0.98), b=(0.02, 0.07)).branches
    w, b = np.linspace(0.9, 0.98, 25), np.linspace(0.02, 0.07, 12)
    peaks = cohorts("regime", {"w": w.tolist(), "b": b.tolist()}, **params)["peaks"]
    doubles = (peaks[1:] == 2 * peaks[:-1]) | (2 * peaks[1:] == peaks[:-1])
    curves = [np.column_stack([curve["w"], curve["b"]]) for curve in found["period_doubling"]]
    assert doubles.sum() > 8 and crossings(curves, w, b)[doubles].all()


def test_a_far_too_wide_window_finds_the_same_points():
    found = traced(FIG_7B, b=(0, 1000))
    places = [*found["hopf"][0]["b"], *found["fold_of_cycles"][0]["b"]]
    assert places == pytest.approx([0.0840891, 0.106545], abs=5e-7)
