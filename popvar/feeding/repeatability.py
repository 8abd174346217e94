"""One-way analysis of variance with individuals as the factor, and what follows from it."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.optimize import brentq
from scipy.special import fdtrc, fdtri

from popvar.numerics.arrays import Floats, Ints

TRUNCATION = 2.0
"""Simulated traits lie within this many SDs of their mean, and above zero."""
LARGEST_CV = 2.0


@dataclass(frozen=True)
class Anova:
    F: float = math.nan
    p: float = math.nan
    between_sd: float = math.nan
    """Of the individuals' true means; 0 if the estimate of its square is negative."""
    repeatability: float = math.nan
    low: float = math.nan
    high: float = math.nan


def anova(means: Floats, counts: Ints, within: float) -> Anova:
    """`within` is the pooled variance of an individual's rates."""
    total, dof = int(counts.sum()), len(means) - 1

    def between(ratio: float) -> float:
        """The mean square, weighted for this ratio of variance between to variance within."""
        weights = counts / (1 + counts * ratio)
        return float(weights @ (means - np.average(means, weights=weights)) ** 2) / dof

    def limit(probability: float) -> float:
        # Wald's interval: at the true ratio, between / within is F for any counts.
        target = within * fdtri(dof, total - len(means), probability)
        if between(0) <= target:
            return 0.0
        ratio = brentq(lambda r: between(r) - target, 0, 2 * means.var(ddof=1) / target)
        return ratio / (1 + ratio)

    effective_count = (total - float(counts @ counts) / total) / dof
    variance = max(0.0, (between(0) - within) / effective_count)
    if within == 0:
        return Anova(between_sd=math.sqrt(variance), repeatability=1.0)
    ratio = between(0) / within
    p = float(fdtrc(dof, total - len(means), ratio))
    share = variance / (variance + within)
    return Anova(ratio, p, math.sqrt(variance), share, limit(0.975), limit(0.025))


def cv_before_truncation(realised: float) -> float:
    """The `cv` at which a simulated trait has this CV; NaN if there is none."""
    if not 0 < realised <= _realised_cv(LARGEST_CV):
        return 0.0 if realised == 0 else math.nan
    return brentq(lambda cv: _realised_cv(cv) - realised, realised, LARGEST_CV)


def _realised_cv(cv: float) -> float:
    normal, low, high = NormalDist(), -min(TRUNCATION, 1 / cv), TRUNCATION
    mass = normal.cdf(high) - normal.cdf(low)
    mean = (normal.pdf(low) - normal.pdf(high)) / mass
    variance = 1 + (low * normal.pdf(low) - high * normal.pdf(high)) / mass - mean**2
    return cv * math.sqrt(variance) / (1 + cv * mean)
