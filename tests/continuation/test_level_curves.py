import numpy as np
import pytest

from popvar.numerics.continuation.box import Box
from popvar.numerics.continuation.level_curves import level_curves


def curves_of(function, lows, highs):
    box = Box(np.array(lows, float), np.array(highs, float))

    def on_box(points):
        assert ((points >= 0) & (points <= 1)).all()
        with np.errstate(invalid="ignore"):
            return function(*box.values(points).T)

    grid = np.random.default_rng(0).uniform(size=(200, 2))
    curves = level_curves(on_box, box, grid, np.tile(np.eye(2), (100, 1)))
    return [(box.values(points), ends) for points, ends in curves]


def test_a_closed_curve_and_one_with_turning_points_are_each_found_once():
    def both(x, y):
        return ((x - 5) ** 2 + (y - 2) ** 2 - 0.25) * (x - 2 - (y - 2) ** 3 + (y - 2))

    curves = curves_of(both, [1, 1], [6, 3])
    circle, snake = (points for points, _ in sorted(curves, key=lambda curve: curve[1]))
    assert sorted(ends for _, ends in curves) == [("closed",) * 2, ("window_edge",) * 2]
    np.testing.assert_allclose(np.hypot(*(circle - [5, 2]).T), 0.5, atol=1e-10)
    assert np.linalg.norm(np.diff(circle, axis=0), axis=1).sum() == pytest.approx(np.pi, rel=1e-3)
    assert sorted(snake[[0, -1], 1]) == [1, 3]


def test_a_curve_that_grazes_an_edge_goes_on_and_its_chords_are_close():
    ((points, _),) = curves_of(lambda x, y: y - (x - 1) ** 2, [0.1, 0], [2, 2])
    assert points[[0, -1], 0].tolist() == [0.1, 2]
    x = np.r_[np.linspace(0.1, 0.99, 999), np.linspace(1.01, 2, 999)]
    np.testing.assert_allclose(np.interp(x, *points.T), (x - 1) ** 2, rtol=1e-3, atol=2e-7)


def test_a_curve_says_where_its_equation_ceases():
    ((points, ends),) = curves_of(lambda x, y: y - x + 0 * np.sqrt(1.5 - x), [1, 0], [2, 3])
    assert ends == ("window_edge", "undefined")
    assert points[-1] == pytest.approx([1.5, 1.5], abs=1e-4)
