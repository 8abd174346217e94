"""Systems whose bifurcations are known in closed form."""

import numpy as np
import pytest

from tests.continuation.tracing import ends, flow, iterated, traced

LAG = 0.01


def bautin(one="p", two="q", **more):
    """r' = r·(β1 + β2·r² − r⁴), turning once in 2π."""
    growth = f"({one} + ({two})*(x^2 + y^2) - (x^2 + y^2)^2)"
    start = {"x": 1, "y": 0} | dict.fromkeys(more, 0)
    return flow({"p": 0, "q": 0.6}, start, x=f"x*{growth} - y", y=f"y*{growth} + x", **more)


def takens():
    return flow({"p": 0, "q": -0.5}, {"x": -0.1, "y": 0}, x="y", y="p + q*x + x^2 - x*y")


def test_bautins_plane():
    found = traced(bautin(), p=(-0.2, 0.1), q=(-0.5, 0.6))
    (hopf,), (fold,) = found.branches.pop("hopf"), found.branches.pop("fold_of_cycles")
    assert not found.branches and not found.warnings
    assert abs(hopf["p"]).max() < 1e-12 and sorted(hopf["q"][[0, -1]]) == [-0.5, 0.6]
    np.testing.assert_allclose(hopf["lyapunov_coefficient"], 2 * hopf["q"], atol=1e-10)
    np.testing.assert_allclose(found.places("generalized_hopf", "p", "q"), [[0, 0]], atol=1e-9)
    assert ends(fold) == ["window_edge", "generalized_hopf"]
    np.testing.assert_allclose(fold["p"], -(fold["q"] ** 2) / 4, atol=1e-8)
    np.testing.assert_allclose(fold["x_max"] ** 2, fold["q"] / 2, atol=1e-5)


def test_a_fold_is_found_without_its_generalized_hopf_point():
    (fold,) = traced(bautin(), p=(-0.2, -0.01), q=(0.3, 0.6)).branches["fold_of_cycles"]
    np.testing.assert_allclose(fold["p"][[0, -1]], [-0.09, -0.0225], atol=1e-8)


def test_a_closed_hopf_curve_has_a_fold_between_its_two_generalized_points():
    found = traced(bautin("0.1*(1 - (p - 3)^2 - (q - 3)^2)", "0.2*(q - 3)"), p=(1, 5), q=(1, 5))
    (hopf,), (fold,) = found.branches["hopf"], found.branches["fold_of_cycles"]
    np.testing.assert_allclose(found.places("generalized_hopf", "p", "q"), [[2, 3], [4, 3]])
    assert (ends(hopf), ends(fold)) == (["closed"] * 2, ["generalized_hopf"] * 2)


def test_bautins_cycles_with_a_slow_state_that_is_0_only_at_rest():
    found = traced(bautin(z=f"{LAG}*(x^2 + y^2 - z)"), p=(-0.2, 0.1))
    (cycle,) = found.branches["cycle"]
    assert found.places("hopf", "p") == pytest.approx([0], abs=1e-12)
    assert found.places("fold_of_cycles", "p") == pytest.approx([-0.09], abs=1e-9)
    assert set(ends(cycle)) == {"hopf", "window_edge"}
    r = cycle["x_max"]
    np.testing.assert_allclose(cycle["p"], r**4 - 0.6 * r**2, atol=1e-8)
    np.testing.assert_allclose([-cycle["y_min"], np.sqrt(cycle["z_max"])], [r, r], atol=1e-6)
    np.testing.assert_allclose(cycle["period"], 2 * np.pi, rtol=1e-7)
    exponents = np.column_stack([1.2 * r**2 - 4 * r**4, np.full(len(r), -LAG)])
    expected = np.sort(np.exp(2 * np.pi * exponents), axis=1)
    np.testing.assert_allclose(cycle["floquet_real"][:, [1, 0]], expected, atol=1e-5)
    assert np.isnan(cycle["floquet_real"][:, 2]).all()


def test_an_isolated_loop_of_cycles():
    growth = "(0.25 - (p - 2)^2 - (x^2 + y^2 - 1)^2)"
    model = flow({"p": 2}, {"x": 0.2, "y": 0}, x=f"x*{growth} - y", y=f"y*{growth} + x")
    found = traced(model, p=(1, 3))
    (cycle,) = found.branches["cycle"]
    assert ends(cycle) == ["closed", "closed"]
    assert found.places("fold_of_cycles", "p") == pytest.approx([1.5, 2.5], abs=1e-8)


def test_a_torus_point():
    squares = {"r": "(x^2 + y^2)", "s": "(u^2 + v^2)"}
    own, other = "(1 - {r})".format(**squares), "(p - {r} - {s})".format(**squares)
    rates = {"x": f"x*{own} - y", "y": f"y*{own} + x", "u": f"u*{other} - 0.3*v"}
    model = flow({"p": 0}, dict.fromkeys("xyuv", 0.5), **rates, v=f"v*{other} + 0.3*u")
    (torus,) = traced(model, p=(0.8, 1.1)).marks["torus"]
    assert torus["p"] == pytest.approx(1, abs=1e-6)
    assert torus["floquet_imag"][0] == pytest.approx(np.sin(0.6 * np.pi), abs=1e-5)


def test_a_hopf_curve_ends_at_the_bogdanov_takens_point_of_the_fold():
    found = traced(takens(), p=(-0.02, 0.3), q=(-1, 1))
    (fold,), (hopf,) = found.branches.pop("fold"), found.branches.pop("hopf")
    assert not found.branches
    np.testing.assert_allclose(fold["p"], fold["q"] ** 2 / 4, atol=1e-12)
    np.testing.assert_allclose(found.places("bogdanov_takens", "p", "q"), [[0, 0]], atol=1e-9)
    last = ends(hopf).index("bogdanov_takens") * -1
    assert (hopf["p"][last], hopf["q"][last]) == pytest.approx((0, 0), abs=1e-9)
    np.testing.assert_allclose(hopf["frequency"][1:-1] ** 2, -hopf["q"][1:-1], atol=1e-10)


def test_a_cycle_that_meets_a_saddle_ends_with_an_infinite_period():
    found = traced(takens(), {"q": -0.05}, p=(-0.002, -0.0001))
    (cycle,) = found.branches["cycle"]
    assert ends(cycle) == ["infinite_period", "window_edge"] and not found.marks
    assert cycle["p"][0] == pytest.approx(-6 / 25 * 0.05**2, rel=0.02)


def test_a_cycle_on_which_a_fold_appears_ends_with_an_infinite_period():
    rates = {"x": "x*(1 - x^2 - y^2) - y*(a - x)", "y": "y*(1 - x^2 - y^2) + x*(a - x)"}
    found = traced(flow({"a": 1}, {"x": 0.5, "y": 0.1}, **rates), a=(0.5, 2))
    (cycle,) = found.branches["cycle"]
    assert ends(cycle) == ["infinite_period", "window_edge"] and not found.warnings
    assert found.places("fold", "a") == pytest.approx([1], abs=1e-10)
    np.testing.assert_allclose(cycle["a"], np.hypot(1, 2 * np.pi / cycle["period"]), rtol=1e-7)


def test_a_canard_is_followed_through_its_explosion_and_stays_stable():
    model = flow({"a": 1}, {"x": 0.5, "y": 0}, x="(y - x^3/3 + x)/0.05", y="a - x")
    found = traced(model, a=(0.9, 1.1))
    (cycle,) = found.branches["cycle"]
    assert ends(cycle) == ["window_edge", "hopf"] and list(found.marks) == ["hopf"]
    assert "unstable" not in cycle["stability"]
    middling = (cycle["x_min"] < 0) & (cycle["x_min"] > -1.5)
    assert middling.sum() > 5
    # The series of Zvonkin and Shubin (1984), to its third power.
    canard = 1 - 0.05 / 8 - 3 / 32 * 0.05**2 - 173 / 1024 * 0.05**3
    np.testing.assert_allclose(cycle["a"][middling], canard, atol=2e-5)


def test_henons_fold_and_flips():
    model = iterated({"a": 1, "b": 0.3}, {"x": 0.1, "y": 0.1}, x="1 - a*x^2 + y", y="b*x")
    found = traced(model, a=(-0.3, 1.25), b=(0.05, 0.4))
    (fold,), (first, second, *_) = found.branches["fold"], found.branches["period_doubling"]
    np.testing.assert_allclose(fold["a"], -((1 - fold["b"]) ** 2) / 4, rtol=1e-9)
    np.testing.assert_allclose(first["a"], 3 * (1 - first["b"]) ** 2 / 4, rtol=1e-9)
    b = second["b"]
    np.testing.assert_allclose(second["a"], (1 - b) ** 2 + (1 + b) ** 2 / 4, rtol=1e-9)
    assert any("between chaos and cycle near a = 1." in warning for warning in found.warnings)


def test_the_delayed_logistic_map_has_a_torus_point():
    model = iterated({"r": 2}, {"x": 0.3, "y": 0.3}, x="r*x*(1 - y)", y="x")
    found = traced(model, r=(0.5, 2.1))
    assert found.places("transcritical", "r") == pytest.approx([1], abs=1e-10)
    assert found.places("torus", "r") == pytest.approx([2], abs=1e-10)
