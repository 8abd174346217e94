"""The three analyses: put runs on their meshes, and hand them to the predator-prey system."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.contract import Status
from popvar.models.morozov_trait import MODEL
from popvar.models.morozov_trait.density import density_at_rest, density_series
from popvar.models.morozov_trait.mesh import Mesh
from popvar.models.morozov_trait.outputs import COARSE, NONPOSITIVE_ATTACK
from popvar.models.morozov_trait.resolution import REFINEMENTS
from popvar.models.morozov_trait.shapes import choose_shapes
from popvar.models.morozov_trait.system import discretise
from popvar.models.morozov_trait.traits import attack_is_positive, least_attack
from popvar.models.predator_prey.analyses import report_equilibrium, report_regime, report_series
from popvar.models.predator_prey.community import Community, batches
from popvar.models.predator_prey.declarations import REGIMES
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.numerics.arrays import Ints, Mask


def simulate(block: Block, out: Outputs) -> None:
    _on_meshes("simulate", block, out, _simulate)


def equilibrium(block: Block, out: Outputs) -> None:
    _on_meshes("equilibrium", block, out, _equilibrium)


def regime(block: Block, out: Outputs) -> None:
    out.take(np.flatnonzero(~attack_is_positive(block)))["regime"] = REGIMES.index("no_equilibrium")
    _on_meshes("regime", block, out, _regime)


def _simulate(block: Block, mesh: Mesh, community: Community, out: Outputs) -> Mask:
    prey = predator = None
    if block.setting("Z0") is not None:
        prey = block.numbers("Z0")[:, None] * (mesh.weights / (mesh.high - mesh.low))
    if block.setting("F0") is not None:
        predator = block.numbers("F0")
    masses, unresolved = report_series(community, block, out, prey, predator)
    if "density" in out:
        out["density"] = density_series(mesh, masses, out.axes["trait"])
    return unresolved


def _equilibrium(block: Block, mesh: Mesh, community: Community, out: Outputs) -> Mask:
    found = report_equilibrium(community, out)
    _add_scalars(block, mesh, community, found, out)
    if "density" in out:
        out["density"] = density_at_rest(block, mesh, community, found.prey, out.axes["trait"])
    return np.zeros(block.size, dtype=bool)


def _regime(block: Block, mesh: Mesh, community: Community, out: Outputs) -> Mask:
    found, unresolved = report_regime(community, out)
    _add_scalars(block, mesh, community, found, out)
    return unresolved


def _add_scalars(
    block: Block, mesh: Mesh, community: Community, found: Equilibrium, out: Outputs
) -> None:
    out["mean_trait"] = (found.prey * mesh.nodes).sum(axis=1) / found.prey.sum(axis=1)
    if community.mixing is None:
        # Without diffusion the spectrum includes each trait's own death rate. The slowest belongs
        # to the least vulnerable prey, on which no node sits.
        sated = community.saturation * (community.weights * found.prey).sum(axis=1)
        slowest = -found.predator / (1 + sated) * least_attack(block)
        rows = np.flatnonzero(slowest > found.eigenvalue.real)
        leading = out.take(rows)
        leading["eig_real"], leading["eig_imag"] = slowest[rows], 0.0


def _on_meshes(
    analysis: str,
    block: Block,
    out: Outputs,
    compute: Callable[[Block, Mesh, Community, Outputs], Mask],
) -> None:
    """`compute` returns the runs whose predator outgrew the mesh, to run again on a finer one.

    If there is none, or the config chose the nodes, they are run to their end and marked `coarse`.
    """

    def mark(rows: Ints, status: Status) -> None:
        out.take(rows)["status"] = 1 + MODEL.analysis[analysis].statuses.index(status)

    pending = attack_is_positive(block)
    mark(np.flatnonzero(~pending), NONPOSITIVE_ATTACK)
    times, points = (len(out.axes.get(name, ())) for name in ("time", "trait"))
    finest = REFINEMENTS if block.setting("nodes") is None else 0
    for attempt in range(finest + 2):
        valid, pending = np.flatnonzero(pending), np.zeros(block.size, dtype=bool)
        if not valid.size:
            break
        for rows, shape in choose_shapes(block.take(valid), min(attempt, finest)):
            # In units of the mesh: the series by class, and the density with what interpolates it.
            samples = times + points + times * points // shape.nodes
            for batch in batches(len(rows), shape.nodes, samples):
                part = block.take(chosen := valid[rows[batch]])
                mesh, community = discretise(part, shape)
                if coarse := shape.coarse or attempt > finest:
                    community = replace(community, resolved=None)
                out.take(chosen)["status"] = 0
                pending[chosen] = compute(part, mesh, community, out.take(chosen))
                if coarse:
                    # Any other finding about such a run is as doubtful as its values.
                    mark(chosen, COARSE)
