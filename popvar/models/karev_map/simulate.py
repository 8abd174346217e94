"""N(t+1) = N·Et[f]·exp(1/N − gamma/N²), followed in logs."""

import math
import sys

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.karev_map.laws import laws_of
from popvar.models.karev_map.moments import log_mean_f, mean_and_variance
from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.simd.jit import helper, kernel

SERIES = ("N", "mean_f", "mean_a", "var_a")
LOG_LARGEST = math.log(sys.float_info.max)


def simulate(block: Block, out: Outputs) -> None:
    laws, steps = laws_of(block), block.integers("steps")
    gamma, start = block.numbers("gamma"), block.numbers("N0")
    # Runs with one law and length go together, and pay once for its moments.
    keys = np.column_stack([laws.rows, steps])
    order = np.lexsort(keys.T)
    changes = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
    bounds = np.concatenate([[0], changes, [block.size]])

    recorded = out.axes.get("step", np.empty(0, np.int64))
    series = [np.full((block.size, len(recorded) * (name in out)), np.nan) for name in SERIES]
    sizes, mean_f, mean_a, var_a = series
    log_size, floor = np.log(start), _log_threshold(laws.rows[:, 1], gamma)
    doomed_at, overflowed = np.full(block.size, np.nan), np.zeros(block.size, bool)
    _follow(
        laws.rows, laws.classes, steps, gamma, floor, order, bounds, recorded,
        log_size, doomed_at, overflowed, sizes, mean_f, mean_a, var_a,
    )  # fmt: skip
    sizes[:, :1] = start[:, None]
    for name, values in zip(SERIES, series, strict=True):
        out[name] = values
    out["final_N"] = np.exp(np.where(log_size < LOG_LARGEST, log_size, np.nan))
    out["extinct"] = ~np.isnan(doomed_at)
    out["extinction_step"] = doomed_at
    out["status"] = overflowed
    if "density" in out:
        # Only this output needs SciPy, which is slow to import.
        from popvar.models.karev_map.density import density

        snapshots = out.axes["snapshot"]
        values = density(laws, snapshots.astype(float), out.axes["a"])
        values[snapshots > steps[:, None]] = np.nan
        out["density"] = values


def _log_threshold(least: Floats, gamma: Floats) -> Floats:
    """The log of the fittest type's lower fixed point, or infinity if it has none."""
    discriminant = 1 - 4 * least * gamma
    with np.errstate(divide="ignore"):
        lower = np.log(2 * gamma / (1 + np.sqrt(np.maximum(discriminant, 0))))
    return np.where(discriminant < 0, np.inf, lower)


@helper
def _record(series: Floats, runs: Ints, sample: int, value: float) -> None:
    if series.shape[1]:
        for run in runs:
            series[run, sample] = value


@kernel(
    "void(f8[:, ::1], f8[:, ::1], i8[::1], f8[::1], f8[::1], i8[::1], i8[::1], i8[::1],"
    " f8[::1], f8[::1], b1[::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1])",
    allocates=False,
)
def _follow(
    laws: Floats,
    classes: Floats,
    steps: Ints,
    gamma: Floats,
    floor: Floats,
    order: Ints,
    bounds: Ints,
    recorded: Ints,
    log_size: Floats,
    doomed_at: Floats,
    overflowed: Mask,
    sizes: Floats,
    mean_f: Floats,
    mean_a: Floats,
    var_a: Floats,
) -> None:
    for group in range(len(bounds) - 1):
        runs = order[bounds[group] : bounds[group + 1]]
        row, last = runs[0], steps[runs[0]]
        law = (laws[row, 0], laws[row, 1], laws[row, 2], laws[row, 3])
        sample = t = 0
        while t <= last:
            log_f = log_mean_f(law, classes, float(t))
            due = sample < len(recorded) and recorded[sample] == t
            alive = False
            for run in runs:
                now = log_size[run]
                alive |= now > -math.inf
                if now < floor[run] and math.isnan(doomed_at[run]):
                    doomed_at[run] = t
                if now >= LOG_LARGEST:
                    overflowed[run] = True
                elif due and sizes.shape[1]:
                    sizes[run, sample] = math.exp(now)
                if t < last and now > -math.inf:
                    # The cap keeps 0 · infinity out when gamma is 0.
                    inverse = math.exp(min(-now, LOG_LARGEST - 1))
                    log_size[run] = now + log_f + inverse * (1 - gamma[run] * inverse)
            if due:
                _record(mean_f, runs, sample, math.exp(log_f))
                if mean_a.shape[1] or var_a.shape[1]:
                    mean, variance = mean_and_variance(law, classes, float(t))
                    _record(mean_a, runs, sample, mean)
                    _record(var_a, runs, sample, variance)
                sample += 1
            # Once every N is 0, only the steps that are recorded matter.
            t = t + 1 if alive else recorded[sample] if sample < len(recorded) else last + 1
