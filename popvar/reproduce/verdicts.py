"""Judging claims and conclusions by what the models give."""

import statistics
from collections.abc import Mapping, Sequence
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
    is_inferred: bool = False

    @property
    def agreement(self) -> str:
        published, slack = self.claim.published, self.claim.tolerance or 0
        if isinstance(published, bool):
            return "agrees" if self.ours == published else "differs"
        low, high = published if isinstance(published, tuple) else (published, published)
        return "agrees" if low - slack <= self.ours <= high + slack else "differs"

    @property
    def verdict(self) -> str:
        if self.is_inferred and self.claim.chosen_on:
            return f"{self.agreement}, chosen on it"
        rests = self.claim.assumed or self.is_inferred
        return f"{self.agreement}, on an assumption" if rests else self.agreement

    @property
    def relative_error(self) -> float | None:
        """From the published number, or the nearer end of its range. None for words or for 0."""
        published = self.claim.published
        if isinstance(published, bool) or published == 0:
            return None
        low, high = published if isinstance(published, tuple) else (published, published)
        nearest = min(max(self.ours, low), high)
        return abs(self.ours / nearest - 1) if np.isfinite(self.ours) else np.inf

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


def judge(claim: Claim, results: Mapping[str, Result], *, is_inferred: bool = False) -> Finding:
    claim = claim.as_inferred() if is_inferred else claim
    value = np.asarray(evaluate(claim.ours, results))
    is_truth = claim.is_in_words
    if value.size != 1 or (value.dtype == bool) != is_truth:
        wanted = "truth value" if is_truth else "number"
        raise ValueError(f"it gives {value.dtype} of shape {value.shape}, not one {wanted}")
    return Finding(claim, value.item() if is_truth else float(value.item()), is_inferred)


def agreeing(findings: Sequence[Finding]) -> int:
    return sum(finding.agreement == "agrees" for finding in findings)


def standing(findings: Sequence[Finding]) -> str:
    """Of a conclusion, by the claims that test it."""
    count = agreeing(findings)
    word = "holds" if count == len(findings) else "holds in part" if count else "does not hold"
    return f"{word} ({count} of {len(findings)})"


def score(findings: Sequence[Finding]) -> str:
    errors = [error for finding in findings if (error := finding.relative_error) is not None]
    median = f" (median error {statistics.median(errors):.1%})" if errors else ""
    return f"{agreeing(findings)} of {len(findings)}{median}"


def _text(value: float | bool, digits: int) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else number_text(value, digits)
