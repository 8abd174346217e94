"""Eq. 2 for thousands of classes, stepped one by one without Theorem 1."""

import numpy as np
from scipy import special, stats

from tests.support import compute


def simulate(sweep=None, record=None, **params):
    return compute("karev-map", params=params, sweep=sweep, record=record)


def classes(distribution, mean=0, variance=0, a_min=0, alpha=0, beta=0, table=None, count=4000):
    """Values of a and their shares: a table's own, or quantiles that crowd into both tails."""
    if distribution == "table":
        a, weights = np.array(table, dtype=float).T
        return a, weights / weights.sum()
    logits = np.linspace(-200, 40, count)
    below, above = special.expit(logits), special.expit(-logits)
    shares = below * above / (below * above).sum()
    if distribution == "beta":
        law = stats.beta(alpha, beta)
        f = np.where(logits < 0, law.isf(np.maximum(below, 1e-40)), law.ppf(above))
        return -np.log(f), shares
    excess = mean - a_min
    spread = 1 + variance / excess**2
    law = {
        "gamma": stats.gamma(excess**2 / variance, a_min, variance / excess),
        "uniform": stats.uniform(mean - np.sqrt(3 * variance), np.sqrt(12 * variance)),
        "lognormal": stats.lognorm(np.sqrt(np.log(spread)), a_min, excess / np.sqrt(spread)),
    }[distribution]
    return np.where(logits < 0, law.ppf(below), law.isf(above)), shares


def follow(a, shares, gamma, start, steps):
    """The series by name, and under `shares` each class's share by step."""
    n, rows = start * shares, []
    for _ in range(steps + 1):
        size = n.sum()
        p = n / size
        rows.append((size, p @ a, p @ (a - p @ a) ** 2, p @ np.exp(-a), p))
        n = n * np.exp(-a + 1 / size - gamma / size**2)
    names = ("N", "mean_a", "var_a", "mean_f", "shares")
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))
