"""The homogeneous map's domain, from the fate of many starts and nothing else."""

import math

import numpy as np
from numba import njit

from tests.support import compute

DOMAINS = ("I", "II", "III", "IV")
DEAD = -300.0


@njit
def iterate(x, a, gamma, steps):
    """log N. A free fall, in which each step only subtracts a, counts as one step."""
    for _ in range(steps):
        if x > 50:
            x = 50 - a + (x - 50) % a
        inverse = math.exp(-x)
        x += inverse * (1 - gamma * inverse) - a
        if x < DEAD:
            return -math.inf
    return x


def hump(gamma):
    return math.log(min(np.roots([1, -1, 2 * gamma]).real))


def maximum_survives(a, gamma):
    return iterate(hump(gamma), a, gamma, 100_000) > DEAD


def draw(rng):
    """Half from the paper's portrait, and half from many powers of ten around it."""
    if rng.random() < 0.5:
        return {"mean": rng.uniform(0.01, 9), "gamma": rng.uniform(1e-4, 0.07)}
    a = 10 ** rng.uniform(-2, 2.5)
    return {"mean": a, "gamma": 10 ** rng.uniform(-5, 0.2) / (4 * a)}


def fate(a, gamma):
    """The domain, and the periods up to 128 of the orbits that survive."""
    sizes = np.geomspace(gamma / 2, 10 / min(a, 1), 20_001)
    if not (1 / sizes - gamma / sizes**2 > a).any():
        return "I", set()
    starts = [*np.log(sizes[::500]), math.log(2 * gamma), hump(gamma)]
    ends = [x for start in starts if (x := iterate(start, a, gamma, 100_000)) > DEAD]
    if not ends:
        return "IV", set()
    periods = set()
    for x in ends:
        y, period = x, 0
        for step in range(1, 129):
            y += math.exp(-y) * (1 - gamma * math.exp(-y)) - a
            period = period or step * (abs(y - x) < 1e-8)
        periods.add(period)
    return "II" if 1 in periods else "III", periods


def judge(params):
    found = compute("karev-map", "regime", params=params)
    domain, periods = fate(params["mean"], params["gamma"])
    ours, period = DOMAINS[found["regime"]], int(found["period"])
    right = ours == domain and (period == 0 or period in periods)
    return (
        "right" if right else "wrong",
        f"{ours}, period {period}; by brute force {domain} {periods}",
    )
