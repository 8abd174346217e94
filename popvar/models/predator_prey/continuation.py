"""The predator-prey system as a family for continuation, and its branches as outputs."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from popvar.models.block import Block
from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import log_flow
from popvar.models.predator_prey.equilibrium import equilibrium_densities
from popvar.models.window import Trace, Window, stability_of
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.continuation.bifurcations import Branch, Portrait
from popvar.numerics.continuation.curve_search import Box
from popvar.numerics.continuation.family import Orbiting, Systems
from popvar.numerics.continuation.one_parameter import bifurcation_diagram
from popvar.numerics.continuation.two_parameters import bifurcation_curves

Communities = Callable[[Block], Iterable[tuple[Ints, Community]]]
"""A model's rows in groups, each with its coefficients. Rows that have none are left out."""

LARGEST_AMPLITUDE = 1500.0
"""The log of equilibrium prey over prey in the trough. The predator is then near its ceiling."""


def portrait_of(window: Window, communities: Communities) -> Portrait:
    def family(values: Floats) -> Iterator[tuple[Ints, Systems]]:
        for rows, community in communities(window.block_at(values)):
            prey, predator = equilibrium_densities(community)
            if (own := np.flatnonzero(~np.isnan(predator))).size:
                yield rows[own], _systems(community.take(own), prey[own], predator[own])

    return Portrait(family, Box(window.lows, window.highs), LARGEST_AMPLITUDE)


def trace_window(window: Window, communities: Communities) -> Iterator[Trace]:
    portrait = portrait_of(window, communities)
    search = bifurcation_curves if len(window.names) == 2 else bifurcation_diagram
    for number, branch in enumerate(search(portrait), 1):
        for part in (branch, *branch.marks):
            values = portrait.box.values(part.points)
            yield Trace(part.kind, number, values, _describe(portrait, part), part.ends)


def _systems(community: Community, prey: Floats, predator: Floats) -> Systems:
    n, total = community.classes, prey.sum(axis=1)

    def orbiting() -> Orbiting:
        # Shares sum to 1, so they move at right angles to a vector of ones.
        others = np.linalg.qr(np.ones((n, 1)), mode="complete")[0].T[1:]
        rest = np.column_stack([prey / total[:, None], np.zeros((len(prey), 2))])
        flow = log_flow(community, total, predator)
        return Orbiting(flow, rest, np.pad(others, ((0, 0), (0, 2))))

    scales = np.column_stack([np.repeat(total[:, None] / n, n, axis=1), predator])
    return Systems(np.column_stack([prey, predator]), partial(_slope, community), scales, orbiting)


def _slope(community: Community, states: Array) -> Array:
    c, prey, predator = community, states[..., :-1], states[..., -1:]
    saturation, efficiency, mortality, crowding = (
        values[:, None, None] for values in (c.saturation, c.efficiency, c.mortality, c.crowding)
    )
    weighted = (c.weights[:, None] * prey).sum(axis=-1, keepdims=True)
    eaten = c.attack[:, None] * prey * predator / (1 + saturation * weighted)
    growth = (1 - crowding * prey.sum(axis=-1, keepdims=True)) * (prey @ c.births.mT) - eaten
    if c.mixing is not None:
        growth += prey @ c.mixing.mT
    gain = efficiency * eaten.sum(axis=-1, keepdims=True) - mortality * predator
    return np.concatenate([growth, gain], axis=-1)


def _describe(portrait: Portrait, branch: Branch) -> dict[str, Array]:
    points = branch.points
    prey, predator = portrait.totals(points).T
    leading, _, frequency = portrait.spectrum(points).T
    outputs = {"eq_prey": prey, "eq_predator": predator, "eig_real": leading}
    if branch.kind == "equilibrium":
        return outputs | {"stability": stability_of(leading, 1e-10)}
    if branch.amplitudes is None:
        hopf = {"frequency": frequency, "lyapunov_coefficient": portrait.first_lyapunov(points)}
        return outputs | hopf | {"period": 2 * np.pi / frequency}

    # A cycle of no amplitude is the equilibrium, and has the multipliers of a tiny turn around it.
    born = branch.amplitudes == 0
    amplitudes = np.where(born, 1e-3, branch.amplitudes)
    period, *logs = np.where(born, 0, portrait.cycles(points, amplitudes).T)
    parts = portrait.multipliers(points, amplitudes)
    parts[born, :2] = 1, 0
    size = np.hypot(parts[:, 0], parts[:, 1])
    folds = [mark.amplitudes[0] for mark in branch.marks if mark.amplitudes is not None]
    at_fold = np.isin(branch.amplitudes, folds) | (branch.kind == "fold_of_cycles")
    return outputs | {
        "period": np.where(born, 2 * np.pi / frequency, period),
        "prey_min": prey * np.exp(logs[0]),
        "prey_max": prey * np.exp(logs[1]),
        "predator_min": predator * np.exp(logs[2]),
        "predator_max": predator * np.exp(logs[3]),
        "multiplier": size,
        "floquet_real": parts[:, 0::2],
        "floquet_imag": parts[:, 1::2],
        "stability": stability_of(size - 1, np.where(at_fold, 1e-2, 1e-7)),
    }
