import numpy as np
import pytest
from scipy.integrate import solve_ivp

from popvar.numerics.ode.flow import Ending
from popvar.numerics.ode.integrator import Section
from popvar.numerics.ode.rosenbrock import GAMMA, STAGES, A, C, H
from tests.numerics.flows import fixed_steps, followers, oscillators, robertson, run, van_der_pol

TIGHT = {"rtol": 1e-13, "atol": 1e-13}


def plain_step(slope, jacobian, y, h, fraction):
    k = np.zeros((STAGES, len(y)))
    for stage in range(STAGES):
        known = h * np.array(slope(0, y + A[stage] @ k)) + C[stage] @ k
        k[stage] = np.linalg.solve(np.eye(len(y)) / GAMMA - h * jacobian, known)
    change = A[-1] @ k + k[-1]
    bend = np.polynomial.polynomial.polyval(fraction, H @ k)
    return y + change, y + fraction * (change + (1 - fraction) * bend)


def fitted_order(steps, errors):
    return np.polyfit(np.log(steps), np.log(errors), 1)[0]


def steps_taken(clocks):
    return 1e6 - clocks["steps_left"]


def test_a_step_and_its_interpolant_are_those_of_the_plain_method():
    jacobian = np.array([[0, 1], [-2 * 7 * 2 * 0.5 - 1, 7 * (1 - 4)]])
    twin = plain_step(van_der_pol(7), jacobian, np.array([2, 0.5]), 0.3, 0.4)
    state, (sample,) = fixed_steps(oscillators([7]), [2, 0.5], 0.3, 1, inside=0.12, stiff=True)
    np.testing.assert_allclose([state, sample], twin, rtol=1e-11)


def test_the_order_is_five_and_the_interpolants_four():
    exact = solve_ivp(van_der_pol(1), (0, 2), [1, 1], "DOP853", dense_output=True, **TIGHT).sol
    flow, steps = oscillators([1]), 2 / np.array([40, 60, 90, 140])
    ends = [fixed_steps(flow, [1, 1], h, round(2 / h), stiff=True)[0] - exact(2) for h in steps]
    assert fitted_order(steps, np.linalg.norm(ends, axis=1)) == pytest.approx(5, abs=0.25)
    inner = [fixed_steps(flow, [1, 1], h, 1, h / 3, True)[1][0] - exact(h / 3) for h in steps]
    # The error of one step is of one order more.
    assert fitted_order(steps, np.linalg.norm(inner, axis=1)) == pytest.approx(5, abs=0.25)


def test_robertsons_reactions_agree_with_scipy():
    def slope(t, y):
        slow, middle, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [middle - slow, slow - middle - fast, fast]

    times = np.logspace(-4, 9, 27)
    exact = solve_ivp(slope, (0, 1e9), [1, 0, 0], "LSODA", times, rtol=1e-12, atol=1e-25)
    _, clocks, samples = run(robertson(), [1, 0, 0], 1e9, 1e-9, times=times)
    np.testing.assert_allclose(samples[0], exact.y.T, rtol=1e-7)
    assert clocks["stiff"] and steps_taken(clocks) < 3000


def test_a_relaxation_oscillation_agrees_with_scipy():
    def falls(t, y):
        return y[0]

    falls.direction, times = -1, np.linspace(0, 2400, 13)
    tight = {"rtol": 1e-12, "atol": 1e-12, "events": falls}
    exact = solve_ivp(van_der_pol(1e3), (0, 2500), [2, 0], "LSODA", times, **tight)
    section = Section.new(np.empty((1, 2)), 0, 0.0, 2)
    _, clocks, samples = run(oscillators([1e3]), [2, 0], 1e4, 1e-9, times=times, section=section)
    np.testing.assert_allclose(section.crossings[0, :, -1], exact.t_events[0], rtol=1e-7)
    np.testing.assert_allclose(samples[0], exact.y.T, atol=1e-5)
    assert clocks["ending"] == Ending.AT_SECTION and steps_taken(clocks) < 10_000


@pytest.mark.parametrize("rate", [1e3, 1e6, 1e10])
def test_samples_are_right_where_any_step_would_end_right(rate):
    times = np.linspace(0, 8, 200)
    _, _, samples = run(followers([rate]), [-4, np.exp(-16)], 8, 1e-8, times=times)
    np.testing.assert_allclose(samples[0, :, 1], np.exp(-((times - 4) ** 2)), atol=1e-7)


@pytest.mark.parametrize("start_stiff", [False, True])
def test_each_cell_finds_the_cheaper_method_whatever_its_neighbours(start_stiff):
    damping = np.random.default_rng(4).permutation([*np.linspace(0, 2, 12), *np.logspace(3, 6, 12)])
    together = run(oscillators(damping), [2, 0], 300, 1e-8, stiff=start_stiff)
    assert (together[1]["stiff"] == (damping > 2)).all() and steps_taken(together[1]).max() < 4000
    for cell, own in enumerate(damping):
        alone = run(oscillators([own]), [2, 0], 300, 1e-8, stiff=start_stiff)
        assert all(alone[part][0].tobytes() == together[part][cell].tobytes() for part in (0, 1))
