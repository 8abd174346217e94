"""The `equilibrium` analysis."""

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.morozov_column import WASHOUT
from popvar.models.morozov_column.branch import solve
from popvar.models.morozov_column.equations import constants
from popvar.models.morozov_column.profiles import parts, report_state


def equilibrium(block: Block, out: Outputs) -> None:
    for mesh, part, own in parts(block, out):
        size, n = part.size, len(mesh.weights)
        targets = np.zeros(size) if part.setting("target_P") is None else part.numbers("target_P")
        statuses = np.zeros(size, np.int64)
        logs, rates = np.full((size, n), np.nan), np.full((size, 2), np.nan)
        jacobians = np.full((size if "eig_real" in own else 0, n, n), np.nan)
        solve(mesh.operators, constants(part), targets, statuses, logs, rates, jacobians)
        own["status"], own["eq_r0"], own["washout_r0"] = statuses, rates[:, 0], rates[:, 1]
        report_state(mesh, part, logs, own)
        # With no food there is nothing to follow, so `grazers` stays NaN.
        empty = own.take(np.flatnonzero(statuses == WASHOUT))
        for name in ("mean_P", "response", "local_response", "surface_P"):
            empty[name] = 0.0
        if "P" in own:
            bottoms = part.numbers("H")[statuses == WASHOUT, None] * (1 + 1e-12)
            empty["P"] = np.where(own.axes["depth"] <= bottoms, 0.0, np.nan)
        if (found := np.flatnonzero(np.isfinite(jacobians).all(axis=(1, 2)))).size:
            own.take(found)["eig_real"] = np.linalg.eigvals(jacobians[found]).real.max(axis=1)
