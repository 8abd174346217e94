import math

import numpy as np
import pytest
from scipy.optimize import brentq

from popvar.models.karev_map import homogeneous
from tests.karev import brute_force
from tests.support import compute

OUTPUTS = ("regime", "lower_fixed_point", "upper_fixed_point", "period", "lyapunov", "orbit")


def regime(sweep=None, record=None, **params):
    return compute("karev-map", "regime", params=params, sweep=sweep, record=record)


def image(n, a, gamma):
    return n * math.exp(-a + 1 / n - gamma / n**2)


def slope(n, a, gamma):
    return image(n, a, gamma) / n * (1 - 1 / n + 2 * gamma / n**2)


def plain_orbit(a, gamma, transient, steps):
    n = image((1 - math.sqrt(1 - 8 * gamma)) / 2 if gamma else 1.0, a, gamma)
    orbit = []
    for _ in range(transient + steps):
        orbit.append(n := image(n, a, gamma) if n > 1e-100 else 0.0)
    return np.array(orbit[transient:])


def two_cycle(a, gamma):
    """Its two sizes and its multiplier."""
    upper = (1 + math.sqrt(1 - 4 * a * gamma)) / (2 * a)
    twice = lambda n: image(image(n, a, gamma), a, gamma) - n  # noqa: E731
    high = brentq(twice, upper * 1.0001, plain_orbit(a, gamma, 200, 4).max() * 1.05, xtol=1e-15)
    low = image(high, a, gamma)
    return low, high, slope(low, a, gamma) * slope(high, a, gamma)


def test_boundaries_meet_the_check_values():
    flips = [brentq(homogeneous.flip, *ends, args=(0.046,)) for ends in ((2, 3), (3, 6))]
    assert flips == pytest.approx([2.321170, 5.113612], abs=1e-6)
    crises = [brentq(homogeneous.crisis, *ends, args=(0.044,)) for ends in ((3, 4.3), (4.3, 5.2))]
    assert crises == pytest.approx([4.00, 4.68], abs=0.01)
    assert homogeneous.fold(5.0, 0.05) == 0


@pytest.mark.parametrize(("gamma", "order"), [(0.046, [1, 2, 1, 0]), (0.044, [1, 2, 3, 2, 1, 0])])
def test_domains_follow_each_other_as_in_the_portrait(gamma, order):
    found = regime({"mean": np.linspace(1, 6, 501).tolist()}, ["regime"], gamma=gamma)["regime"]
    assert found[np.r_[True, np.diff(found) != 0]].tolist() == order


@pytest.mark.parametrize("a", [0.3, 1.5, 2.32, 5.12, 5.4])
def test_stable_fixed_point(a):
    run = regime(mean=a)
    lower, upper = float(run["lower_fixed_point"]), float(run["upper_fixed_point"])
    assert [image(n, a, 0.046) for n in (lower, upper)] == pytest.approx([lower, upper], rel=1e-13)
    assert lower < upper
    assert run["period"] == 1
    assert run["lyapunov"] == pytest.approx(math.log(abs(slope(upper, a, 0.046))), abs=1e-12)
    assert run["orbit"] == pytest.approx(plain_orbit(a, 0.046, 60_000, 64), rel=1e-8)


@pytest.mark.parametrize(("a", "gamma"), [(2.5, 0.046), (5.05, 0.046), (2.3, 0), (2.3, 1e-6)])
def test_two_cycle(a, gamma):
    run = regime(mean=a, gamma=gamma)
    assert run["period"] == 2
    low, high = sorted(run["orbit"][:2])
    assert [image(low, a, gamma), image(high, a, gamma)] == pytest.approx([high, low], rel=1e-10)
    assert high > 1.1 * low
    multiplier = slope(low, a, gamma) * slope(high, a, gamma)
    assert run["lyapunov"] == pytest.approx(math.log(abs(multiplier)) / 2, abs=1e-8)


def test_near_a_flip_the_period_is_right_or_0_and_a_longer_transient_narrows_the_gap():
    flip = brentq(lambda a: two_cycle(a, 0)[2] + 1, 2.4, 2.6)
    offsets = np.r_[-np.geomspace(1e-2, 1e-6, 300), np.geomspace(1e-6, 1e-2, 300)]
    sweep = {"transient": [2000, 200_000], "mean": (flip + offsets).tolist()}
    periods = regime(sweep, ["period"], gamma=0)["period"]
    assert ((periods == np.where(offsets < 0, 2, 4)) | (periods == 0)).all()
    # Each step takes this share of the distance to the 2-cycle, for each unit of offset.
    closing = (two_cycle(flip - 1e-4, 0)[2] + 1) / 1e-4 / 2
    for found, transient in zip(periods, sweep["transient"], strict=True):
        assert found[abs(offsets) > math.log(1e6) / (closing * transient)].all()


def test_plain_twin():
    rng = np.random.default_rng(1)
    means, gammas = rng.uniform(2.4, 5, 25).tolist(), [0.0455, 0.046, 0.05]
    sweep = {"mean": means, "gamma": gammas}
    short = regime(sweep, transient=3, iterations=12, orbit_samples=12, max_period=2)
    long = regime(sweep, iterations=20_000)
    compared = np.argwhere(long["regime"] == 2)
    assert (long["lyapunov"] > 0.1).sum() > 5 and (long["period"] > 2).sum() > 3
    for i, j in compared:
        a, gamma = means[i], gammas[j]
        orbit = plain_orbit(a, gamma, 2, 13)
        assert short["orbit"][i, j] == pytest.approx(orbit[1:], rel=1e-9)
        if not short["period"][i, j]:
            # popvar's slopes are those of log N.
            growth = sum(math.log(abs(slope(n, a, gamma))) for n in orbit[:-1])
            growth -= math.log(orbit[-1] / orbit[0])
            assert short["lyapunov"][i, j] == pytest.approx(growth / 12, abs=1e-7)
        orbit = plain_orbit(a, gamma, 5000, 5000)
        returns = np.flatnonzero(abs(orbit[1:129] / orbit[0] - 1) < 1e-9)
        assert long["period"][i, j] == (returns[0] + 1 if returns.size else 0)
        exponent = np.mean([math.log(abs(slope(n, a, gamma))) for n in orbit])
        assert long["lyapunov"][i, j] == pytest.approx(exponent, abs=0.03)


@pytest.mark.parametrize(("a", "gamma", "domain"), [(6, 0.046, 0), (4.3, 0.044, 3), (6, 0.02, 3)])
def test_an_orbit_that_dies_has_no_period_or_exponent(a, gamma, domain):
    run = regime(mean=a, gamma=gamma)
    assert (run["regime"], run["period"]) == (domain, 0)
    assert np.isnan(run["lyapunov"]) and not run["orbit"].any()
    assert not plain_orbit(a, gamma, 2000, 1).any()


def test_a_window_past_the_crisis_holds_a_stable_cycle():
    run = regime(mean=4.6, gamma=0.0275)
    assert homogeneous.crisis(4.6, 0.0275) < 0
    assert (run["regime"], run["period"]) == (2, 2)
    assert run["orbit"] == pytest.approx(plain_orbit(4.6, 0.0275, 2000, 64), rel=1e-8)


def test_random_maps_meet_the_fate_that_brute_force_shows():
    rng = np.random.default_rng(11)
    verdicts = [brute_force.judge(brute_force.draw(rng))[0] for _ in range(40)]
    assert set(verdicts) == {"right"}


def test_the_edges_of_the_portrait():
    run = regime({"mean": [0, 0.5], "gamma": [0, 0.2]})
    assert np.isnan(run["lower_fixed_point"][:, 0]).all()
    assert run["lower_fixed_point"][0, 1] == 0.2
    assert run["status"].tolist() == [[1, 1], [0, 0]]
    assert run["period"].tolist() == [[0, 0], [1, 1]]
    assert all(np.isnan(run[name][0]).all() for name in ("upper_fixed_point", "lyapunov", "orbit"))
    assert (run["upper_fixed_point"][1, 0], run["lyapunov"][1, 0]) == (2, math.log(0.5))


def test_a_run_depends_neither_on_its_neighbours_nor_on_what_is_recorded():
    means, gammas = np.linspace(0, 7, 29).tolist(), [0, 0.02, 0.044, 0.046]
    sweep = {"mean": means, "gamma": gammas}
    together = regime(sweep)
    for name in OUTPUTS:
        np.testing.assert_array_equal(regime(sweep, [name])[name], together[name])
    for i, j in np.ndindex(len(means), len(gammas)):
        alone = regime(mean=means[i], gamma=gammas[j])
        for name in OUTPUTS:
            np.testing.assert_array_equal(alone[name], together[name][i, j])


def test_counts_can_be_swept():
    orbit = regime({"orbit_samples": [2, 5], "mean": [1, 3.5]})["orbit"]
    assert np.isnan(orbit[0, :, 2:]).all() and np.isfinite(orbit[1]).all()
    assert (orbit[0, :, :2] == orbit[1, :, :2]).all()
