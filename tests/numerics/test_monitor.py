import numpy as np
from scipy.integrate import quad

from popvar.numerics.ode.monitor import Monitor
from tests.numerics.flows import compiled, growths, oscillators, run


def _three_humps(size, shared, cell, state, out):
    """cos 3t + cos t, on the unit circle."""
    out[0] = (4 * state[0] * state[0] - 2) * state[0]


def test_extremes_and_integrals_of_a_circle(stiff):
    phases = np.linspace(0, 6, 23)
    starts = np.column_stack([np.cos(phases), np.sin(phases)])
    monitor = Monitor.new(23, np.array([False, True]))
    run(oscillators(0 * phases), starts, 2 * np.pi, stiff=stiff, monitor=monitor)
    np.testing.assert_allclose([-monitor.lows, monitor.highs], 1, atol=2e-9)
    of_exponential = quad(lambda t: np.exp(np.sin(t)), 0, 2 * np.pi)[0]
    np.testing.assert_allclose(monitor.integrals - [0, of_exponential], 0, atol=1e-8)


def test_every_peak_of_a_cycle_counts_once_wherever_it_starts(stiff):
    phases = np.append(np.random.default_rng(5).uniform(0, 2 * np.pi, 200), [0, np.pi])
    starts = np.column_stack([np.cos(phases), np.sin(phases)])
    monitor = Monitor.new(len(starts), np.array([False]), compiled(_three_humps), turns=10)
    run(oscillators(0 * phases), starts, 2 * np.pi, stiff=stiff, monitor=monitor)
    count, heights = monitor.peaks_of_cycle(1e-10)
    assert (count == 3).all()
    lesser = 4 / 3 / np.sqrt(6)
    np.testing.assert_allclose(np.sort(heights)[:, :3] - [lesser, lesser, 2], 0, atol=1e-7)


def test_the_ripples_of_a_plateau_are_no_peaks():
    monitor = Monitor.new(1, np.array([False, False]), turns=4)
    run(growths([[5, -5]]), [0.1, 0], 90, 1e-6, monitor=monitor)
    assert np.isnan(monitor.turns[0, 1:]).all() and monitor.highs[0, 0] > 1
