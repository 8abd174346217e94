"""The three analyses: put runs on their meshes, and hand them to the predator-prey system."""

from collections.abc import Iterator

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.contract import Status
from popvar.models.morozov_trait import MODEL
from popvar.models.morozov_trait.density import density_at_rest, density_series
from popvar.models.morozov_trait.mesh import Mesh
from popvar.models.morozov_trait.outputs import COARSE, NONPOSITIVE_ATTACK
from popvar.models.morozov_trait.shapes import choose_shapes
from popvar.models.morozov_trait.system import discretise
from popvar.models.morozov_trait.traits import attack_is_positive, least_attack
from popvar.models.predator_prey.analyses import report_equilibrium, report_regime, report_series
from popvar.models.predator_prey.community import Community, batches
from popvar.models.predator_prey.continuation import trace_window
from popvar.models.predator_prey.declarations import REGIMES
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Ints


def simulate(block: Block, out: Outputs) -> None:
    for part, into, mesh, community in _on_meshes("simulate", block, out):
        prey = predator = None
        if part.setting("Z0") is not None:
            prey = part.numbers("Z0")[:, None] * (mesh.weights / (mesh.high - mesh.low))
        if part.setting("F0") is not None:
            predator = part.numbers("F0")
        masses = report_series(community, part, into, prey, predator, "density" in out)
        if masses is not None:
            into["density"] = density_series(mesh, masses, out.axes["trait"])


def equilibrium(block: Block, out: Outputs) -> None:
    for part, into, mesh, community in _on_meshes("equilibrium", block, out):
        found = report_equilibrium(community, into)
        _add_scalars(part, mesh, community, found, into)
        if "density" in out:
            into["density"] = density_at_rest(part, mesh, community, found.prey, out.axes["trait"])


def regime(block: Block, out: Outputs) -> None:
    out.take(np.flatnonzero(~attack_is_positive(block)))["regime"] = REGIMES.index("no_equilibrium")
    for part, into, mesh, community in _on_meshes("regime", block, out):
        _add_scalars(part, mesh, community, report_regime(community, into), into)


def continuation(window: Window) -> Iterator[Trace]:
    return trace_window(window, _communities)


def _communities(block: Block) -> Iterator[tuple[Ints, Community]]:
    if (valid := np.flatnonzero(attack_is_positive(block))).size:
        for rows, shape in choose_shapes(block.take(valid)):
            for batch in batches(len(rows), shape.nodes, shape.nodes):
                yield valid[rows[batch]], discretise(block.take(valid[rows[batch]]), shape)[1]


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
    analysis: str, block: Block, out: Outputs
) -> Iterator[tuple[Block, Outputs, Mesh, Community]]:
    """Batches of the runs that can be computed. It sets the model's own statuses as it goes."""

    def code(status: Status) -> int:
        return 1 + MODEL.analysis[analysis].statuses.index(status)

    positive = attack_is_positive(block)
    out.take(np.flatnonzero(~positive))["status"] = code(NONPOSITIVE_ATTACK)
    if not (valid := np.flatnonzero(positive)).size:
        return
    times, points = (len(out.axes.get(name, ())) for name in ("time", "trait"))
    for rows, shape in choose_shapes(block.take(valid)):
        # In units of the mesh: the series by class, and the density with what interpolates it.
        samples = times + points + times * points // shape.nodes
        for batch in batches(len(rows), shape.nodes, samples):
            part, into = block.take(chosen := valid[rows[batch]]), out.take(chosen)
            yield part, into, *discretise(part, shape)
            if shape.coarse:
                # Any other finding about such a run is as doubtful as its values.
                into["status"] = code(COARSE)
