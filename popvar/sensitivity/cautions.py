"""Warnings about indices that should not be taken as they stand."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from popvar.sensitivity.measures import SOLVER_ERROR, Measures
from popvar.sensitivity.study import Finding, Study
from popvar.sensitivity.tables import described

WIDE = 0.1
"""Narrower intervals that overlap mean a near tie, which no `num` need settle."""
FEWEST_EFFECTIVE_DRAWS = 30
MOST_NOISE_LEFT = 0.05
MOST_NAMED = 3


def cautions(study: Study, findings: Sequence[Finding]) -> Iterator[str]:
    def named(some: Sequence[Finding]) -> str:
        more = f"; and {len(some) - MOST_NAMED:,} more" * (len(some) > MOST_NAMED)
        return "; ".join(described(study, finding) for finding in some[:MOST_NAMED]) + more

    alike = defaultdict(list)
    for output in dict.fromkeys(finding.response.output for finding in findings):
        alike[_missing(study, [f for f in findings if f.response.output == output])].append(output)
    for lack, outputs in alike.items():
        if lack:
            yield f"{', '.join(outputs)} {'have' if outputs[1:] else 'has'} {lack}"
    for why in dict.fromkeys(f.measures.why_none for f in findings if f.measures.why_none):
        some = [finding for finding in findings if finding.measures.why_none == why]
        yield f"no indices for {named(some)}, as {why}"
    findings = [finding for finding in findings if finding.measures.indices]
    if some := [f for f in findings if _shortfall(f.measures) > 1]:
        needed = study.num * max(_shortfall(finding.measures) for finding in some)
        num = 1 << math.ceil(math.log2(needed))
        yield (
            f"the intervals are too wide, or rest on too few draws, to rank the parameters for "
            f"{named(some)}; try --num {num}, or that `num` in the config"
        )
    if some := [f for f in findings if f.measures.noise_left > MOST_NOISE_LEFT]:
        left = max(finding.measures.noise_left for finding in some)
        odds = left / max(1 - left, 0.01) * (1 - MOST_NOISE_LEFT) / MOST_NOISE_LEFT
        yield (
            f"up to {left:.0%} of the variance between draws is noise for {named(some)}, and the "
            f"indices count it as the parameters'; try --set replicates="
            f"{math.ceil(study.replicates * odds)}"
        )
    if study.is_random and study.replicates == 1:
        yield (
            "the model is stochastic, and with one replicate its noise cannot be told from the "
            "parameters' effects; try --set replicates=4"
        )
    limit = 100 * SOLVER_ERROR * study.rtol
    if some := [
        f for f in findings if f.measures.relative_range < limit and not f.response.category
    ]:
        yield f"the solver's error may be much of what varies in {named(some)}; lower rtol to tell"


def _missing(study: Study, findings: Sequence[Finding]) -> str:
    """For one output, all of whose categories lack the same runs."""
    measures = [f.measures for f in findings if f.response == findings[0].response]
    if not (missing := sum(each.runs_missing for each in measures)):
        return ""
    points = study.num * len(measures)
    lost = points - sum(each.points_used for each in measures)
    outcome = "each draw has the mean of its other replicates"
    if lost:
        outcome = (
            f"the indices leave out {lost:,} of {points:,} base points, so they do not describe "
            "the whole of the ranges"
        )
    return (
        f"no value in {missing:,} of {study.runs.count:,} runs, "
        f"which failed or gave NaN or infinity; {outcome}"
    )


def _shortfall(measures: Measures) -> float:
    """How many times more points it takes to rank by total index; up to 1 if these suffice."""
    assert measures.indices
    total, low, high = measures.indices.total_order
    widths = high - low
    # A difference's interval is narrower than the two intervals laid end to end.
    is_unsettled = abs(total[:, None] - total) <= np.hypot(widths[:, None], widths) / 2
    np.fill_diagonal(is_unsettled, False)
    widest = widths[is_unsettled.any(axis=1)].max(initial=0)
    # Intervals narrow as the square root of the number of points.
    shortfall = (widest / WIDE) ** 2
    if measures.effective_draws < FEWEST_EFFECTIVE_DRAWS:
        return max(shortfall, 4 * FEWEST_EFFECTIVE_DRAWS / measures.effective_draws)
    return shortfall
