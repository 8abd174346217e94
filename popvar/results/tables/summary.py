"""A screenful about a result, for people."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from popvar.results.result import Runs
from popvar.results.tables.replicates import CONFIDENCE, is_share, wilson_interval
from popvar.results.tables.rows import mean_and_sd, named

MOST_ROWS = 50
ROWS_WHEN_CUT = 20
MOST_OUTPUTS = 5
MOST_SHARES = 12


def summary_table(runs: Runs) -> str:
    """A row for each treatment, with the mean and SD of the leading outputs over replicates."""
    if not (treatments := treatment_count(runs)):
        return "This shard has no runs.\n"
    replicates = runs.count // treatments
    chosen: Sequence[int] = range(treatments)
    if treatments > MOST_ROWS:
        chosen = np.linspace(0, treatments - 1, ROWS_WHEN_CUT).round().astype(int).tolist()
    outputs = leading_outputs(runs)
    header = [name for name in runs.labels(range(0)) if name != "replicate" or runs.shard]
    rows = []
    for treatment in chosen:
        span = range(treatment * replicates, (treatment + 1) * replicates)
        labels = runs.labels(span[:1])
        row = [number_text(labels[name][0], 6) for name in header]
        rows.append(row + [_cell(runs, name, span) for name in outputs])
    lines = aligned([header + outputs, *rows])
    if replicates > 1:
        lines.append(f"Mean ± SD over {replicates:,} replicates.")
        if any(is_share(runs.result, name) for name in outputs):
            stopped = "; a run that stopped early counts as it was then" * ("status" in outputs)
            lines.append(f"Shares of runs have Wilson's {CONFIDENCE:.0%} interval{stopped}.")
    if len(rows) < treatments:
        lines.append(f"{len(rows)} evenly spaced rows of {treatments:,}; --format csv gives all.")
    return "\n".join(lines) + "\n"


def treatment_count(runs: Runs) -> int:
    return runs.count // runs.shape[-1] if "replicate" in runs.stored_axes else runs.count


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def number_text(value: object, digits: int = 4) -> str:
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "NaN"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def size_text(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"


def leading_outputs(runs: Runs) -> list[str]:
    recorded = [name for name in runs.scalars if name != "status"]
    headline = runs.result.attrs["headline"].split()
    if len(recorded) > MOST_OUTPUTS and set(headline) & set(recorded):
        recorded = [name for name in headline if name in recorded]
    shares = sum(is_share(runs.result, name) for name in recorded[:MOST_SHARES])
    shown = recorded[: max(MOST_OUTPUTS, shares)]
    return shown if shown and list(runs.tally("status")) == ["ok"] else [*shown, "status"]


def _cell(runs: Runs, name: str, span: range) -> str:
    values = named(runs, name, span)
    if len(span) == 1:
        return number_text(values[0], 7)
    if values.dtype == object:
        counts = Counter(values).most_common()
        return counts[0][0] if len(counts) == 1 else ", ".join(f"{n} {c}" for c, n in counts)
    mean, sd, count = (statistic[0] for statistic in mean_and_sd(values[None]))
    if is_share(runs.result, name):
        low, high = (number_text(float(end), 3) for end in wilson_interval(mean, count))
        text = f"{number_text(mean, 3)} [{low}, {high}]"
    else:
        text = number_text(mean) + (f" ± {number_text(sd, 2)}" if count > 1 else "")
    return f"{text} (n={count})" if 0 < count < len(span) else text
