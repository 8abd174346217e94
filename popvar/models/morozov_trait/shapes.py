"""Choosing how the trait axis is cut into panels, and how many nodes each panel gets.

The profile is analytic between its corners: the ends of the range, a table's knots, and their
echoes a whole number of D away under the parabolic kernel. Panels are fixed shares of the stretches
between corners, so that with the shape held fixed the mesh moves smoothly with the parameters.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from popvar.models.block import Block, groups
from popvar.models.morozov_trait.resolution import layer_poles
from popvar.models.morozov_trait.traits import attack_zeros, knots, trait_range
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.quadrature import convergence_rate

# Each echo is two derivatives smoother than the last, so later ones need no panel edge.
ECHOES = 3
# A panel is halved if a pole would cost it more nodes than this.
MOST_FOR_POLE = 22
DEEPEST = 32
# Fewer nodes than this share of the default make a run `coarse`.
ENOUGH = 0.75

Panel = tuple[int, float, float]
"""Its stretch, and the shares of that stretch at which it starts and stops."""


@dataclass(frozen=True)
class Shape:
    corners: tuple[int, ...]
    """The columns of `corners(block)` that bound the stretches, from left to right."""
    panels: tuple[Panel, ...]
    counts: tuple[int, ...]
    """The nodes that each panel adds."""
    diffusive: bool
    """Whether k > 0. Panels then share their end nodes, and the first has one more."""
    coarse: bool = False

    @property
    def nodes(self) -> int:
        return sum(self.counts) + self.diffusive

    def with_nodes(self, nodes: int) -> "Shape":
        """The same panels with the nodes shared out in proportion, or one panel if too few."""
        coarse, total = nodes < ENOUGH * self.nodes, nodes - self.diffusive
        counts = np.diff(np.cumsum((0, *self.counts)) * total // sum(self.counts))
        if counts.min() < 1:
            return Shape((0, 1), ((0, 0.0, 1.0),), (total,), self.diffusive, coarse=True)
        return replace(self, counts=tuple(counts.tolist()), coarse=coarse)


def corners(block: Block) -> Floats:
    """(runs, corners): both ends, the knots, then the echoes, whether in the range or not."""
    sources = np.column_stack([*trait_range(block), np.tile(knots(block), (block.size, 1))])
    if block.setting("kernel") == "gaussian":
        return sources
    reach = block.numbers("D")[:, None]
    steps = [sign * step for step in range(1, ECHOES + 1) for sign in (1, -1)]
    return np.hstack([sources, *(sources + step * reach for step in steps)])


def choose_shapes(block: Block, refinement: int = 0) -> Iterator[tuple[Ints, Shape]]:
    """Each shape with the rows that take it. Every row must have a positive attack rate."""
    diffusive = block.numbers("k") > 0
    for rows in _alike(np.column_stack([diffusive, order := _corners_in_use(block)])):
        used = tuple(int(corner) for corner in order[rows[0]] if corner >= 0)
        part = block.take(rows)
        panels = dict(_panels(part, used, refinement))
        counts = np.column_stack(list(panels.values()))
        asked = (
            np.zeros(part.size, int) if part.setting("nodes") is None else part.integers("nodes")
        )
        for same in _alike(np.column_stack([asked, counts])):
            kept = {p: n for p, n in zip(panels, counts[same[0]].tolist(), strict=True) if n}
            shape = Shape(used, tuple(kept), tuple(kept.values()), bool(diffusive[rows[0]]))
            yield rows[same], shape.with_nodes(int(asked[same[0]])) if asked.any() else shape


def _alike(keys: Ints) -> Iterator[Ints]:
    order = np.lexsort(keys.T)
    yield from np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)


def _corners_in_use(block: Block) -> Ints:
    """Each run's corners from left to right, with -1 for those outside or too near another."""
    places = corners(block)
    low, high = places[:, :1], places[:, 1:2]
    inside = (places > low + 1e-5 * (high - low)) & (places < high - 1e-5 * (high - low))
    inside[:, :2] = True
    order = np.argsort(np.where(inside, places, np.inf), axis=1, kind="stable")
    keep = np.take_along_axis(inside, order, axis=1)
    echo = order >= 2 + len(knots(block))
    # A sliver of a panel would gain nothing, and make diffusion needlessly stiff.
    near = 1e-3 * np.minimum(block.numbers("D")[:, None], high - low)
    close = (np.diff(np.take_along_axis(places, order, axis=1), axis=1) < near) & keep[:, 1:]
    keep[:, 1:] &= ~(close & echo[:, 1:])
    keep[:, :-1] &= ~(close & echo[:, :-1] & ~echo[:, 1:])
    return np.where(keep, order, -1)


def _panels(block: Block, used: tuple[int, ...], refinement: int) -> Iterator[tuple[Panel, Ints]]:
    """Every panel that some run uses, with each run's count of nodes in it, which may be 0."""
    edges, reach = corners(block)[:, used], block.numbers("D")
    parabolic, diffusive = block.setting("kernel") == "parabolic", block.setting("k") > 0
    whole = (edges[:, -1] - edges[:, 0]) / reach
    found: dict[Panel, Ints] = {}

    def cover(panel: Panel, rows: Ints, poles: Array, widths: Floats, depth: int = 0) -> None:
        stretch, start, stop = panel
        rate = convergence_rate((poles[rows] - start) / (stop - start)).min(axis=1)
        for_pole = 11.5 / rate
        halve = (for_pole > MOST_FOR_POLE) & (depth < DEEPEST)
        if not halve.all():
            spanned = widths[rows] * (stop - start)
            for_kernel = 2 * spanned + (3.5 if parabolic else 2.5) * np.cbrt(spanned)
            count = np.hypot(for_kernel, np.minimum(for_pole, MOST_FOR_POLE))
            # A flat a(R) under a wide kernel still leaves the factor R to resolve.
            count = np.maximum(count, 7.5 * np.cbrt(spanned / whole[rows]))
            even = 2 * np.ceil(count / 2).astype(np.int64) + diffusive
            found.setdefault(panel, np.zeros(block.size, np.int64))[rows[~halve]] = even[~halve]
        if halve.any():
            for half in pairwise((start, (start + stop) / 2, stop)):
                cover((stretch, *half), rows[halve], poles, widths, depth + 1)

    # Wider panels would let the parabolic kernel's negative weights outweigh a steep tail, and
    # give diffusion so many nodes in a panel that rounding error shows.
    widest = 1.001 if parabolic else 14.0 if diffusive else np.inf
    for stretch, (left, right) in enumerate(pairwise(edges.T)):
        poles = _poles(block, left, right)
        if refinement:
            poles = np.column_stack([poles, layer_poles(block, refinement)])
        poles = (poles - left[:, None]) / (right - left)[:, None]
        widths = (right - left) / reach
        parts = np.maximum(np.ceil(widths / widest), 1).astype(np.int64)
        for rows in groups(parts):
            shares = np.linspace(0, 1, parts[rows[0]] + 1).tolist()
            for start, stop in pairwise(shares):
                cover((stretch, start, stop), rows, poles, widths)
    yield from sorted(found.items(), key=lambda item: item[0])


def _poles(block: Block, left: Floats, right: Floats) -> Array:
    """Where the profile is singular, or as hard to resolve as if it were."""
    low, high = trait_range(block)
    poles = attack_zeros(block, left, right)
    if block.setting("kernel") == "parabolic":
        # The kernel's kinks carry a faint copy of a pole, even of another stretch's, a distance D.
        reach = block.numbers("D")
        for side in (reach, -reach):
            source = np.clip((left + right) / 2 + side, low, high)
            echo = attack_zeros(block, *_smooth_piece(block, source)) - side[:, None]
            poles = np.column_stack([poles, _blurred(echo, 0.03 * reach)])
    if block.setting("k") == 0:
        return poles
    # Diffusion blurs the pole of 1/a, but adds a boundary layer at each end and each knot.
    layer = np.maximum(np.sqrt(block.numbers("k") / high), 1e-5 * (high - low))
    start, stop = _smooth_piece(block, (left + right) / 2)
    blurred = _blurred(poles, 0.5 * np.cbrt(layer**2 * (high - low)))
    return np.column_stack([blurred, start - 6 * layer, stop + 6 * layer])


def _smooth_piece(block: Block, growth: Floats) -> tuple[Floats, Floats]:
    """The nearest knot or end of the range on each side."""
    bends = np.concatenate([[-np.inf], knots(block), [np.inf]])
    low, high = trait_range(block)
    after = np.searchsorted(bends, np.maximum(growth, np.nextafter(low, high)))
    return np.maximum(bends[after - 1], low), np.minimum(bends[after], high)


def _blurred(poles: Array, distance: Floats) -> Array:
    return poles.real + 1j * np.maximum(np.abs(poles.imag), distance[:, None])
