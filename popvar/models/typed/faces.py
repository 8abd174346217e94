"""Where to look for equilibria: the choices of densities that are absent."""

from itertools import combinations, product

import numpy as np

from popvar.language.system import System
from popvar.numerics.arrays import Floats, Mask

MOST_FOR_ALL_FACES = 8
"""Up to this many densities, every choice of absent ones is searched."""
MOST_FOR_NEAR_FACES = 24


def face_centres(system: System, densities: Mask, sizes: Floats) -> Floats:
    """(runs, faces, states), from each run's typical `sizes`.

    A state's classes are absent together, except for clones, which can also be there alone.
    """
    if not system.classes or (system.lineages and densities.sum() <= MOST_FOR_ALL_FACES):
        return sizes[:, None] * _faces(densities)
    members = list(system.members.values())
    whole = _faces(np.array([densities[own].all() for own in members]))
    faces = np.ones((len(whole), len(densities)))
    for column, own in zip(whole.T, members, strict=True):
        faces[:, own] = column[:, None]
    faces = np.unique(np.vstack([faces * kept for kept in _clone_sets(system)]), axis=0)
    centres = sizes[:, None] * faces
    for own in (own for own in members if system.lineages and len(own) > 1):
        totals = centres[..., own].sum(axis=2, keepdims=True)
        centres[..., own] *= sizes[:, None, own].sum(axis=2, keepdims=True) / (totals + 1e-300)
    return centres


def _clone_sets(system: System) -> list[Mask]:
    """All states; and then without all but one clone, or two if there are few."""
    sets = [np.ones(len(system.states), dtype=bool)]
    for clones in system.lineages:
        for count in (1, 2)[: 1 + (len(clones) <= MOST_FOR_ALL_FACES)]:
            for kept in combinations(clones, count):
                gone = {state for clone in clones if clone not in kept for state in clone}
                sets.append(np.array([state not in gone for state in system.states]))
    return sets


def _faces(densities: Mask) -> Floats:
    """A row for each face to search, with 0 for the absent densities and 1 elsewhere."""
    count = densities.sum()
    if count <= MOST_FOR_ALL_FACES:
        own = np.array(list(product((1.0, 0.0), repeat=count)))
    else:
        # All, none and each alone; then all but one, and a chain that is cut at either end.
        kinds = [np.ones((1, count)), np.zeros((1, count)), np.eye(count)]
        if count <= MOST_FOR_NEAR_FACES:
            kinds += [1 - np.eye(count), np.tri(count)[1:-2], np.tri(count).T[2:-1]]
        own = np.vstack(kinds)
    faces = np.ones((len(own), len(densities)))
    faces[:, densities] = own
    return faces
