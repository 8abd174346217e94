"""How runs ended, as outputs."""

from collections.abc import Sequence

import numpy as np

from popvar.models.block import Outputs
from popvar.numerics.arrays import Array, Floats


def report_ends(
    out: Outputs, states: Sequence[str], runs: Array, counts: Floats, last_present: Floats
) -> None:
    out["status"], out["events"] = runs["status"], runs["events"]
    for state, count, time in zip(states, counts.T, last_present.T, strict=True):
        out[f"extinct_{state}"] = 1.0 * (count == 0)
        out[f"extinction_time_{state}"] = np.where(count == 0, time, np.nan)
