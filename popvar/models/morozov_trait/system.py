"""The model on a mesh: a class of prey at each node, whose mass is z times the node's weight."""

import numpy as np

from popvar.models.block import Block
from popvar.models.morozov_trait.births import offspring_density
from popvar.models.morozov_trait.mesh import Mesh, build_mesh
from popvar.models.morozov_trait.resolution import largest_predator
from popvar.models.morozov_trait.shapes import Shape
from popvar.models.morozov_trait.traits import attack
from popvar.models.predator_prey.community import Community


def discretise(block: Block, shape: Shape) -> tuple[Mesh, Community]:
    """Smooth in every parameter for one shape, as long as its corners stay in order."""
    mesh = build_mesh(block, shape)
    rates = attack(block, mesh.nodes)
    weights = np.ones_like(rates)
    if block.setting("saturation") == "weighted":
        mean = (rates * mesh.weights).sum(axis=1, keepdims=True) / (mesh.high - mesh.low)
        weights = rates / mean
    mixing = None
    if shape.diffusive:
        k = block.numbers("k")
        mixing = (k[:1] if (k == k[0]).all() else k)[:, None, None] * mesh.second_derivative()
    return mesh, Community(
        births=mesh.weights[:, :, None] * offspring_density(block, mesh, mesh.nodes),
        attack=rates,
        weights=weights,
        saturation=block.numbers("b"),
        efficiency=block.numbers("theta"),
        mortality=block.numbers("m"),
        crowding=np.zeros(block.size) if block.setting("K") is None else 1 / block.numbers("K"),
        mixing=mixing,
        resolved=largest_predator(block, mesh.nodes, rates),
    )
