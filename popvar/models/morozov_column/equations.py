"""The equation at the nodes, for P = scale·exp(v), which cannot be negative.

Dividing by P gives ∂v/∂t = D·(v″ + v′²) + growth − grazing, which still holds at scale 0.
"""

import math

import numpy as np
from numba import types

from popvar.models.block import Block
from popvar.models.morozov_column.mesh import (
    CURVATURE,
    INTEGRAL,
    PLACE,
    SLOPE,
    TAIL,
    VECTORS,
    WEIGHT,
)
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import kernel

VECTOR, MATRIX, STACK = types.float64[::1], types.float64[:, ::1], types.float64[:, :, ::1]

R0, MIXING, GRAZING, SATURATION, MU, WATER, SHADE, CROWDING = range(8)
"""The columns of `constants`."""
RATE, GROWTH, BY_SCALE, LOCAL, SHAPE, SHARE, GRADIENT, ABOVE, EATEN = range(9)
"""The rows of `terms`. BY_SCALE is RATE's derivative by the scale, and LOCAL that by the node's
own v with light and the grazers' total held."""
TERMS = 9

ROUGHEST = 1e-3
"""The last Legendre coefficients of a resolved density are below this share of its mean."""


def constants(block: Block) -> Floats:
    """A row for each run, with depth in units of H."""
    number, depth = block.numbers, block.numbers("H")
    crowding = np.zeros(block.size) if block.setting("K") is None else 1 / number("K")
    grazing = (number("a") * number("Z0"), number("b"), number("mu"))
    light = (number("attenuation") * depth, number("shading") * depth)
    return np.column_stack([number("r0"), number("D") / depth**2, *grazing, *light, crowding])


@kernel(types.void(STACK, VECTOR, VECTOR, types.float64, types.float64, MATRIX), allocates=False)
def evaluate(mesh: Floats, c: Floats, v: Floats, r0: float, scale: float, terms: Floats) -> None:
    n, top, total = mesh.shape[1], v[0], 0.0
    for i in range(n):
        top = max(top, v[i])
        terms[RATE, i] = terms[GRADIENT, i] = terms[ABOVE, i] = 0.0
    for j in range(n):
        shape = terms[SHAPE, j] = math.exp(v[j])
        terms[SHARE, j] = math.exp(c[MU] * (v[j] - top))
        total += mesh[VECTORS, WEIGHT, j] * terms[SHARE, j]
        # Differences from the surface keep rounding small where the nodes are close.
        rise = v[j] - v[0]
        for i in range(n):
            terms[RATE, i] += mesh[CURVATURE, j, i] * rise
        for i in range(n):
            terms[GRADIENT, i] += mesh[SLOPE, j, i] * rise
        for i in range(n):
            terms[ABOVE, i] += mesh[INTEGRAL, j, i] * shape
    for i in range(n):
        shape, shade = terms[SHAPE, i], c[SHADE] * terms[ABOVE, i]
        lit = r0 * math.exp(-c[WATER] * mesh[VECTORS, PLACE, i] - shade * scale)
        growth = lit * (1 - c[CROWDING] * scale * shape)
        hunger = 1 / (1 + c[SATURATION] * scale * shape)
        terms[SHARE, i] /= total
        eaten = c[GRAZING] * terms[SHARE, i] * hunger
        by_density = shape * (eaten * c[SATURATION] * hunger - lit * c[CROWDING])
        terms[RATE, i] = c[MIXING] * (terms[RATE, i] + terms[GRADIENT, i] ** 2) + growth - eaten
        terms[GROWTH, i], terms[EATEN, i] = growth, eaten
        terms[BY_SCALE, i] = by_density - growth * shade
        terms[LOCAL, i] = by_density * scale - c[MU] * eaten


@kernel(types.void(STACK, VECTOR, types.float64, MATRIX, MATRIX), allocates=False)
def differentiate(mesh: Floats, c: Floats, scale: float, terms: Floats, columns: Floats) -> None:
    """After `evaluate`, set columns[j, i] to the derivative of node i's rate by v[j]."""
    n, mixing = mesh.shape[1], c[MIXING]
    for j in range(n):
        shade = c[SHADE] * scale * terms[SHAPE, j]
        lure = c[MU] * mesh[VECTORS, WEIGHT, j] * terms[SHARE, j]
        for i in range(n):
            columns[j, i] = (
                mixing * (mesh[CURVATURE, j, i] + 2 * terms[GRADIENT, i] * mesh[SLOPE, j, i])
                - shade * terms[GROWTH, i] * mesh[INTEGRAL, j, i]
                + lure * terms[EATEN, i]
            )
        columns[j, j] += terms[LOCAL, j]


@kernel(types.boolean(STACK, MATRIX), allocates=False)
def resolved(mesh: Floats, terms: Floats) -> bool:
    """Whether the nodes resolve where phytoplankton is, where it grows and where it is eaten."""
    for kind in range(3):
        mean = last = before = 0.0
        for i in range(mesh.shape[1]):
            rate = 1.0 if kind == 0 else terms[GROWTH if kind == 1 else EATEN, i]
            density = rate * terms[SHAPE, i]
            # At P = K growth is all rounding, so it is measured against grazing too.
            size = abs(rate) + (terms[EATEN, i] if kind == 1 else 0.0)
            mean += mesh[VECTORS, WEIGHT, i] * size * terms[SHAPE, i]
            before += mesh[VECTORS, TAIL, i] * density
            last += mesh[VECTORS, TAIL + 1, i] * density
        if not abs(before) + abs(last) <= ROUGHEST * mean:
            return False
    return True
