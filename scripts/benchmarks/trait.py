"""The trait model to t = 1000, final state only, against heyoka on the same birth matrix."""

from functools import partial

import numpy as np
from benchmarks.race import race
from benchmarks.workloads import FINAL_STATE, Systems, Workload

from popvar.models.block import Block
from popvar.models.morozov_trait import MODEL
from popvar.models.morozov_trait.shapes import choose_shapes
from popvar.models.morozov_trait.system import discretise
from popvar.numerics.arrays import Floats

START = {"Z0": 0.7, "F0": 1.5}
# Narrow enough in delta_a that every cell takes the same nodes by default.
WINDOW = {"delta_a": (-0.4, -0.2), "b": (0, 0.02)}


def main(nodes: int | None = None) -> None:
    params = {**START, **FINAL_STATE} | ({"nodes": nodes} if nodes else {})
    workload = Workload(MODEL.name, params, WINDOW, partial(_systems, nodes))
    count = f"{len(workload.cells(2).births)} nodes{'' if nodes else ', the default'}"
    print(f"The trait model on {count}, to t = 1000, one core, error 1e-6")
    race(workload, side=200, peer_side=100)


def _systems(nodes: int | None, delta_a: Floats, b: Floats) -> Systems:
    values, columns = {**MODEL.defaults, "nodes": nodes}, {"delta_a": delta_a, "b": b}
    block = Block(len(b), values, columns, lambda: np.zeros(len(b), np.uint64))
    shape, *others = {shape for _, shape in choose_shapes(block)}
    if others:
        raise SystemExit("the cells differ in their nodes, but heyoka needs one birth matrix")
    mesh, community = discretise(block, shape)
    (births,), (weights,) = community.births, mesh.weights
    start = np.append(START["Z0"] * weights / weights.sum(), START["F0"])
    return Systems(births, community.attack, b, False, values["theta"], values["m"], start)
