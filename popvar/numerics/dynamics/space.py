"""How far apart states are, and in which directions they can move."""

from dataclasses import dataclass, replace

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask

TINY = 1e-290


@dataclass(frozen=True)
class Space:
    """All but `logarithmic` have a row for each state that the methods are given.

    A vector is *scaled* if each variable is in units of its offset plus its size.
    """

    logarithmic: Mask
    """The variables that are the logarithms of densities."""
    offsets: Floats
    held: Mask
    """The variables that neither move nor count in a distance, such as absent species."""
    laws: Floats
    """(rows, laws, variables): the weights of sums of the densities that never change."""
    totals: Floats
    """(rows, laws): those sums."""

    @classmethod
    def new(
        cls,
        states: Floats,
        offsets: Floats,
        logarithmic: Mask | None = None,
        held: Mask | None = None,
        laws: Floats | None = None,
    ) -> "Space":
        """`offsets` and `laws` may be the same for all rows."""
        rows, size = states.shape
        logarithmic = np.zeros(size, dtype=bool) if logarithmic is None else logarithmic
        held = np.zeros(states.shape, dtype=bool) if held is None else held
        laws = np.empty((0, size)) if laws is None else laws
        laws = np.broadcast_to(laws, (rows, *laws.shape[-2:]))
        space = cls(logarithmic, offsets + np.zeros(states.shape), held, laws, np.empty((rows, 0)))
        return replace(space, totals=(laws * space.densities(states)[:, None]).sum(axis=-1))

    def take(self, rows: Ints | Mask) -> "Space":
        laws = self.laws[rows], self.totals[rows]
        return Space(self.logarithmic, self.offsets[rows], self.held[rows], *laws)

    def densities(self, states: Floats) -> Floats:
        return np.exp(states, out=states.copy(), where=self.logarithmic)

    def scales(self, states: Floats) -> Floats:
        return self.offsets + abs(states) + TINY

    def weights(self, states: Floats) -> Floats:
        """What scales a vector, and leaves the held variables out."""
        return ~self.held / self.scales(states)

    def distance(self, states: Floats, others: Floats) -> Floats:
        return length((others - states) * self.weights(states))

    def project(self, states: Floats, scaled: Floats) -> Floats:
        """The part of each scaled vector that changes no held variable and no conserved sum."""
        return without(scaled * ~self.held, self.normals(states)[0])

    def move(self, states: Floats, scaled: Floats) -> Floats:
        return self.restored(states + scaled * ~self.held * self.scales(states))

    def restored(self, states: Floats) -> Floats:
        """Steps keep a linear law exactly, but one that involves logarithms has to be mended."""
        for _ in range(3 if self.laws[:, :, self.logarithmic].any() else 0):
            normals, excess = self.normals(states)
            states = states - (normals * excess[:, :, None]).sum(axis=1) * self.scales(states)
        return states

    def normals(self, states: Floats) -> tuple[Floats, Floats]:
        """Orthonormal scaled directions that change the sums, and how far along each a state is.

        A law that the others imply, or whose variables are all held, gives zeros.
        """
        if not self.totals.shape[1]:
            return self.laws, self.totals
        densities = self.densities(states)
        rates = np.where(self.logarithmic, densities, 1) * self.scales(states) * ~self.held
        normals = self.laws * rates[:, None]
        excess = dot(self.laws, densities[:, None]) - self.totals
        for law in range(excess.shape[1]):
            own, before = normals[:, law], length(normals[:, law])
            for earlier in range(law):
                overlap = dot(own, normals[:, earlier])
                own -= overlap[:, None] * normals[:, earlier]
                excess[:, law] -= overlap * excess[:, earlier]
            norm = np.sqrt(dot(own, own))
            factor = (norm > 1e-12 * before) / (norm + TINY)
            own *= factor[:, None]
            excess[:, law] *= factor
        return normals, excess


def length(scaled: Floats) -> Floats:
    """The largest component in size."""
    # Reducing over a short last axis is many times slower.
    return np.maximum.reduce(np.abs(scaled.T, order="C")).T


def dot(one: Floats, other: Floats) -> Floats:
    return np.einsum("...i,...i", one, other)


def without(vectors: Floats, basis: Floats) -> Floats:
    """Each vector less its part along its own orthonormal rows of `basis`."""
    for row in range(basis.shape[1]):
        vectors = vectors - dot(vectors, basis[:, row])[:, None] * basis[:, row]
    return vectors


def any_direction(size: int, number: Ints | int = 0) -> Floats:
    """A vector that no symmetry of a model singles out; another for each `number`."""
    turns = np.sqrt(2) * np.arange(1, size + 1) ** 2 + np.sqrt(3) * np.asarray(number)[..., None]
    share = turns % 1 - 0.5
    return share + np.copysign(0.5, share)
