import numpy as np
import pytest

from popvar.numerics.continuation.curve_search import (
    Box,
    scan_points,
    smooth_equations,
    zero_curves,
)
from popvar.numerics.continuation.curves import End
from popvar.numerics.continuation.one_parameter import bifurcation_diagram
from popvar.numerics.continuation.two_parameters import bifurcation_curves
from tests.continuation.families import LAG, bautin, rosenzweig_macarthur


def curves_of(function, lows, highs):
    box = Box(np.array(lows, float), np.array(highs, float))

    def on_box(points):
        assert ((points >= 0) & (points <= 1)).all()
        with np.errstate(invalid="ignore"):
            return function(*np.moveaxis(box.values(points), -1, 0))

    curves = zero_curves(smooth_equations(on_box), box.view, on_box(scan_points(40, 40)))
    return [(box.values(curve.points), curve.ends) for curve in curves]


def test_a_closed_curve_and_one_with_turning_points_are_each_found_once():
    def both(x, y):
        return ((x - 5) ** 2 + (y - 2) ** 2 - 0.25) * (x - 2 - (y - 2) ** 3 + (y - 2))

    found = {ends[0]: points for points, ends in curves_of(both, [1, 1], [6, 3])}
    assert len(curves_of(both, [1, 1], [6, 3])) == 2
    circle, snake = found[End.CLOSED], found[End.EDGE]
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
    assert ends == (End.EDGE, End.UNDEFINED)
    assert points[-1] == pytest.approx([1.5, 1.5], abs=1e-4)


def test_bautins_normal_form():
    portrait = bautin(lambda one, two: (one, two), [-0.2, -0.5], [0.1, 0.6])
    hopf, fold = bifurcation_curves(portrait)
    (beta1, beta2), (mark,) = portrait.box.values(hopf.points).T, hopf.marks
    assert abs(beta1).max() < 1e-12 and sorted(beta2[[0, -1]]) == [-0.5, 0.6]
    # x = z + z̄ has twice the amplitude of z.
    np.testing.assert_allclose(portrait.first_lyapunov(hopf.points), 4 * beta2, atol=1e-11)
    assert abs(portrait.box.values(mark.points)).max() < 1e-9
    beta1, beta2 = portrait.box.values(fold.points).T
    assert (fold.kind, fold.ends) == ("fold_of_cycles", ("window_edge", "generalized_hopf"))
    np.testing.assert_allclose(beta1, -(beta2**2) / 4, atol=1e-8)
    np.testing.assert_allclose(fold.amplitudes**2, beta2 / 2, atol=1e-5)


def test_a_fold_is_found_without_its_generalized_hopf_point():
    portrait = bautin(lambda one, two: (one, two), [-0.2, 0.3], [-0.01, 0.6])
    (fold,) = bifurcation_curves(portrait)
    np.testing.assert_allclose(
        portrait.box.values(fold.points[[0, -1]]), [[-0.09, 0.6], [-0.0225, 0.3]], atol=1e-8
    )


def test_a_closed_hopf_curve_has_a_fold_between_its_two_generalized_points():
    portrait = bautin(
        lambda x, y: (0.1 * (1 - (x - 3) ** 2 - (y - 3) ** 2), 0.2 * (y - 3)), [1, 1], [5, 5]
    )
    hopf, fold = bifurcation_curves(portrait)
    marks = sorted(portrait.box.values(mark.points)[0].tolist() for mark in hopf.marks)
    np.testing.assert_allclose(marks, [[2, 3], [4, 3]], atol=1e-7)
    assert (hopf.ends, fold.ends) == (("closed",) * 2, ("generalized_hopf",) * 2)


def test_bautins_cycles_along_one_parameter():
    portrait = bautin(lambda one: (one, 0.6), [-0.2], [0.1])
    equilibrium, cycle = bifurcation_diagram(portrait)
    (hopf,), (fold,) = equilibrium.marks, cycle.marks
    assert portrait.box.values(hopf.points) == pytest.approx(0, abs=1e-12)
    assert portrait.box.values(fold.points) == pytest.approx(-0.09, abs=1e-9)
    assert set(cycle.ends) == {"hopf", "window_edge"}
    points, r = cycle.points[cycle.amplitudes > 0], cycle.amplitudes[cycle.amplitudes > 0]
    np.testing.assert_allclose(portrait.box.values(points)[:, 0], r**4 - 0.6 * r**2, atol=1e-8)
    expected = np.column_stack([np.full(len(r), 2 * np.pi), -r, r, -r, r])
    np.testing.assert_allclose(portrait.cycles(points, r), expected, rtol=1e-6)
    exponents = np.column_stack([1.2 * r**2 - 4 * r**4, np.full(len(r), -LAG)])
    found = portrait.multipliers(points, r)[:, [2, 0]]
    np.testing.assert_allclose(found, np.sort(np.exp(2 * np.pi * exponents), axis=1), atol=1e-5)


def test_rosenzweig_macarthur_has_one_supercritical_hopf_curve():
    portrait = rosenzweig_macarthur([0.5, 0.1], [10, 0.9])
    (hopf,) = bifurcation_curves(portrait)
    capacity, mortality = portrait.box.values(hopf.points).T
    np.testing.assert_allclose(capacity, (1 + mortality) / (1 - mortality), rtol=1e-10)
    frequency = np.sqrt(mortality * (1 - mortality) / (1 + mortality))
    np.testing.assert_allclose(portrait.spectrum(hopf.points)[:, 2], frequency, rtol=1e-10)
    assert not hopf.marks and (portrait.first_lyapunov(hopf.points) < 0).all()
