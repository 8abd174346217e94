"""Probability laws with SciPy's method names, without the second that its `stats` takes to load."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from popvar.numerics.arrays import Floats


@dataclass(frozen=True)
class Normal:
    mean: Floats
    sd: Floats
    of_logarithm: bool

    def _score(self, x: Floats) -> Floats:
        return ((np.log(x) if self.of_logarithm else x) - self.mean) / self.sd

    def _value(self, score: Floats) -> Floats:
        value = self.mean + self.sd * score
        return np.exp(value) if self.of_logarithm else value

    def pdf(self, x: Floats) -> Floats:
        height = np.exp(-(self._score(x) ** 2) / 2) / (self.sd * np.sqrt(2 * np.pi))
        return np.where(x > 0, height / x, 0) if self.of_logarithm else height

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(special.ndtr(self._score(x)))

    def sf(self, x: Floats) -> Floats:
        return np.asarray(special.ndtr(-self._score(x)))

    def ppf(self, share: Floats) -> Floats:
        return self._value(special.ndtri(share))

    def isf(self, share: Floats) -> Floats:
        return self._value(-special.ndtri(share))


@dataclass(frozen=True)
class Gamma:
    shape: Floats
    scale: Floats

    def pdf(self, x: Floats) -> Floats:
        u = x / self.scale
        log = special.xlogy(self.shape - 1, u) - u - special.gammaln(self.shape)
        return np.asarray(np.exp(log) / self.scale)

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(special.gammainc(self.shape, x / self.scale))

    def sf(self, x: Floats) -> Floats:
        return np.asarray(special.gammaincc(self.shape, x / self.scale))

    def ppf(self, share: Floats) -> Floats:
        return np.asarray(self.scale * special.gammaincinv(self.shape, share))

    def isf(self, share: Floats) -> Floats:
        return np.asarray(self.scale * special.gammainccinv(self.shape, share))


@dataclass(frozen=True)
class Beta:
    p: Floats | float
    q: Floats | float
    low: Floats
    high: Floats

    def _place(self, x: Floats) -> Floats:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def pdf(self, x: Floats) -> Floats:
        u, width = self._place(x), self.high - self.low
        log = special.xlogy(self.p - 1, u) + special.xlog1py(self.q - 1, -u)
        inside = abs(x - (self.low + self.high) / 2) <= width * (0.5 + 1e-12)
        return np.where(inside, np.exp(log - special.betaln(self.p, self.q)) / width, 0)

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(special.betainc(self.p, self.q, self._place(x)))

    def sf(self, x: Floats) -> Floats:
        return np.asarray(special.betainc(self.q, self.p, 1 - self._place(x)))

    def ppf(self, share: Floats) -> Floats:
        return self.low + (self.high - self.low) * self._inverse(self.p, self.q, share)

    def isf(self, share: Floats) -> Floats:
        return self.high - (self.high - self.low) * self._inverse(self.q, self.p, share)

    @staticmethod
    def _inverse(p: Floats | float, q: Floats | float, share: Floats) -> Floats:
        # SciPy's root finder gives up far out in a tail.
        return np.asarray(special.betaincinv(p, q, np.maximum(share, 1e-60)))
