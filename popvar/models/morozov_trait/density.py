"""The trait distribution ρ = z/Z on the axis that all runs share."""

import numpy as np

from popvar.models.block import Block
from popvar.models.morozov_trait.births import offspring_density
from popvar.models.morozov_trait.mesh import Mesh
from popvar.models.morozov_trait.traits import attack
from popvar.models.predator_prey.community import Community
from popvar.numerics.arrays import Floats


def density_series(mesh: Mesh, masses: Floats, axis: Floats) -> Floats:
    """From (runs, times, nodes). Interpolating the logarithm keeps tails positive and accurate."""
    total = masses.sum(axis=-1, keepdims=True)
    shares = masses / np.where(total > 0, total, np.nan)
    logs = np.log(np.maximum(shares, 1e-300) / mesh.weights[:, None])
    curve = mesh.interpolate(logs, np.clip(axis, mesh.low, mesh.high))
    return np.exp(np.minimum(curve, 700)) * _within(mesh, axis)[:, None]


def density_at_rest(
    block: Block, mesh: Mesh, community: Community, masses: Floats, axis: Floats
) -> Floats:
    """Without diffusion a·z is proportional to the births, which are known at any point."""
    if community.mixing is not None:
        return density_series(mesh, masses[:, None], axis)[:, 0]

    def profile(points: Floats) -> Floats:
        born = np.einsum("...pn,...n->...p", offspring_density(block, mesh, points), masses)
        return np.maximum(born, 0) / attack(block, points)

    total = (profile(mesh.nodes) * mesh.weights).sum(axis=1, keepdims=True)
    return profile(np.clip(axis, mesh.low, mesh.high)) / total * _within(mesh, axis)


def _within(mesh: Mesh, axis: Floats) -> Floats:
    """1 inside a run's range, give or take rounding, and NaN outside."""
    slack = 1e-12 * mesh.high
    return np.where((axis >= mesh.low - slack) & (axis <= mesh.high + slack), 1.0, np.nan)
