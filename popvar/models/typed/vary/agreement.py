"""Whether the results on two sets of nodes are the same."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from popvar.models.typed.declarations import EQUILIBRIUM_STATUSES, NOT_ISOLATED
from popvar.models.typed.fate_declarations import REGIMES
from popvar.numerics.arrays import Array, Floats, Mask

TOLERANCE = 1e-6
ON_ATTRACTORS = 1e-5
"""The attractor finder's own errors can pass TOLERANCE."""

Found = dict[str, Array]


@dataclass(frozen=True)
class Comparison:
    coarse: Found
    fine: Found
    scales: Mapping[str, Floats]
    """By quantity. Below a thousandth of its scale, its error is held to that and not to itself."""
    tolerance: Floats

    @np.errstate(all="ignore")
    def excess(self, key: str, scale: Floats, slack: Array | float = 0.0) -> Floats:
        """The differences, as multiples of what is allowed."""
        one, other = self.coarse[key], self.fine[key]
        shape = (-1, *[1] * (one.ndim - 1))
        allowed = self.tolerance.reshape(shape) * (abs(other) + 1e-3 * scale.reshape(shape))
        is_same = (one == other) | (np.isnan(one) & np.isnan(other))
        return np.where(is_same, 0, np.nan_to_num(abs(one - other) / (allowed + slack), nan=np.inf))

    def differs(self, key: str, scale: Floats, slack: Array | float = 0.0) -> Mask:
        return self.excess(key, scale, slack) > 1

    def final_excess(self) -> Floats:
        return np.max([self.excess(f"final_{name}", x) for name, x in self.scales.items()], axis=0)

    def are_equal(self, *keys: str) -> Mask:
        return self._none(self.coarse[key] != self.fine[key] for key in ("status", *keys))

    def are_near(self, *patterns: str, slack: Mapping[str, Floats] | None = None) -> Mask:
        """Each pattern makes the name of an output from that of a quantity."""
        return self._none(
            self.differs(key, scale, (slack or {}).get(key, 0.0))
            for name, scale in self.scales.items()
            for pattern in patterns
            if (key := pattern.format(name)) in self.fine
        )

    def _none(self, faults: Iterable[Mask]) -> Mask:
        return np.asarray(~np.any([x.reshape(len(x), -1).any(axis=1) for x in faults], axis=0))

    def courses(self, nudged: Found | None = None) -> Mask:
        """In chaos any two runs diverge, so they may differ as a `nudged` start does."""
        slack = {}
        for name in self.scales if nudged else ():
            for key in (key for key in (name, f"final_{name}") if nudged and key in nudged):
                gaps = 10 * np.nan_to_num(abs((nudged or {})[key] - self.fine[key]))
                slack[key] = np.maximum.accumulate(gaps, axis=1) if key == name else gaps
        return self.are_equal() & self.are_near("{}", "final_{}", slack=slack)

    def agreed_times(self) -> Mask | None:
        """(runs, times): up to the first difference."""
        faults = [self.differs(n, scale) for n, scale in self.scales.items() if n in self.fine]
        return ~np.logical_or.accumulate(np.any(faults, axis=0), axis=1) if faults else None

    def equilibria(self, is_map: bool) -> tuple[Mask, Mask]:
        """Those that agree; and those of them whose leading eigenvalue is just the slowest node's.

        Individuals that keep their values add a continuum of real eigenvalues, their death rates.
        """
        one, other = (x["eig_real"] + 1j * x["eig_imag"] for x in (self.coarse, self.fine))
        gap, size = np.nan_to_num(abs(one - other)), np.nan_to_num(abs(other))
        signs = [np.sign(abs(x) - 1 if is_map else x.real) for x in (one, other)]
        is_real = (one.imag == 0) & (other.imag == 0)
        is_edge = is_real & (signs[0] == signs[1]) & (gap > 1e-4 * size + 1e-9)
        is_near = gap <= 10 * self.tolerance * size + 1e-9
        # Each run has its own point of a continuum.
        is_any = self.fine["status"] == 1 + EQUILIBRIUM_STATUSES.index(NOT_ISOLATED)
        agree = self.are_equal() & (is_any | (self.are_near("eq_{}") & (is_near | is_edge)))
        return agree, agree & is_edge

    def fates(self, first_regime: int) -> tuple[Mask, Mask]:
        """Those that agree; and those of them with irregular motion, which is only sampled."""
        is_irregular = self.fine["regime"] - first_regime > REGIMES.index("cycle")
        slack = {}
        for name in self.scales:
            size = np.fmax(
                abs(mean := self.fine[f"{name}_mean"]), self.fine.get(f"{name}_max", mean)
            )
            for end in ("min", "max", "mean"):
                slack[f"{name}_{end}"] = np.where(is_irregular, np.inf, ON_ATTRACTORS * size)
        agree = self.are_equal("regime", "survivors")
        agree &= self.are_near("{}_min", "{}_max", "{}_mean", slack=slack)
        if "period" in self.fine:
            period = self.fine["period"]
            agree &= ~self.differs("period", period, ON_ATTRACTORS * period)
        return agree, agree & is_irregular.reshape(len(agree), -1).any(axis=1)
