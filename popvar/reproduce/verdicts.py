"""Judging a claim by what the models give."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popvar.reproduce.expressions import evaluate
from popvar.reproduce.paper import Claim
from popvar.results.result import Result
from popvar.results.tables.summary import number_text


@dataclass(frozen=True)
class Finding:
    claim: Claim
    ours: float | bool

    @property
    def agreement(self) -> str:
        published, slack = self.claim.published, self.claim.tolerance or 0
        if isinstance(published, bool):
            return "agrees" if self.ours == published else "differs"
        low, high = published if isinstance(published, tuple) else (published, published)
        return "agrees" if low - slack <= self.ours <= high + slack else "differs"

    @property
    def verdict(self) -> str:
        return f"{self.agreement}, on an assumption" if self.claim.assumed else self.agreement

    @property
    def changed(self) -> bool:
        return self.agreement != self.claim.recorded

    @property
    def reason(self) -> str:
        claim = self.claim
        parts = [
            claim.reason,
            claim.assumed and f"Rests on an assumed or fitted value: {claim.assumed}",
            claim.basis and f"Tolerance: {claim.basis}",
        ]
        return " ".join(f"{part.strip().removesuffix('.')}." for part in parts if part)

    @property
    def published_text(self) -> str:
        published, tolerance = self.claim.published, self.claim.tolerance
        parts = published if isinstance(published, tuple) else (published,)
        margin = f" ± {number_text(tolerance, 2)}" if tolerance else ""
        return " to ".join(_text(part, 6) for part in parts) + margin

    @property
    def ours_text(self) -> str:
        return _text(self.ours, 4)


def judge(claim: Claim, results: Mapping[str, Result]) -> Finding:
    value = np.asarray(evaluate(claim.ours, results))
    is_truth = isinstance(claim.published, bool)
    if value.size != 1 or (value.dtype == bool) != is_truth:
        wanted = "truth value" if is_truth else "number"
        raise ValueError(f"it gives {value.dtype} of shape {value.shape}, not one {wanted}")
    return Finding(claim, value.item() if is_truth else float(value.item()))


def _text(value: float | bool, digits: int) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else number_text(value, digits)
