"""The law of x = exp(mu + sigma·y), y normal, after t steps of selection by exp(−x).

Selection moves the peak to y = −w/sigma, where w·exp(w) = t·sigma²·exp(mu). Integrals are taken
over the distance z from that peak, so that their accuracy does not depend on t.
"""

import math

from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import helper, kernel

# Terms whose log is this far below the peak's are lost in rounding.
DEPTH = 40.0
REACH = math.sqrt(2 * DEPTH)
BEND_SERIES = tuple(1 / math.factorial(power) for power in range(11, 1, -1))


@helper
def _peak(mu: float, sigma: float, t: float) -> float:
    """Lambert's W, by Newton's method on w + log w."""
    product = t * sigma * sigma * math.exp(mu)
    if product < 1e-17:
        return product
    w = math.log1p(product)
    for _ in range(5):
        w *= (1 + math.log(product / w)) / (1 + w)
    return w


@helper
def _log_height(z: float, sigma: float, w: float) -> float:
    u = sigma * z
    if abs(u) > 0.1:
        return -z * z / 2 - w * (math.expm1(u) - u) / (sigma * sigma)
    bend = 0.0
    for coefficient in BEND_SERIES:
        bend = bend * u + coefficient
    return -z * z * (0.5 + w * bend)


@helper
def _spacing(sigma: float, w: float) -> float:
    """Resolves both the peak and the cliff on its right, for the trapezoid rule."""
    return 1 / math.sqrt(2.5 * (1 + w) + 20 * sigma * sigma)


@helper
def _integrals(sigma: float, w: float, order: int) -> tuple[float, float, float]:
    """Those of the height and, if `order` is 2, of it times (x/peak − 1) and that squared."""
    spacing = _spacing(sigma, w)
    area, first, second = 1.0, 0.0, 0.0
    for stride in (-spacing, spacing):
        node = 1
        while True:
            z = node * stride
            log_height = _log_height(z, sigma, w)
            if not log_height + order * sigma * max(z, 0.0) > -DEPTH:
                break
            height = math.exp(log_height)
            area += height
            if order:
                offset = math.expm1(sigma * z)
                first += height * offset
                second += height * offset * offset
            node += 1
    return area * spacing, first * spacing, second * spacing


@helper
def log_mean_f(mu: float, sigma: float, t: float) -> float:
    """log E0[exp(−t·x)] is −(w² + 2w) / (2·sigma²) + log area + a constant: its rise to t + 1."""
    w, later = _peak(mu, sigma, t), _peak(mu, sigma, t + 1)
    rise = later - w
    if t > 0:
        # The subtraction lost digits, which one Newton step on the rise itself brings back.
        rise -= (rise + math.log1p(rise / w) - math.log1p(1 / t)) * later / (1 + later)
    areas = _integrals(sigma, later, 0)[0] / _integrals(sigma, w, 0)[0]
    return math.log(areas) - rise * (w + later + 2) / (2 * sigma * sigma)


@helper
def mean_and_variance(mu: float, sigma: float, t: float) -> tuple[float, float]:
    w = _peak(mu, sigma, t)
    area, first, second = _integrals(sigma, w, 2)
    peak, offset = math.exp(mu - w), first / area
    return peak * (1 + offset), peak * peak * (second / area - offset * offset)


@kernel("void(f8[:, ::1], f8[::1], f8[::1], f8[::1], f8[::1], f8[:, :, ::1])")
def fill_shares(
    laws: Floats, steps: Floats, edges: Floats, nodes: Floats, weights: Floats, shares: Floats
) -> None:
    """The share between each two edges of a, by run and step, with a Gauss rule on [0, 1]."""
    for run in range(len(laws)):
        least, mu, sigma = laws[run, 1], laws[run, 2], laws[run, 3]
        for index in range(len(steps)):
            w = _peak(mu, sigma, steps[index])
            area, widest = _integrals(sigma, w, 0)[0], 2 * _spacing(sigma, w)
            start = -REACH
            for edge in range(len(edges)):
                x = edges[edge] - least
                end = min(max((math.log(x) - mu + w) / sigma, start), REACH) if x > 0 else start
                panels = math.ceil((end - start) / widest)
                share = 0.0
                for panel in range(panels):
                    width = (end - start) / panels
                    for node in range(len(nodes)):
                        z = start + (panel + nodes[node]) * width
                        share += width * weights[node] * math.exp(_log_height(z, sigma, w))
                if edge:
                    shares[run, index, edge - 1] = share / area
                start = end
