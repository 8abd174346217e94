"""The birth integral of Eq. 1 as a matrix."""

import numpy as np

from popvar.models.block import Block
from popvar.models.morozov_trait.mesh import Mesh
from popvar.numerics.arrays import Floats
from popvar.numerics.quadrature import gauss


def offspring_density(block: Block, mesh: Mesh, points: Floats) -> Floats:
    """(runs or 1, points, nodes): births per unit of R at each point, from a node's unit mass."""
    printed = block.setting("normalize") == "printed"
    if block.setting("kernel") == "gaussian":
        kernel, area = _gaussian(mesh, points), _gaussian_area
    else:
        kernel, area = _parabolic(mesh, points), _parabolic_area
    total = area(mesh, points)[:, :, None] if printed else area(mesh, mesh.nodes)[:, None]
    return kernel / total * mesh.nodes[:, None]


def _gaussian(mesh: Mesh, points: Floats) -> Floats:
    distance = (points[:, :, None] - mesh.nodes[:, None]) / mesh.reach[:, :, None]
    # The floor keeps subnormal numbers, which are slow, out of the matrix.
    return np.where(np.abs(distance) < 25, np.exp(-np.minimum(distance * distance, 625)), 0.0)


def _gaussian_area(mesh: Mesh, points: Floats) -> Floats:
    """By the mesh's own rule, whose error then largely cancels that of the birth integral."""
    return np.maximum((_gaussian(mesh, points) * mesh.weights[:, None]).sum(axis=-1), 1e-300)


def _parabolic(mesh: Mesh, points: Floats) -> Floats:
    """The kernel's kinks move with the point, so integrate it against each node's polynomial."""
    kernel = np.zeros((len(mesh.nodes), points.shape[1], mesh.nodes.shape[1]))
    for element in mesh.elements:
        centre, reach = (points - element.left) / element.width, mesh.reach / element.width
        start, stop = np.clip(centre - reach, 0, 1), np.clip(centre + reach, 0, 1)
        exact = gauss(len(element.rule.nodes) // 2 + 2)
        for node, weight in zip(exact.nodes, exact.weights, strict=True):
            parent = start + (stop - start) * node
            share = weight * (stop - start) * element.width * (1 - ((parent - centre) / reach) ** 2)
            kernel[:, :, element.columns] += share[:, :, None] * element.rule.basis(parent)
    return kernel / mesh.weights[:, None]


def _parabolic_area(mesh: Mesh, points: Floats) -> Floats:
    below = np.minimum((points - mesh.low) / mesh.reach, 1)
    above = np.minimum((mesh.high - points) / mesh.reach, 1)
    return mesh.reach * (below * (1 - below * below / 3) + above * (1 - above * above / 3))
