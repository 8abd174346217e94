"""The initial law of a varying parameter, in each run of a block."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from popvar.models.block import Block
from popvar.numerics.arrays import Floats, Ints

FAMILIES = ("lognormal", "normal", "gamma", "uniform", "beta")
TYPES = "types"


@dataclass(frozen=True)
class Law:
    """Its numbers are columns, (runs, 1), and its methods take and give (runs, any number)."""

    family: str
    """One of FAMILIES, or TYPES."""
    mean: Floats
    """This and `sd` are those before the cut."""
    sd: Floats
    low: Floats
    """This and `high` are the range, or else what the family allows. Mutants stay within them."""
    high: Floats
    types: Floats
    """Rows of value and weight, in order of value."""

    def take(self, rows: Ints | slice) -> "Law":
        own = {name: getattr(self, name)[rows] for name in ("mean", "sd", "low", "high")}
        return replace(self, **own)

    @property
    def normal_scale(self) -> tuple[Floats, Floats]:
        """The mean and SD of the value; for a lognormal, of its logarithm."""
        if self.family != "lognormal":
            return self.mean, self.sd
        variance = np.log1p((self.sd / self.mean) ** 2)
        return np.log(self.mean) - variance / 2, np.sqrt(variance)

    @property
    def shares(self) -> Floats:
        """Of the types, within the range."""
        values, weights = self.types.T
        kept = weights * ((values >= self.low) & (values <= self.high))
        return kept / kept.sum(axis=1, keepdims=True)

    @np.errstate(all="ignore")
    def quantile(self, below: Floats, above: Floats | None = None) -> Floats:
        """The value with this share below it. `above`, the rest, keeps a far upper tail exact."""
        if self.family == TYPES:
            sums = self.shares.cumsum(axis=1)
            shares = np.broadcast_to(below, (len(sums), below.shape[-1]))
            places = [
                np.searchsorted(row, np.clip(own, 1e-300, row[-1]))
                for row, own in zip(sums, shares, strict=True)
            ]
            return self.types[np.array(places), 0]
        above = 1 - below if above is None else above
        uncut, mass = self._uncut(), self.mass()
        lower, upper = uncut.cdf(self.low) + below * mass, uncut.sf(self.high) + above * mass
        values = np.where(lower < upper, uncut.ppf(lower), uncut.isf(upper))
        return np.where(self.sd > 0, np.clip(values, self.low, self.high), self.mean)

    @np.errstate(all="ignore")
    def density(self, values: Floats) -> Floats:
        """Of a continuous law; NaN where it has no spread."""
        inside = (values >= self.low) & (values <= self.high)
        return np.where(inside, self._uncut().pdf(values), 0) / self.mass()

    @np.errstate(all="ignore")
    def mass(self) -> Floats:
        """Within the range, from the tail that loses no digits."""
        uncut = self._uncut()
        below = uncut.cdf(self.low)
        upper, lower = uncut.sf(self.low) - uncut.sf(self.high), uncut.cdf(self.high) - below
        return np.where(below > 0.5, upper, lower)

    def _uncut(self) -> Any:
        # A config is checked without waiting for SciPy.
        from popvar.numerics import families

        mean, sd = self.mean, np.where(self.sd > 0, self.sd, np.nan)
        match self.family:
            case "normal" | "lognormal":
                return families.Normal(*self.normal_scale, self.family == "lognormal")
            case "gamma":
                return families.Gamma((mean / sd) ** 2, sd**2 / mean)
            case "uniform":
                return families.Beta(1.0, 1.0, mean - 3**0.5 * sd, mean + 3**0.5 * sd)
        share = (mean - self.low) / (self.high - self.low)
        size = (mean - self.low) * (self.high - mean) / sd**2 - 1
        return families.Beta(share * size, (1 - share) * size, self.low, self.high)


def is_given(block: Block, name: str) -> bool:
    return block.setting(name) is not None


def has_spread(block: Block, name: str) -> bool:
    """If not, rows or a range stand in for the parameter's own value."""
    return is_given(block, f"{name}_cv") or is_given(block, f"{name}_sd")


def family_of(block: Block, name: str) -> str:
    chosen = block.setting(f"{name}_distribution")
    if chosen is not None:
        return chosen if isinstance(chosen, str) else TYPES
    if is_given(block, f"{name}_cv"):
        return "lognormal"
    return "normal" if is_given(block, f"{name}_sd") else "uniform"


@np.errstate(all="ignore")
def law_of(block: Block, name: str) -> Law:
    family, zeros = family_of(block, name), np.zeros((block.size, 1))
    low, high = zeros - np.inf, zeros + np.inf
    if is_given(block, f"{name}_range"):
        low, high = np.hsplit(block.numbers(f"{name}_range"), 2)
    if family in ("lognormal", "gamma"):
        low = np.maximum(low, 0)
    if family == TYPES:
        law = Law(family, zeros, zeros, low, high, np.array(block.setting(f"{name}_distribution")))
        mean = (law.shares * law.types[:, 0]).sum(axis=1, keepdims=True)
        variance = (law.shares * (law.types[:, 0] - mean) ** 2).sum(axis=1, keepdims=True)
        return replace(law, mean=mean, sd=np.sqrt(variance))
    if not has_spread(block, name):
        mean, sd = (low + high) / 2, (high - low) / 12**0.5
    elif is_given(block, f"{name}_cv"):
        mean = block.numbers(name)[:, None]
        sd = mean * block.numbers(f"{name}_cv")[:, None]
    else:
        mean, sd = block.numbers(name)[:, None], block.numbers(f"{name}_sd")[:, None]
    # A continuation's differences may step just below a spread of 0.
    return Law(family, mean, abs(sd), low, high, np.empty((0, 2)))
