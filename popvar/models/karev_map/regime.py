"""The `regime` analysis. Domains I and II have closed forms, and the others are iterated."""

import numpy as np

from popvar.models.block import Block, Outputs, groups
from popvar.models.karev_map import homogeneous, regime_orbits
from popvar.models.karev_map.regime_declaration import COUNTS, UNBOUNDED
from popvar.models.karev_map.regime_orbits import FREE_FALL
from popvar.numerics.arrays import Floats, Ints

LONGEST_TRANSIENT = 30_000
"""In steps. An orbit takes that long to find the way out only within about 1e-7 of the crisis."""


def regime(block: Block, out: Outputs) -> None:
    a, gamma = block.numbers("mean"), block.numbers("gamma")
    domain = homogeneous.domain(a, gamma)
    # Past the crisis the minimum's orbit dies, so any attractor must draw in the maximum's.
    rows = np.flatnonzero(domain == homogeneous.COLLAPSE)
    start = _start(a[rows], gamma[rows])
    trapped = regime_orbits.survives(a[rows], gamma[rows], start, LONGEST_TRANSIENT)
    domain[rows[trapped]] = homogeneous.OSCILLATION
    lower, upper = homogeneous.fixed_points(a, gamma)
    bistable = domain == homogeneous.BISTABILITY
    out["regime"], out["lower_fixed_point"], out["upper_fixed_point"] = domain, lower, upper
    out["status"] = np.where(a == 0, UNBOUNDED, 0)
    out["period"] = bistable & (a > 0)
    if "lyapunov" in out:
        out["lyapunov"] = np.where(bistable, homogeneous.log_multiplier(a, gamma), np.nan)
    if not any(name in out for name in ("period", "lyapunov", "orbit")):
        return
    for rows in _equal_counts(block):
        if "orbit" in out:
            shape = len(rows), int(block.take(rows).setting("orbit_samples"))
            out.take(rows)["orbit"] = np.broadcast_to(
                np.where(bistable, upper, 0)[rows, None], shape
            )
        if (moving := rows[domain[rows] == homogeneous.OSCILLATION]).size:
            _follow(block.take(moving), out.take(moving), lower[moving])


def _equal_counts(block: Block) -> list[Ints]:
    swept = [block.columns[name] for name in COUNTS if name in block.columns]
    if not swept:
        return [np.arange(block.size)]
    return list(groups(np.unique(np.column_stack(swept), axis=0, return_inverse=True)[1].ravel()))


def _follow(block: Block, out: Outputs, lower: Floats) -> None:
    a, gamma = block.numbers("mean"), block.numbers("gamma")
    transient, iterations, max_period, samples = (int(block.setting(name)) for name in COUNTS)
    log_size = regime_orbits.settled(a, gamma, _start(a, gamma), transient)
    if "orbit" in out:
        out["orbit"] = regime_orbits.sizes(a, gamma, log_size, samples)
    if "period" not in out and "lyapunov" not in out:
        return
    period, lyapunov = regime_orbits.cycles(a, gamma, log_size, max_period)
    if "lyapunov" in out:
        rest = np.flatnonzero((period == 0) & (log_size > -np.inf))
        mean, last = regime_orbits.exponents(a[rest], gamma[rest], log_size[rest], iterations)
        lyapunov[rest] = np.where(last < np.log(lower[rest]), np.nan, mean)
    out["period"], out["lyapunov"] = period, lyapunov


def _start(a: Floats, gamma: Floats) -> Floats:
    """log N at the top of the map's hump, less any whole steps of a free fall from there.

    At γ = 0 there is no hump, and the only critical point is the minimum at N = 1.
    """
    top = homogeneous.log_image(np.log(homogeneous.maximum(gamma)), a, gamma)
    with np.errstate(invalid="ignore"):
        top = np.where(top > FREE_FALL, FREE_FALL + (top - FREE_FALL) % a, top)
    return np.where(np.isfinite(top), top, 1 - a)
