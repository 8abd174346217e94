"""`equilibrium` against closed forms and brute force."""

from itertools import product

import numpy as np
import pytest

from tests.language.support import flow, run, steps


def test_predator_and_prey_over_a_window():
    sweep = {"K": np.geomspace(0.5, 1e6, 30), "m": np.linspace(0.05, 0.95, 19)}
    out = run("rosenzweig-macarthur", "equilibrium", sweep)
    capacity, m = np.meshgrid(*sweep.values(), indexing="ij")
    prey = np.minimum(2 * m / (1 - m), capacity)
    np.testing.assert_allclose(out["eq_N"], prey, rtol=1e-12)
    np.testing.assert_allclose(out["eq_P"], (1 - prey / capacity) * (1 + prey / 2), rtol=1e-11)
    assert (out["equilibria"] == 2 + (prey < capacity)).all()


def test_the_check_values():
    out = run("rosenzweig-macarthur", "equilibrium", {"K": [4 / 3, 4, 14 / 3]})
    assert out["equilibria"].tolist() == [2, 3, 3]
    assert (out["eq_N"][1], out["eq_P"][1]) == pytest.approx((4 / 3, 10 / 9))
    assert out["eig_real"] == pytest.approx([0, -1 / 30, 0], abs=1e-12)
    sides = np.outer([0.1509828, 0.9695380, 1.4270472], [1, 1]) + np.array([-1e-7, 1e-7])
    out = run("fussmann-chemostat", "equilibrium", {"D": sides.ravel()})
    assert np.sign(out["eig_real"][:4]).tolist() == [-1, 1, 1, -1]
    assert out["eq_B"][4] > 0 == out["eq_B"][5]
    lorenz = flow({"x": 1, "y": 1, "z": 1}, x="10*(y - x)", y="x*(ρ - z) - y", z="x*y - 8/3*z")
    out = run(lorenz | {"parameters": {"ρ": 28}}, "equilibrium", {"ρ": [24.736841, 24.736843]})
    assert out["equilibria"].tolist() == [3, 3] and np.sign(out["eig_real"]).tolist() == [-1, 1]


def test_every_root_of_the_budworm_is_found():
    model = flow({"x": 1}, x="r*x*(1 - x/k) - x^2/(1 + x^2)") | {"parameters": {"r": 1, "k": 1}}
    sweep = {"r": np.linspace(0.05, 0.7, 40), "k": np.geomspace(3, 300, 40)}
    found = run(model, "equilibrium", sweep)["equilibria"].ravel()
    cubics = ([-r / k, r, -r / k - 1, r] for r, k in product(*sweep.values()))
    assert found.tolist() == [1 + np.isreal(np.roots(cubic)).sum() for cubic in cubics]
    assert set(found) == {2, 4}


@pytest.mark.parametrize("size", [2, 4, 7])
def test_competitors_against_every_subset(size):
    random = np.random.default_rng(size)
    effects = np.where(np.eye(size), 1, random.uniform(0, 1.3, (size, size)))
    rates = {
        f"x{i}": f"x{i}*(1 - " + " - ".join(f"{a!r}*x{j}" for j, a in enumerate(row)) + ")"
        for i, row in enumerate(effects.tolist())
    }
    feasible = []
    for present in map(np.array, product([False, True], repeat=size)):
        x = np.zeros(size)
        x[present] = np.linalg.solve(effects[present][:, present], np.ones(present.sum()))
        growth = np.linalg.eigvals(np.diag(1 - effects @ x) - x[:, None] * effects).real.max()
        feasible += [(-present.sum(), growth, x.tolist())] * int((x >= 0).all())
    out = run(flow(dict.fromkeys(rates, 1), **rates), "equilibrium")
    _, growth, best = min(feasible)
    assert out["equilibria"] == len(feasible)
    assert [out["eig_real"], *(out[f"eq_{x}"] for x in rates)] == pytest.approx([growth, *best])


SIR = {"S": 1.999, "I": 0.001, "R": 0}


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (flow({"x": 1}, x="x*(x/1e3 - 1)*(1 - x/1e9)"), {"equilibria": 3, "eq_x": 1e9}),
        (
            flow({"x": 1}, x="x*log(3/x)") | {"outputs": {"y": "2*x"}},
            {"equilibria": 2, "eq_y": 6, "eig_real": -1},
        ),
        (flow({"x": 1}, x="1e-20 - x"), {"equilibria": 1, "eq_x": 1e-20}),
        (flow({"x": 1}, x="x*(1 - x) - 0.25"), {"equilibria": 1, "eq_x": 0.5}),
        (
            flow({"x": 1}, x=1) | {"outputs": {"y": "x"}},
            {"equilibria": 0, "status": "no_equilibrium"},
        ),
        (steps({"x": 0.1}, x="3.2*x*(1 - x)"), {"equilibria": 2, "eq_x": 0.6875, "eig_real": -1.2}),
        # A conserved total keeps its value at the start, and adds no eigenvalue.
        (
            steps({"a": 1, "b": 2}, a="0.9*a + 0.2*b", b="0.1*a + 0.8*b"),
            {"eq_a": 2, "eig_real": 0.7},
        ),
        (
            flow(SIR, S="R - 2*S*I", I="2*S*I - I", R="I - R"),
            {"equilibria": 2, "eq_I": 0.75, "eig_real": -1.25},
        ),
        (
            flow(SIR, S="-2*S*I", I="2*S*I - I", R="I"),
            {"equilibria": np.inf, "status": "not_isolated"},
        ),
        (
            flow({"x": 1, "y": 1}, x="x*(1 - x - y)", y="y*(1 - x - y)"),
            {"equilibria": np.inf, "status": "not_isolated"},
        ),
    ],
)
def test_awkward_cases(model, expected):
    out = run(model, "equilibrium")
    assert out["status"] == expected.pop("status", "ok")
    assert {name: out[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=0)
