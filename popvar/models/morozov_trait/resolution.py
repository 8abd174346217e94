"""How large a predator outbreak a mesh can follow.

An outbreak that peaks at B thins prey by about exp(−a·B/m), and so leaves a thin layer of the least
vulnerable ones. Once that layer falls between the nodes, the trough comes out too deep.
"""

import numpy as np

from popvar.models.block import Block
from popvar.models.morozov_trait.traits import least_attack, refuges, trait_range
from popvar.numerics.arrays import Array, Floats

REFINEMENTS = 10
THINNING, THINNING_A_NODE = 10.0, 0.6
"""A cycle's period is right to about 1e-6 while the 4th node of each layer is thinned by less than
exp of the first, relative to its edge. A small mesh stands only the second for each node."""
DIFFUSIVE_THINNING = 4.0
"""The same where diffusion shapes the layer, whose error then adds up over the whole trough."""


def layer_poles(block: Block, refinement: int) -> Array:
    """Poles that grade the mesh towards the refuges, 4 times more finely at each refinement."""
    places, (low, high) = refuges(block), (end[:, None] for end in trait_range(block))
    outwards = np.where(places == low, -1, np.where(places == high, 1, 2j))
    return places + outwards * 0.3 * 4.0**-refinement * (high - low)


def largest_predator(block: Block, nodes: Floats, attack: Floats) -> Floats:
    places, (low, high) = np.sort(refuges(block)), (end[:, None] for end in trait_range(block))
    distinct = np.diff(places, prepend=-np.inf) > 0
    layers = (distinct * np.where((places == low) | (places == high), 1, 2)).sum(axis=1)
    rows, ranks = np.arange(block.size), np.minimum(4 * layers, attack.shape[1]) - 1
    node = rows, np.argsort(attack, axis=1)[rows, ranks]
    excess = np.maximum(attack[node] - least_attack(block), 1e-30)
    thinning = min(THINNING, THINNING_A_NODE * attack.shape[1])
    # Under diffusion the layer is an Airy function, which falls as exp(−⅔·√(excess·B/k)·width).
    widths = abs(places - np.broadcast_to(nodes, attack.shape)[node][:, None]).min(axis=1)
    diffusion = block.numbers("k") * (1.5 * DIFFUSIVE_THINNING / np.maximum(widths, 1e-30)) ** 2
    return np.maximum(thinning * block.numbers("m"), diffusion) / excess
