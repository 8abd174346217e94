"""The critical eigenvector and the first Lyapunov coefficient at Hopf points.

With A q = iω q, pᵀA = iω pᵀ, pᵀq = 1, and second and third derivatives B and C, the coefficient is

    Re pᵀ[C(q, q, q̄) − 2 B(q, A⁻¹ B(q, q̄)) + B(q̄, (2iω − A)⁻¹ B(q, q))] / 2ω.

B and C are differences, of sixth order, of the exact Jacobian along the parts of q.
"""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.continuation.orbits import OrbitEquations
from popvar.numerics.dynamics.equilibria import solve_each

STEP = 0.01
OFFSETS = np.arange(-3, 4)
FIRST = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60
SECOND = np.array([2, -27, 270, -490, 270, -27, 2]) / 180


@dataclass(frozen=True)
class HopfPoints:
    frequencies: Floats
    vectors: Array
    """q, in all the variables. Its largest scaled component among the shown is real, and 1."""
    coefficients: Floats
    """For that q. They grow as its size squared."""
    noise: Floats
    """A coefficient that may be all error."""


@np.errstate(all="ignore")
def critical_vectors(equations: OrbitEquations, places: Floats) -> tuple[Floats, Array]:
    """The frequency and q of the pair that is nearest to neutral; a frequency of 0 without one."""
    form, rows = equations.form, np.arange(len(places))
    matrices = equations.scaled_blocks(equations.systems(places), places)[:, 0]
    values, vectors = np.linalg.eig(np.nan_to_num(matrices))
    pair = np.where(values.imag > 0, abs(values.real), np.inf).argmin(axis=1)
    whole = np.zeros((len(rows), len(form.absent)), dtype=complex)
    whole[:, form.free] = vectors[rows, :, pair]
    shown = whole[:, form.shown]
    whole /= shown[rows, abs(shown).argmax(axis=1), None]
    return values[rows, pair].imag, whole * form.scales(equations.split(places)[0][:, 0])


@np.errstate(all="ignore")
def hopf_points(equations: OrbitEquations, places: Floats) -> HopfPoints:
    form, rows, systems = equations.form, np.arange(len(places)), equations.systems(places)
    states, free = equations.split(places)[0], form.free
    scales, (frequencies, whole) = form.scales(states)[:, 0], critical_vectors(equations, places)
    q, matrices = (whole / scales)[:, free], equations.scaled_blocks(systems, places)[:, 0]
    matrices = np.nan_to_num(matrices)
    values, vectors = np.linalg.eig(matrices.mT)
    p = vectors[rows, :, abs(values - 1j * frequencies[:, None]).argmin(axis=1)]
    p = p / (p * q).sum(axis=1, keepdims=True)

    # The Jacobian along each part of q, with the same pull towards the sums as at the point.
    parts = np.stack([whole.real, whole.imag], axis=1)
    offsets = STEP * OFFSETS[:, None] * parts[:, :, None]
    nearby = states + offsets.reshape(len(places), -1, scales.shape[1])
    blocks, own = equations.blocks(systems, nearby, places[:, :0], True), scales[:, None, free]
    if systems.totals.shape[1]:
        gradients, middle = equations.sums(systems, nearby)[0], np.s_[:, 3:4]
        blocks = blocks - equations.pull(gradients[middle], own, blocks[middle]) @ gradients
    blocks = (blocks * own[:, :, None] / own[..., None]).reshape(len(rows), 2, 7, len(free), -1)
    first = np.einsum("k,rpkij->prij", FIRST / STEP, blocks)
    along = first[0] + 1j * first[1]
    third = np.einsum("k,rpkij->rij", SECOND / STEP**2, blocks)

    def times(matrices: Array, vectors: Array) -> Array:
        return (matrices @ vectors[..., None])[..., 0]

    shift = solve_each(-matrices, times(along, q.conj()).real)
    doubled = 2j * frequencies[:, None, None] * np.eye(len(free)) - matrices
    overtone = solve_each(doubled, times(along, q))
    terms = p * np.array([times(third, q), 2 * times(along, shift), times(along.conj(), overtone)])
    coefficients = terms.sum(axis=(0, 2)).real / (2 * frequencies)
    noise = 1e-7 * abs(terms).sum(axis=(0, 2)) + 1e-11 * abs(matrices).max(axis=(1, 2))
    return HopfPoints(frequencies, whole, coefficients, noise / (2 * frequencies))
