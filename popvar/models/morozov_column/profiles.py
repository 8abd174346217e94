"""From ln P at the nodes to the outputs that both analyses have."""

import math
from collections.abc import Iterator

import numpy as np
from numba import types

from popvar.models.block import Block, Outputs, groups
from popvar.models.morozov_column.equations import MATRIX, STACK, VECTOR
from popvar.models.morozov_column.mesh import BARYCENTRIC, NODE, STRETCH, VECTORS, Mesh, mesh_of
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import kernel

MOST_NUMBERS = 1 << 20
"""Bounds the Jacobians that are held at once."""


def parts(block: Block, out: Outputs) -> Iterator[tuple[Mesh, Block, Outputs]]:
    nodes = block.integers("nodes")
    for rows in groups(nodes):
        count = int(nodes[rows[0]])
        for first in range(0, len(rows), size := MOST_NUMBERS // count**2):
            some = rows[first : first + size]
            yield mesh_of(count), block.take(some), out.take(some)


def averages(mesh: Mesh, block: Block, logs: Floats) -> tuple[Floats, Floats, Floats]:
    """Mean P, the overall response and ln⟨P^μ⟩, for each row of ln P."""
    a, b, mu = (block.numbers(name)[:, None] for name in ("a", "b", "mu"))
    density, top = np.exp(logs), logs.max(axis=1, keepdims=True)
    shares = mesh.weights * np.exp(mu * (logs - top))
    total = shares.sum(axis=1)
    response = (shares * a * density / (1 + b * density)).sum(axis=1) / total
    return (mesh.weights * density).sum(axis=1), response, np.log(total) + (mu * top)[:, 0]


def report_state(mesh: Mesh, block: Block, logs: Floats, out: Outputs) -> None:
    mean, response, level = averages(mesh, block, logs)
    out["mean_P"], out["response"], out["surface_P"] = mean, response, np.exp(logs[:, 0])
    out["local_response"] = block.numbers("a") * mean / (1 + block.numbers("b") * mean)
    if "P" in out or "grazers" in out:
        depths = np.array(out.axes["depth"], dtype=float)
        by_depth = np.full((block.size, len(depths)), np.nan)
        _interpolate(mesh.operators, logs, block.numbers("H"), depths, by_depth)
        out["P"] = np.exp(by_depth)
        shares = np.exp(block.numbers("mu")[:, None] * by_depth - level[:, None])
        out["grazers"] = block.numbers("Z0")[:, None] * shares


@kernel(types.void(STACK, MATRIX, VECTOR, VECTOR, MATRIX))
def _interpolate(mesh: Floats, logs: Floats, bottoms: Floats, depths: Floats, out: Floats) -> None:
    n, bottom, reached = mesh.shape[1], 0.0, 0
    basis = np.empty((n, len(depths)))
    for run in range(len(logs)):
        if bottoms[run] != bottom:
            bottom, reached = bottoms[run], 0
            while reached < len(depths) and depths[reached] <= bottom * (1 + 1e-12):
                place = math.log1p(depths[reached] / bottom * math.expm1(STRETCH)) / STRETCH
                total = 0.0
                for j in range(n):
                    gap = place - mesh[VECTORS, NODE, j]
                    basis[j, reached] = mesh[VECTORS, BARYCENTRIC, j] / (gap if gap else 1e-100)
                    total += basis[j, reached]
                for j in range(n):
                    basis[j, reached] /= total
                reached += 1
        for k in range(reached):
            out[run, k] = 0.0
        for j in range(n):
            value = logs[run, j]
            for k in range(reached):
                out[run, k] += value * basis[j, k]
