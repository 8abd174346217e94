"""The default mesh against an even grid, and against morozov-cohorts on the same nodes."""

import numpy as np
import pytest

from popvar.models.block import Block
from popvar.models.morozov_trait import MODEL
from popvar.models.morozov_trait.shapes import choose_shapes
from popvar.models.morozov_trait.system import discretise
from popvar.numerics.quadrature import gauss, lobatto
from tests.support import compute
from tests.trait import twin

TABLE = [[0.1, 1.1], [0.6, 0.5], [1.0, 0.9], [1.6, 0.4]]
CASES = {
    "defaults": {},
    "conserving": {"normalize": "conserving", "D": 0.3},
    "weighted": {"saturation": "weighted", "b": 0.1, "K": 20},
    "dip": {"tradeoff": "parabolic", "delta_a": -2, "D": 0.4},
    "hump": {"tradeoff": "parabolic", "delta_a": 2, "D": 5},
    "table": {"tradeoff": TABLE},
    "parabolic": {"kernel": "parabolic", "D": 0.7},
    "parabolic conserving": {"kernel": "parabolic", "D": 0.2, "normalize": "conserving"},
    "parabolic table": {"kernel": "parabolic", "D": 0.3, "tradeoff": TABLE},
    "slow diffusion": {"k": 0.003},
    "fast diffusion": {"k": 5, "delta_a": -0.6},
    "diffusion and K": {"k": 0.5, "K": 200, "normalize": "conserving"},
    "everything": {"k": 0.05, "kernel": "parabolic", "D": 0.5, "tradeoff": TABLE},
}


def trait(analysis, **params):
    return compute("morozov-trait", analysis, params=params)


def on_mesh(shape=None, **params):
    block = Block(1, MODEL.defaults | params, {}, lambda: None)
    shape = shape or next(choose_shapes(block))[1]
    return shape, *discretise(block, shape)


@pytest.mark.parametrize("params", CASES.values(), ids=CASES)
def test_equilibrium(params):
    ours = trait("equilibrium", **params)
    expected = twin.extrapolated(lambda grid: grid.equilibrium(True), params, 26)
    assert ours["density"][::100] == pytest.approx(expected.pop("density"), rel=1e-5)
    for name, value in expected.items():
        assert ours[name] == pytest.approx(value, rel=1e-8, abs=1e-8 * ("eig" in name)), name


@pytest.mark.parametrize(
    "params",
    [{}, {"normalize": "conserving", "k": 0.01}, {"kernel": "parabolic"}],
    ids=["gaussian", "diffusion", "parabolic"],
)
def test_narrow_kernel(params):
    """A third of the default range keeps the even grid affordable."""
    params = params | {"D": 0.02, "R_min": 1.1}
    ours = trait("equilibrium", **params)
    expected = twin.extrapolated(lambda grid: grid.equilibrium(False), params, 40)
    for name in ("eq_prey", "eq_predator", "mean_trait"):
        assert ours[name] == pytest.approx(expected[name], rel=1e-8), name


@pytest.mark.parametrize(
    "params",
    [
        {"D": 0.02},
        {"D": 0.02, "tradeoff": "parabolic", "delta_a": -2, "normalize": "conserving"},
        {"D": 0.02, "k": 0.5},
        {"delta_a": -0.6666},
        {"delta_a": -0.665, "kernel": "parabolic"},
        {"tradeoff": "parabolic", "delta_a": -2.36, "D": 0.2},
        {"k": 1e-6},
        {"delta_a": 0, "R_min": 0, "R_max": 0.3, "D": 0.45},
    ],
    ids=str,
)
def test_more_nodes_change_nothing(params):
    ours = trait("equilibrium", **params)
    finer = trait("equilibrium", **params, nodes=on_mesh(**params)[0].nodes * 3 // 2)
    for name in ("eq_prey", "eq_predator", "mean_trait", "eig_real", "eig_imag"):
        assert ours[name] == pytest.approx(finer[name], rel=1e-8, abs=1e-8 * ("eig" in name)), name


@pytest.mark.parametrize("case", ["defaults", "weighted", "parabolic", "table", "fast diffusion"])
def test_series(case):
    params = CASES[case] | {"Z0": 0.6, "F0": 1.2, "t_end": 30, "samples": 7, "rtol": 1e-11}
    ours = trait("simulate", **params)
    expected = twin.extrapolated(lambda grid: grid.series(ours["time"]), params, 26, levels=3)
    assert ours["density"][:, ::100] == pytest.approx(expected.pop("density"), rel=1e-4)
    for name, values in expected.items():
        assert ours[name] == pytest.approx(values, rel=1e-7), name


@pytest.mark.parametrize("analysis", ["simulate", "equilibrium"])
def test_equals_cohorts_on_the_same_nodes(analysis):
    params = {"normalize": "conserving", "nodes": 12}
    rule = gauss(12)
    R = 0.2 + 1.3 * rule.nodes
    w = rule.weights[:, None] * np.exp(-(((R[:, None] - R) / 0.7) ** 2))
    same = {"R": R.tolist(), "a": (1 - 0.4 * R).tolist(), "w": (w / w.sum(axis=0)).tolist()}
    same |= {"b": 0.015, "omega": 0.5, "delta": 0.1, "saturation": "plain"}
    if analysis == "simulate":
        # Rounding sends the two along different steps, so each must be well within the test's 1e-9.
        same["rtol"] = params["rtol"] = 1e-12
    cohorts, ours = compute("morozov-cohorts", analysis, params=same), trait(analysis, **params)
    names = ("prey", "predator", "intake") if analysis == "simulate" else ("eq_prey", "eig_real")
    for name in names:
        assert ours[name] == pytest.approx(cohorts[name], rel=1e-9)


@pytest.mark.parametrize("name", ["D", "R_max", "delta_a", "k"])
def test_one_shape_gives_a_smooth_system(name):
    params = {"D": 0.4, "R_max": 1.5, "delta_a": -0.6, "k": 0.1, "kernel": "parabolic"}
    shape = on_mesh(**params)[0]

    def fourth_difference(step):
        values = params[name] + step * np.arange(-2, 3)
        systems = [on_mesh(shape, **params | {name: value})[2] for value in values]
        flat = [np.r_[c.attack[0], c.births.ravel(), 1 / c.mixing[0].diagonal()] for c in systems]
        return np.abs(np.diff(flat, 4, axis=0)).max()

    assert fourth_difference(1e-4) < 1e-8


@pytest.mark.parametrize("count", [2, 3, 7, 40])
def test_rules_are_exact_for_polynomials(count):
    points = np.linspace(0, 1, 9)
    for rule, degree in ((gauss(count), 2 * count - 1), (lobatto(count), 2 * count - 3)):
        assert rule.weights @ rule.nodes**degree == pytest.approx(1 / (degree + 1), rel=1e-12)
        top = rule.nodes ** (count - 1)
        assert rule.basis(points) @ top == pytest.approx(points ** (count - 1), abs=1e-12)
        assert top @ rule.stiffness @ top == pytest.approx((count - 1) ** 2 / (2 * count - 3))
