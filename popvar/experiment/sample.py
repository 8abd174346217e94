"""A sampled design: parameters that take a new value in each draw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from popvar.experiment.designs import DESIGNS, SALTELLI, Points
from popvar.experiment.values import Target
from popvar.inputs.mistakes import Place
from popvar.numerics.arrays import Floats, Ints

DRAW = "draw"
INDEX_COLUMNS = (
    *("output", "parameter"),
    *("first_order", "first_order_low", "first_order_high"),
    *("total_order", "total_order_low", "total_order_high"),
    *("output_mean", "output_sd", "noise_share", "points_used", "runs_missing"),
)
"""Of the table of Sobol indices. They follow the sweep's axes, which may not have these names."""


@dataclass(frozen=True, eq=False)
class Sampled:
    """A parameter or list element, and its distribution."""

    target: Target
    place: Place
    spec: Mapping[str, Any]
    """As the resolved config writes it."""

    @property
    def name(self) -> str:
        return self.target.name

    @property
    def is_whole(self) -> bool:
        return self.target.kind.scalar is int

    def quantiles(self, shares: Floats) -> Floats:
        low, high = self.spec.get("from", -math.inf), self.spec.get("to", math.inf)
        # Each whole number stands for all that round to it, the two at the ends too.
        ends = np.array([low - 0.5 * self.is_whole, high + 0.5 * self.is_whole])
        is_log = "log" in self.spec
        with np.errstate(all="ignore"):
            if is_log:
                ends = np.log(ends.clip(min=0))
            if "mean" in self.spec:
                values = self._normal(shares, ends)
            else:
                values = ends[0] * (1 - shares) + ends[1] * shares
            values = np.exp(values) if is_log else values
        # Adding 0.0 turns -0.0 into 0.0, as for a value that is typed.
        return (np.rint(values) if self.is_whole else values).clip(low, high) + 0.0

    def _normal(self, shares: Floats, ends: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        mean, sd = self.spec["mean"], self.spec["sd"]
        if "log" in self.spec:
            variance = np.log1p(np.square(sd / mean))
            mean, sd = np.log(mean) - variance / 2, np.sqrt(variance)
        first, last = ndtr((ends - mean) / sd)
        return mean + sd * ndtri(first + (last - first) * shares)


@dataclass(frozen=True, eq=False)
class Sample:
    design: str
    num: int
    params: tuple[Sampled, ...]
    seed: int
    place: Place
    """Of `num`."""

    def __len__(self) -> int:
        return self.num * (len(self.params) + 2 if self.gives_indices else 1)

    @property
    def gives_indices(self) -> bool:
        return self.design == SALTELLI

    @property
    def spec(self) -> dict[str, Any]:
        params = {param.name: dict(param.spec) for param in self.params}
        return {"design": self.design, "num": self.num, "params": params}

    @property
    def fingerprint(self) -> list[list[float]]:
        """Some of its points, since another version of SciPy might scramble them otherwise."""
        draws = np.array([0, len(self) // 2, len(self) - 1])
        return [self._points(param.name, draws).tolist() for param in self.params]

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.design not in ("sobol", SALTELLI) or self.num.bit_count() == 1:
            return ()
        below = 1 << (self.num.bit_length() - 1)
        return (
            f"{self.place}: num is {self.num:,}, which is no power of two. Sobol points cover the "
            f"ranges evenly only in sets of such a size, so {below:,} may be as accurate, and "
            f"{2 * below:,} more so",
        )

    def values(self, param: Sampled, draws: Ints) -> Floats:
        return param.quantiles(self._points(param.name, draws))

    def columns(self, draws: Ints) -> dict[str, Floats]:
        # Replicates repeat each draw.
        distinct, which = np.unique(draws, return_inverse=True)
        return {param.name: self.values(param, distinct)[which] for param in self.params}

    @cached_property
    def _points(self) -> Points:
        return DESIGNS[self.design]([param.name for param in self.params], self.num, self.seed)
