from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import DOP853, solve_ivp

from popvar.numerics.ode.flow import Ending
from popvar.numerics.ode.integrator import Section
from tests.numerics.flows import fixed_steps, growths, oscillators, run, van_der_pol


def test_a_step_and_its_interpolant_are_those_of_the_plain_method():
    twin = DOP853(van_der_pol(1.0), 0, [2, 0.5], 0.3, first_step=0.3, rtol=1e3, atol=1e3)
    twin.step()
    state, (sample,) = fixed_steps(oscillators([1.0]), [2, 0.5], 0.3, 1, inside=0.11)
    np.testing.assert_allclose(state, twin.y, rtol=1e-13)
    np.testing.assert_allclose(sample, twin.dense_output()(0.11), rtol=1e-13)


def test_the_order_is_eight():
    counts, exact = np.array([8, 12, 16, 24, 32]), [np.cos(8), -np.sin(8)]
    ends = [fixed_steps(oscillators([0]), [1, 0], 8 / count, count)[0] for count in counts]
    errors = np.linalg.norm(np.array(ends) - exact, axis=1)
    assert -np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(8, abs=0.2)


def test_samples_and_ends_agree_with_scipy(stiff):
    damping, times = np.linspace(0, 3, 19), np.linspace(0, 12, 41)
    states, clocks, samples = run(oscillators(damping), [2, 0], 12, times=times, stiff=stiff)
    assert (clocks["ending"] == Ending.AT_END).all() and (clocks["time"] == 12).all()
    for cell in (0, 7, 18):
        exact = solve_ivp(
            van_der_pol(damping[cell]), (0, 12), [2, 0], "DOP853", times, rtol=1e-13, atol=1e-13
        )
        np.testing.assert_allclose(samples[cell], exact.y.T, atol=1e-7)
        np.testing.assert_allclose(states[cell], exact.y[:, -1], atol=1e-7)


def test_the_error_follows_the_tolerance():
    rtol = np.logspace(-12, -5, 8)
    states, _, _ = run(oscillators(np.zeros(8)), [1, 0], 20, rtol)
    ratio = np.linalg.norm(states - [np.cos(20), -np.sin(20)], axis=1) / rtol
    assert ratio.max() < min(20, 5 * ratio.min())


@pytest.mark.parametrize(
    ("variable", "level", "falling", "first"),
    [(0, 0, True, 1 / 2), (0, 0, False, 3 / 2), (0, 0.5, True, 1 / 3), (-1, 0, False, 1)],
)
def test_sections_are_found_in_their_direction(variable, level, falling, first, stiff):
    section = Section.new(np.empty((1, 2)), variable, level, 3, falling)
    times, exact = np.array([1.0, 30.0]), np.pi * (first + 2 * np.arange(3))
    _, clocks, samples = run(
        oscillators([0]), [1, 0], 99, times=times, stiff=stiff, section=section
    )
    assert clocks["ending"] == Ending.AT_SECTION
    crossings = np.column_stack([np.cos(exact), -np.sin(exact), exact])
    np.testing.assert_allclose(section.crossings[0], crossings, atol=1e-7)
    assert np.isnan(samples[0]).any(axis=1).tolist() == [False, True]


def test_a_density_keeps_its_relative_accuracy(stiff):
    times = np.linspace(0, 300, 31)
    _, _, samples = run(growths([[-1, 0]]), [1, 0], 300, times=times, stiff=stiff)
    np.testing.assert_allclose(samples[0, :, 0], np.exp(-times), rtol=1e-6)


def test_a_density_is_never_negative_even_at_a_loose_tolerance():
    rates = -np.random.default_rng(1).uniform(0.1, 50, (200, 2))
    states, _, samples = run(growths(rates), [1, 0], 5, 1e-1, times=np.linspace(0, 5, 200))
    assert states[:, 0].min() > 0 and samples[..., 0].min() >= 0


def test_each_way_to_stop_has_its_name(stiff):
    flow = growths([[0.1, 0], [9, 0], [-9, 0], [0.1, 0], [np.nan, 0]])
    _, clocks, _ = run(flow, [1, 0], 60, 1e-7, steps=np.array([1e6, 1e6, 1e6, 3, 1e6]), stiff=stiff)
    expected = [Ending.AT_END, Ending.ABOVE, Ending.BELOW, *[Ending.OUT_OF_STEPS] * 2]
    assert clocks["ending"].tolist() == expected
    np.testing.assert_allclose(clocks["time"][1:3], np.log([1e100, 1e200]) / 9, rtol=0.01)
    assert clocks["steps_left"][4] > 1e6 - 1000


def test_a_blow_up_in_finite_time_stops_there():
    _, clocks, _ = run(growths([[0, 1]]), [0.5, 0], 60)
    assert (clocks["ending"], clocks["time"]) == (Ending.ABOVE, pytest.approx(2))


def test_neighbours_change_neither_a_cells_bits_nor_its_steps():
    rng = np.random.default_rng(2)
    rates = np.column_stack([rng.uniform(-1, 1, 70), -rng.random(70)])
    rates[::3], rates[1::7], rates[2::9] = [0, 1], [np.nan, 0], [-400, 0]
    ends, times = rng.uniform(1, 30, 70), np.linspace(0, 30, 7)
    together = run(growths(rates), [1, 0], ends, times=times)
    for cell in range(70):
        alone = run(growths(rates[cell : cell + 1]), [1, 0], ends[cell], times=times)
        for one, many in zip(alone, together, strict=True):
            assert one[0].tobytes() == many[cell].tobytes()


def test_a_tangent_grows_as_the_linear_equations_say(stiff):
    def both(t, y):
        jacobian = [[0, 1], [-2 * y[0] * y[1] - 1, 1 - y[0] ** 2]]
        return [*van_der_pol(1)(t, y[:2]), *(jacobian @ y[2:])]

    exact = solve_ivp(both, (0, 9), [2, 0, 0.6, 0.8], "DOP853", rtol=1e-12, atol=1e-12).y[2:, -1]
    tangents = np.array([[0.6, 0.8, 0]])
    run(oscillators([1]), [2, 0], 9, 1e-8, stiff=stiff, tangents=tangents)
    np.testing.assert_allclose(tangents[0, :2] * 2 ** tangents[0, 2], exact, rtol=2e-5)


def test_a_tangent_shrinks_beyond_floating_point():
    tangents = np.array([[1.0, 0, 0]])
    run(growths([[1, -1]]), [1, 0], 1000, tangents=tangents)
    assert np.log(tangents[0, 0]) + np.log(2) * tangents[0, 2] == pytest.approx(-1000, rel=1e-3)


def test_exp_in_lanes_is_within_two_ulp():
    x = np.random.default_rng(3).uniform(-700, 700, 5000)
    flow = replace(growths([[0, 0]]), shared=np.ones(1))
    found = flow.slopes(np.column_stack([x, x]), np.zeros(len(x), dtype=np.int64))[:, 1]
    assert (abs(found - np.exp(x)) <= 2 * np.spacing(found)).all()
