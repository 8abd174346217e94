"""Equilibria and attractors on a coarse grid, which seed branches and show if one is missed."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby, pairwise

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.box import Box
from popvar.numerics.continuation.branches import Line, Seed
from popvar.numerics.continuation.corrector import FREE
from popvar.numerics.continuation.family import Family, Form
from popvar.numerics.continuation.orbits import OrbitEquations
from popvar.numerics.continuation.rings import cycles_around
from popvar.numerics.continuation.switching import at_fixed_parameters, count_peaks, through
from popvar.numerics.dynamics.attractors import Regime

INSET = 1e-3
"""The grid keeps off the window's edges, since many a model degenerates where a parameter is 0."""
STARTS = 6
LONGEST_MAP_CYCLE = 16


@dataclass(frozen=True)
class Fate:
    regime: Regime
    form: Form
    state: Floats
    period: float

    @property
    def label(self) -> Hashable:
        return self.regime, self.form.face * (self.regime is not Regime.UNBOUNDED)


@dataclass(frozen=True)
class Border:
    """Two regimes that meet where no branch says why."""

    fates: tuple[Fate, Fate]
    places: Floats
    """The parameters' values between each pair of cells that has them."""


def fitted_box(family: Family, lows: Floats, highs: Floats) -> Box:
    """In a wide window that reaches 0, all that happens may do so very near 0."""
    box, details = Box(lows, highs), np.full(len(lows), np.inf)
    for axis in np.flatnonzero((lows <= 0) & (highs >= 0)):
        sizes = 0.02 * (highs - lows)[axis] * 10 ** (-np.arange(13) / 2)
        across = np.array([0.21, 0.53, 0.84][: 3 if len(lows) > 1 else 1])
        values = np.repeat(box.values(across[:, None] + 0 * lows), len(sizes), axis=0)
        values[:, axis] = np.tile(sizes, len(across)) * (1 if highs[axis] >= -lows[axis] else -1)
        labels = np.reshape(_Equilibria(family, values).labels, (len(across), -1))
        changes = np.where(labels[:, 1:] != labels[:, :-1], sizes[1:], np.inf).min(axis=1)
        details[axis] = 0.3 * np.sort(changes)[len(across) // 2]
    return Box(lows, highs, details)


class _Equilibria:
    """At rows of parameter values. Two rows have the same label if theirs are alike."""

    @np.errstate(all="ignore")
    def __init__(self, family: Family, values: Floats) -> None:
        self.states: dict[int, list[tuple[Form, Floats]]] = defaultdict(list)
        kinds: list[list[tuple[bytes, int, int]]] = [[] for _ in values]
        box = Box(values.min(axis=0), values.max(axis=0))
        for found in family.equilibria(values):
            own = OrbitEquations(family, box, found.form)
            systems = family.systems(found.form, values[found.rows])
            places = own.join(np.zeros(1), found.states[:, None])
            inside, outside = own.spectrum(systems, places), own.invasions(systems, places)
            noise = own.noise(inside)[:, None]
            counts = [
                (spectra.growth(v, family.discrete) > noise).sum(1) for v in (inside, outside)
            ]
            for row, state, *unstable in zip(
                found.rows.tolist(), found.states, *counts, strict=True
            ):
                self.states[row].append((found.form, state))
                kinds[row].append((found.form.face, *unstable))
        numbers: dict[Hashable, int] = {}
        self.labels = np.array([numbers.setdefault(tuple(sorted(k)), len(numbers)) for k in kinds])


class Survey:
    """Cells are numbered in C order. Attractors are sought in every other cell along each axis."""

    def __init__(self, family: Family, box: Box) -> None:
        self.family, self.box, self.axes = family, box, len(box.lows)
        middle = family.equilibria(box.values(np.linspace(0.1, 0.9, 5)[:, None] + 0 * box.lows))
        size = max((len(found.form.absent) for found in middle), default=1)
        effort = min(1.0, 10 / size) ** 0.6
        self.side = 4 * max(round((16 if self.axes == 1 else 8) * effort), 2) + 1
        self.deepest = np.inf if self.axes == 1 else 25.0 if effort == 1 else 8.0
        """Along the edges. Deep cycles are costly, so a plane looks only into its regime map's."""
        even = np.linspace(INSET, 1 - INSET, self.side)
        # Bifurcations like round values, and nothing can be started exactly on one.
        self.levels = even + 0.1 / self.side * np.sin(np.pi * np.linspace(0, 1, self.side)) ** 2
        self.cells = np.arange(self.side**self.axes).reshape((self.side,) * self.axes)
        self.places = self.levels[np.indices(self.cells.shape).reshape(self.axes, -1).T]
        self.equilibria = _Equilibria(family, box.values(self.places))

    @cached_property
    def fates(self) -> dict[int, Fate]:
        """Of the regime map's start."""
        return dict(self._fates(self.cells[(slice(None, None, 2),) * self.axes].ravel(), 0))

    @cached_property
    def _cycles(self) -> dict[int, list[Fate]]:
        """Those of the regime map, and more along the edges."""
        sparse = self.cells[(slice(None, None, 4),) * self.axes]
        rim = sparse if self.axes == 1 else np.unique([sparse[[0, -1]], sparse.T[[0, -1]]])
        found = [*self.fates.items(), *self._fates(rim, STARTS), *self._rings(rim)]
        cycles: dict[int, list[Fate]] = defaultdict(list)
        for cell, fate in found:
            longest = LONGEST_MAP_CYCLE if self.family.discrete else np.inf
            if fate.regime is Regime.CYCLE and fate.period <= longest:
                cycles[cell].append(fate)
        return cycles

    def _rings(self, cells: Ints) -> Iterator[tuple[int, Fate]]:
        by_form = defaultdict(list)
        for cell in [] if self.family.discrete else cells.tolist():
            for form, state in self.equilibria.states.get(cell, ()):
                by_form[form].append((cell, np.concatenate([self.places[cell], state[form.free]])))
        for form, own in by_form.items():
            equations, places = OrbitEquations(self.family, self.box, form), [p for _, p in own]
            for row, state, period in cycles_around(equations, np.array(places), self.deepest):
                yield own[row][0], Fate(Regime.CYCLE, form, state, period)

    def _fates(self, cells: Ints, starts: int) -> Iterator[tuple[int, Fate]]:
        for found in self.family.attractors(self.box.values(self.places[cells]), starts):
            assert found.regimes is not None and found.periods is not None
            columns = (
                cells[found.rows].tolist(),
                found.regimes.tolist(),
                found.states,
                found.periods,
            )
            for cell, regime, state, period in zip(*columns, strict=True):
                yield cell, Fate(Regime(regime), found.form, state, period)

    def equilibrium_seeds(self, cells: Iterable[int], line: Line, held: int) -> Iterator[Seed]:
        for cell in cells:
            fate = self.fates.get(cell)
            reached = [(fate.form, fate.state)] if fate and fate.regime is Regime.STABLE else []
            for form, state in self.equilibria.states.get(cell, []) + reached:
                own = OrbitEquations(self.family, self.box, form)
                place = np.concatenate([self.places[cell], state[form.free]])
                yield Seed(at_fixed_parameters(own, place, held), "equilibrium", line)

    def cycle_seeds(self, cells: Iterable[int], line: Line, held: int) -> Iterator[Seed]:
        """From the shortest."""
        found = [(fate, cell) for cell in cells for fate in self._cycles.get(cell, ())]
        for fate, cell in sorted(found, key=lambda pair: pair[0].period):
            rest = OrbitEquations(self.family, self.box, fate.form)
            guess = through(rest, self.places[cell], fate.state, fate.period, held)
            yield Seed(guess, "cycle", line, doublings=None)

    def neighbours(self) -> Ints:
        """(pairs, 2): the cells that are next to each other along an axis."""
        moved = (np.moveaxis(self.cells, axis, 0) for axis in range(self.axes))
        return np.concatenate([np.column_stack([c[:-1].ravel(), c[1:].ravel()]) for c in moved])

    def are_crossed(self, pairs: Ints, curves: Iterable[Floats]) -> Mask:
        """Whether a curve passes between the cells, or nearly. On a line, curves are points."""
        starts, stops = self.places[pairs[:, 0]], self.places[pairs[:, 1]]
        along, rows = (stops != starts).argmax(axis=1), np.arange(len(pairs))
        low, high = starts[rows, along] - 2 * INSET, stops[rows, along] + 2 * INSET
        crossed = np.zeros(len(pairs), dtype=bool)
        for curve in curves:
            if self.axes == 1:
                crossed |= ((low <= curve) & (curve <= high)).any(axis=0)
                continue
            offsets, positions = curve[:, 1 - along] - starts[rows, 1 - along], curve[:, along]
            chord, pair = np.nonzero((offsets[:-1] > 0) != (offsets[1:] > 0))
            share = offsets[chord, pair] / (offsets[chord, pair] - offsets[chord + 1, pair])
            at = positions[chord, pair] * (1 - share) + positions[chord + 1, pair] * share
            crossed[pair[(low[pair] <= at) & (at <= high[pair])]] = True
            crossed |= ((abs(offsets) < INSET) & (low <= positions) & (positions <= high)).any(
                axis=0
            )
        return crossed

    @cached_property
    def changes_of_fate(self) -> dict[Hashable, Ints]:
        """The neighbours with different fates, by their labels. A doubling counts too."""

        @cache
        def peaks(cell: int) -> float:
            fate = self.fates[cell]
            if self.family.discrete:
                return fate.period
            rest = OrbitEquations(self.family, self.box, fate.form)
            return count_peaks(through(rest, self.places[cell], fate.state, fate.period, FREE))

        groups = defaultdict(list)
        for pair in self._neighbours_with_fates():
            one, other = (self.fates[cell] for cell in pair)
            are_cycles = one.regime is other.regime is Regime.CYCLE
            jumps = are_cycles and abs(np.log(one.period / other.period)) > 0.3
            if one.label != other.label or (jumps and peaks(pair[0]) != peaks(pair[1])):
                groups[frozenset([one.label, other.label])].append(pair)
        return {labels: np.array(pairs) for labels, pairs in groups.items()}

    def _neighbours_with_fates(self) -> Iterator[tuple[int, int]]:
        """Undecided cells between two others are passed over, since a border may hide in them."""
        cells = self.cells[(slice(None, None, 2),) * self.axes]
        for line in np.vstack([cells.T, cells] if self.axes == 2 else [cells]).tolist():
            for has_fates, group in groupby(line, self.fates.__contains__):
                own = list(group) if has_fates else []
                clear = [x for x in own if self.fates[x].regime is not Regime.UNDECIDED]
                if clear:
                    first, last = own.index(clear[0]), own.index(clear[-1])
                    yield from pairwise([*own[:first][-1:], *clear, *own[last + 1 :][:1]])

    def unexplained(self, curves: list[Floats]) -> Iterator[Border]:
        for pairs in self.changes_of_fate.values():
            one, other = (self.fates[cell] for cell in pairs[0])
            is_clear = Regime.UNDECIDED not in (one.regime, other.regime)
            left = pairs[~self.are_crossed(pairs, curves)]
            if is_clear and one.label != other.label and left.size:
                yield Border((one, other), self.box.values(self.places[left].mean(axis=1)))
