"""The `regime` analysis."""

import numpy as np

from popvar.language.equations import with_sentinel
from popvar.language.system import System
from popvar.models.block import Block, Outputs
from popvar.models.typed.batch import batches
from popvar.models.typed.declarations import quantities
from popvar.models.typed.fate_declarations import HEIGHTS, survivor_sets
from popvar.models.typed.fates import Fates, find_fates
from popvar.numerics.arrays import Ints
from popvar.numerics.dynamics.attractors import Regime


def regime(system: System, block: Block, out: Outputs) -> None:
    for rows, batch in batches(with_sentinel(system), block):
        own, fates = out.take(rows), find_fates(batch, HEIGHTS if "orbit" in out else 1)
        own["status"], own["regime"] = fates.statuses, fates.regimes
        own["survivors"], own["orbit"] = survivor_codes(system, fates), fates.heights
        own["period"], own["peaks"], own["lyapunov"] = fates.periods, fates.peaks, fates.lyapunov
        for index, name in enumerate(quantities(system)):
            own[f"{name}_min"], own[f"{name}_max"] = fates.lows[:, index], fates.highs[:, index]
            own[f"{name}_mean"] = fates.means[:, index]


def survivor_codes(system: System, fates: Fates) -> Ints:
    """Places in `survivor_names`."""
    sets = survivor_sets(len(system.members))
    known = {members: code for code, members in enumerate(sets, 1)}
    distinct, which = np.unique(system.living(fates.alive), axis=0, return_inverse=True)
    codes = np.array([known.get(tuple(np.flatnonzero(row)), len(sets) + 1) for row in distinct])
    return np.where(fates.regimes < Regime.UNBOUNDED, codes[which.ravel()], 0)
