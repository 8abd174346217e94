"""The water column written plainly, in P and not its log, and with none of popvar's numerics."""

from types import SimpleNamespace

import numpy as np
from scipy.integrate import quad, solve_bvp, solve_ivp
from scipy.optimize import brentq

from popvar.models.morozov_column import MODEL


def _parameters(changes):
    p = SimpleNamespace(**MODEL.defaults | changes)
    p.K = p.K or np.inf
    return p


def closed_form(**changes):
    """Mean P, the response and the profile, for D = 0, b = 0 and no K."""
    p = _parameters(changes)

    def profile(surface, h):
        fade = np.exp(-p.attenuation * h / p.mu)
        reach = (1 - fade) / p.attenuation if p.attenuation else h / p.mu
        return surface * fade / (1 + p.shading * surface * reach)

    def mean(surface, power):
        breaks = p.H * np.logspace(-5, -1, 5)
        integrand = lambda h: profile(surface, h) ** power  # noqa: E731
        return quad(integrand, 0, p.H, points=breaks, epsabs=0, epsrel=1e-11)[0] / p.H

    surface = brentq(lambda s: p.a * p.Z0 * s**p.mu / mean(s, p.mu) - p.r0, 1e-6, 1e5)
    response = p.a * mean(surface, p.mu + 1) / mean(surface, p.mu)
    return mean(surface, 1), response, lambda h: profile(surface, h)


def _net_growth(p, h, P, above, level):
    """Growth less grazing, and the share of the response, given ∫P and ⟨P^μ⟩."""
    eaten = P**p.mu / level * p.a * P / (1 + p.b * P)
    light = np.exp(-p.attenuation * h - p.shading * above)
    return p.r0 * light * P * (1 - P / p.K) - p.Z0 * eaten, eaten


def in_time(times, cells, **changes):
    """Finite volumes of equal size: the depths, P by time and depth, and the response by time."""
    p = _parameters(changes)
    width = p.H / cells
    h = (np.arange(cells) + 0.5) * width

    def local(P):
        return _net_growth(p, h, P, (np.cumsum(P) - P / 2) * width, np.mean(P**p.mu))

    def slope(time, P):
        return p.D * np.diff(np.pad(P, 1, "edge"), 2) / width**2 + local(P)[0]

    start = np.full(cells, p.P0)
    P = solve_ivp(slope, (0, times[-1]), start, "LSODA", times, rtol=1e-9, atol=1e-12).y.T
    return h, P, np.array([local(row)[1].mean() for row in P])


def at_rest(**changes):
    """Mean P, the response and the profile by `solve_bvp`, from the end of a rough simulation."""
    p = _parameters(changes)
    h, (*_, rough), _ = in_time([0, 500], 50, **changes)

    def slopes(h, y, level):
        net, eaten = _net_growth(p, h, y[0], y[2], level[0])
        return np.array([y[1], -net / p.D, y[0], y[0] ** p.mu / p.H, eaten / p.H])

    def ends(top, bottom, level):
        return np.array([*top[1:], bottom[1], bottom[3] - level[0]])

    depths = np.linspace(0, p.H, 201)
    P = np.interp(depths, h, rough)
    guess = [P, np.gradient(P, depths), np.cumsum(P) * p.H / 201, np.cumsum(P**p.mu) / 201, 0 * P]
    found = solve_bvp(slopes, ends, depths, guess, [np.mean(P**p.mu)], tol=1e-7, max_nodes=10**5)
    assert found.success
    return found.y[2, -1] / p.H, found.y[4, -1], lambda h: found.sol(h)[0]
