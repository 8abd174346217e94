"""Equations for the equilibria of a flow, and for the fixed points and cycles of a map.

The unknowns are the parameters, then the free variables at each node of the orbit, and then, for a
flow's cycle, the time from each node to the next.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.box import Box
from popvar.numerics.continuation.corrector import FREE, End, Equations, Guess, Point
from popvar.numerics.continuation.family import Family, Form, Systems
from popvar.numerics.dynamics.equilibria import eigenvalues

STATE_WEIGHT = 0.25
"""In the length of a step, beside the parameters' 1."""
SMALLEST_OPENING = 0.004
VANISHING = 1e-6
"""A density that changes by a factor of e while the parameters move less is at 0 or infinity."""


@dataclass(slots=True)
class Orbit:
    """The facts of a point."""

    lows: Floats
    highs: Floats
    """Of the form's variables, and then of any outputs."""
    period: float
    """NaN at rest."""
    values: Array
    """Eigenvalues, or multipliers besides the trivial one, from the least stable."""
    invasions: Array
    """The same in the directions of the absent densities."""
    noise: float
    """A growth that may be all error."""
    opening: float
    """How far a cycle is from itself half a period later, scaled. It is 0 where the cycle is born,
    be that from an equilibrium or by doubling."""
    stretch: float
    """The most that a step between nodes magnifies an error."""


@dataclass(frozen=True)
class OrbitEquations(Equations):
    family: Family
    box: Box
    form: Form
    nodes: int = 1

    is_timed = False
    nudge = 1e-7
    """Of the parameters, for derivatives by them."""

    @property
    def parameters(self) -> int:  # type: ignore[override]
        return len(self.box.lows)

    @property
    def is_cycle(self) -> bool:
        return self.is_timed or self.nodes > 1

    @property
    def has_multipliers(self) -> bool:
        return self.is_timed or self.family.discrete

    # From unknowns to states and back

    def split(self, places: Floats) -> tuple[Floats, Floats]:
        """All the variables, (rows, nodes, variables), and the durations."""
        free, first = self.form.free, self.parameters
        last = first + self.nodes * len(free)
        states = np.zeros((len(places), self.nodes, len(self.form.absent)))
        states[..., free] = places[:, first:last].reshape(len(places), self.nodes, len(free))
        return states, places[:, last:]

    def join(self, parameters: Floats, states: Floats, durations: Floats | None = None) -> Floats:
        free = states[..., self.form.free].reshape(len(states), -1)
        parameters = parameters + np.zeros((len(states), self.parameters))
        return np.concatenate([parameters, free] + ([] if durations is None else [durations]), 1)

    def systems(self, places: Floats) -> Systems:
        return self.family.systems(self.form, self.box.values(places[:, : self.parameters]))

    def scales(self, places: Floats) -> Floats:
        states, durations = self.split(places)
        periods = abs(durations).sum(axis=1, keepdims=True) + 0 * durations
        return self.join(self.box.narrowness, self.form.scales(states), periods)

    def metric(self, places: Floats) -> Floats:
        metric = self._weights / self.scales(places)
        metric[:, : self.parameters] = 1
        return metric

    @cached_property
    def _weights(self) -> Floats:
        weights, shown = np.zeros((1, self.nodes, len(self.form.absent))), self.form.shown
        weights[..., shown] = 1 / np.sqrt(self.nodes * max(len(shown) / 3, 1))
        durations = np.ones((1, self.nodes * self.is_timed))
        return STATE_WEIGHT * self.join(np.ones(1), weights, durations)

    def suited(self, places: Floats) -> Sequence[Self]:
        forms = self.family.suited(self.form, self.box.values(places[:, : self.parameters]))
        return [self if form is self.form else replace(self, form=form) for form in forms]

    def adopted(self, other: Equations, vector: Floats) -> Floats:
        assert isinstance(other, OrbitEquations)
        if other.form is self.form:
            return vector
        states, durations = other.split(vector[None])
        states = states @ self.family.transfer(other.form, self.form).T
        return self.join(vector[: self.parameters], states, durations)[0]

    # The step from each node to the next. For a flow's equilibrium, that is its slope.

    def images(self, systems: Systems, states: Floats, durations: Floats) -> Floats:
        return self.slopes(systems, states)

    def blocks(self, systems: Systems, states: Floats, durations: Floats, fine: bool) -> Floats:
        """The Jacobian of each image by the free variables of its node."""
        free = self.form.free
        return self.jacobians(systems, states)[..., free[:, None], free]

    def invasion_blocks(self, systems: Systems, states: Floats, durations: Floats) -> Floats:
        absent = np.flatnonzero(self.form.absent)
        return self.jacobians(systems, states)[..., absent[:, None], absent]

    def slopes(self, systems: Systems, states: Floats) -> Floats:
        cells = np.repeat(np.arange(len(states)), states.shape[1])
        return systems.flow.slopes(states.reshape(len(cells), -1), cells).reshape(states.shape)

    def jacobians(self, systems: Systems, states: Floats) -> Floats:
        cells = np.repeat(np.arange(len(states)), states.shape[1])
        found = systems.flow.jacobians(states.reshape(len(cells), -1), cells)
        return found.reshape(*states.shape, -1)

    def sums(self, systems: Systems, states: Floats) -> tuple[Floats, Floats]:
        """The gradients of the conserved sums by the free variables, and how far each is off."""
        form, laws = self.form, systems.laws[: len(states), None]
        plain = form.plain(states)[:, :, None]
        gradients = (laws * np.where(form.logarithmic, plain, 1))[..., form.free]
        return gradients, (laws * plain).sum(axis=-1) - systems.totals[: len(states), None]

    def pull(self, gradients: Floats, scales: Floats, blocks: Floats | None) -> Floats:
        """The matrix that takes the excess of the sums out of an image.

        That leaves the orbits with the right sums as they are, and makes them isolated.
        """
        scaled = gradients * scales[:, :, None]
        gram, identity = scaled @ scaled.mT, np.eye(scaled.shape[2])
        gram = gram * (1 + 1e-13 * identity) + 1e-300 * identity
        solved = scaled / gram if len(identity) == 1 else np.linalg.solve(gram, scaled)
        pull = solved.mT * scales[..., None]
        if self.has_multipliers or blocks is None:
            return pull
        fastest = abs(blocks * scales[:, :, None] / scales[..., None]).sum(axis=-1)
        fastest = fastest.max(axis=-1, initial=0)
        return pull * np.where(fastest > 0, 2 * fastest, 1)[..., None, None]

    def scaled_blocks(self, systems: Systems, places: Floats, fine: bool = True) -> Floats:
        """With the sums taken out, from each node's scales to those of the next."""
        states, durations = self.split(places)
        blocks = self.blocks(systems, states, durations, fine)
        scales = self.form.scales(states)[..., self.form.free]
        if systems.totals.shape[1]:
            gradients, _ = self.sums(systems, states)
            blocks = blocks - self.pull(gradients, scales, blocks) @ gradients
        return blocks * scales[:, :, None] / following(scales)[..., None]

    # The equations

    def linearise(self, places: Floats, held: Ints) -> tuple[Floats, Floats]:
        values, slopes = self.shooting_equations(places)
        if self.parameters == 1:
            return values, slopes
        assert (held != FREE).all()
        rows = np.eye(places.shape[1])[held, None]
        return np.concatenate([values, 0 * rows[:, :, 0]], 1), np.concatenate([slopes, rows], 1)

    def shooting_equations(self, places: Floats) -> tuple[Floats, Floats]:
        """That each node is the image of the last, and that it does not slide along its orbit."""
        rows, first, free = len(places), self.parameters, self.form.free
        steps = np.where(places[:, :first] > 0.5, -self.nudge, self.nudge).T
        stencil = np.tile(places, (first + 1, 1, 1))
        for axis in range(first):
            stencil[axis + 1, :, axis] += steps[axis] * self.box.narrowness[axis]
        stencil = stencil.reshape(-1, places.shape[1])
        systems, (states, durations) = self.systems(stencil), self.split(stencil)
        whole = self.images(systems, states, durations)
        images = whole[..., free].reshape(first + 1, rows, self.nodes, len(free))
        own, scales = states[:rows], self.form.scales(states[:rows])[..., free]
        blocks = self.blocks(systems, own, durations[:rows], False)
        if laws := systems.totals.shape[1]:
            gradients, excess = self.sums(systems, states)
            pull = self.pull(gradients[:rows], scales, blocks)
            images -= (pull @ excess.reshape(*images.shape[:3], laws, 1))[..., 0]
            blocks = blocks - pull @ gradients[:rows]

        count, ahead = self.nodes * len(free), following(scales)
        values = np.zeros((rows, places.shape[1] - first))
        matrix = np.zeros((*values.shape, places.shape[1]))
        gaps = images[0] - self.has_multipliers * following(own)[..., free]
        values[:, :count] = (gaps / ahead).reshape(rows, count)
        by_parameters = ((images[1:] - images[0]) / ahead).reshape(first, rows, count)
        matrix[:, :count, :first] = (by_parameters / steps[..., None]).transpose(1, 2, 0)
        scaled = blocks * scales[:, :, None] / ahead[..., None]
        matrix[:, :count, first : first + count] = self.cyclic(scaled)
        if self.is_timed:
            slopes = self.slopes(systems, np.concatenate([own, whole[:rows]], axis=1))[..., free]
            normals = slopes[:, : self.nodes] / scales * self._weights[0, first : first + len(free)]
            normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
            periods = abs(durations[:rows]).sum(axis=1)[:, None, None]
            by_time = slopes[:, self.nodes :] / ahead * periods
            entries, nodes = np.arange(count), np.arange(count) // len(free)
            matrix[:, entries, first + count + nodes] = by_time.reshape(rows, count)
            matrix[:, count + nodes, first + entries] = normals.reshape(rows, count)
        return values, matrix

    def cyclic(self, blocks: Floats, multiplier: float = 1.0) -> Floats:
        """A matrix that is singular if the product of the blocks has this multiplier."""
        rows, nodes, size, _ = blocks.shape
        matrix, each = np.zeros((rows, nodes, size, nodes, size)), np.arange(nodes)
        matrix[:, each, :, each] = blocks.swapaxes(0, 1)
        if self.has_multipliers:
            signs = np.where(each == nodes - 1, multiplier, 1)[:, None, None, None]
            matrix[:, each, :, (each + 1) % nodes] -= signs * np.eye(size)
        return matrix.reshape(rows, nodes * size, nodes * size)

    # What is known about a solution

    def inspect(self, places: Floats) -> tuple[Floats, Sequence[Orbit]]:
        systems = self.systems(places)
        blocks = self.across(systems, places, whole := self.scaled_blocks(systems, places))
        values, stretches = self._values_of(blocks), abs(blocks).max(axis=(1, 2, 3), initial=0)
        noise = np.fmax(self.noise(values), self.magnified(systems, places, whole, blocks, values))
        lows, highs, periods, openings = self.outline(systems, *self.split(places))
        signatures = self._signatures(places, lows, highs, periods)
        signatures[np.isnan(values).any(axis=1), -1] = np.nan
        invasions = self.invasions(systems, places)
        columns = lows, highs, periods, values, invasions, noise, openings, stretches
        return signatures, list(map(Orbit, *columns))

    def sketch(self, places: Floats) -> tuple[Floats, Floats]:
        """The signatures and depths of guesses, at a fraction of the cost of correcting them."""
        lows, highs, periods, _ = self.outline(self.systems(places), *self.split(places))
        return self._signatures(places, lows, highs, periods), self.depths(lows, highs)

    def _signatures(self, places: Floats, lows: Floats, highs: Floats, periods: Floats) -> Floats:
        form, size = self.form, len(self.form.absent)
        bounds = [(form.plain(x[:, :size]) / form.typical)[:, form.shown] for x in (lows, highs)]
        parts = [0.1 * np.arcsinh(10 * np.hstack(bounds)) / np.sqrt(max(len(form.shown) / 3, 1))]
        parts += [STATE_WEIGHT * np.log(periods)[:, None]] * self.is_cycle
        return np.hstack([places[:, : self.parameters], *parts])

    def depths(self, lows: Floats, highs: Floats) -> Floats:
        """The most that the logarithm of a density swings."""
        logarithms = self.form.shown[self.form.logarithmic[self.form.shown]]
        return (highs - lows)[..., logarithms].max(axis=-1, initial=0)

    def spectrum(self, systems: Systems, places: Floats) -> Array:
        return self._values_of(self.across(systems, places, self.scaled_blocks(systems, places)))

    def magnified(
        self, systems: Systems, places: Floats, whole: Floats, blocks: Floats, values: Array
    ) -> Floats | float:
        """The error of the values, if the blocks' own errors may have made it more than usual."""
        return 0.0

    def across(self, systems: Systems, places: Floats, blocks: Floats) -> Floats:
        """The blocks without what they do along the orbit."""
        return blocks

    def invasions(self, systems: Systems, places: Floats) -> Array:
        if not self.form.absent.any():
            return np.empty((len(places), 0), dtype=complex)
        return self._values_of(self.invasion_blocks(systems, *self.split(places)))

    def _values_of(self, blocks: Floats) -> Array:
        product, logarithms = blocks[:, 0], np.zeros((len(blocks), 1))
        for node in range(1, self.nodes if blocks.size else 0):
            sizes = abs(product).max(axis=(1, 2))[:, None] + 1e-300
            product = blocks[:, node] @ (product / sizes[..., None])
            logarithms += np.log(sizes)
        values = eigenvalues(product)
        if self.is_cycle:
            # Beside the largest, these are rounding error.
            values[abs(values) < 1e-14 * abs(values).max(axis=1, keepdims=True, initial=0)] = 0
        return spectra.by_growth(values * np.exp(logarithms.clip(max=600)), self.has_multipliers)

    def noise(self, values: Array) -> Floats:
        if self.has_multipliers or not values.size:
            return np.full(len(values), 1e-9 * self.has_multipliers)
        critical = values[np.arange(len(values)), abs(values.real).argmin(axis=1)]
        return 1e-9 * abs(critical) + 1e-13 * abs(values).max(axis=1)

    def outline(
        self, systems: Systems, states: Floats, durations: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The lows, highs, periods and openings."""
        rows, seen = len(states), states
        if systems.outputs:
            cells, width = np.repeat(np.arange(rows), self.nodes), states.shape[2] + systems.outputs
            flat = states.reshape(len(cells), -1)
            seen = systems.flow.evaluate(systems.observe, width, flat, cells).reshape(
                rows, -1, width
            )
        periods, openings = np.full(rows, np.nan), np.full(rows, np.inf)
        if self.is_cycle:
            later = np.roll(states, self.nodes // 2 if self.nodes % 2 == 0 else 1, axis=1)
            periods[:], openings = self.nodes, self.distances(states, later)
        return seen.min(axis=1), seen.max(axis=1), periods, openings

    def distances(self, states: Floats, others: Floats) -> Floats:
        gaps = abs(others - states) / self.form.scales((states + others) / 2)
        return gaps[..., self.form.shown].max(axis=(1, 2))

    def swing(self, orbit: Orbit) -> float:
        size = len(self.form.absent)
        return float(self.distances(*(x[None, None, :size] for x in (orbit.lows, orbit.highs)))[0])

    # Where a branch ends

    @property
    def smallest_opening(self) -> float:
        return SMALLEST_OPENING

    def longest_stride(self, path: Sequence[Point]) -> float:
        """Past its birth a cycle is itself again, half a period later."""
        last = path[-1]
        if not np.isfinite(opening := last.facts.opening):
            return np.inf
        (states, _), (changes, _) = self.split(last.place[None]), self.split(last.tangent[None])
        speed = 1e6 * self.distances(states, states + 1e-6 * changes)[0] + 1e-300
        is_growing = len(path) > 1 and opening > path[-2].facts.opening
        if len(path) > 1 and last.stride:
            speed = max(speed, (path[-2].facts.opening - opening) / last.stride / 2)
        return opening / speed * (0.8 if is_growing else 0.28)

    def is_jump(self, last: Point, point: Point) -> bool:
        """Beyond a doubled cycle's birth lies its parent, run through twice."""
        return bool(point.facts.opening < 0.2 * last.facts.opening)

    def ending(self, path: Sequence[Point], stalled: bool = False) -> End | None:
        if len(path) < 2:
            return None
        point, count = path[-1], self.parameters
        reach = 1e-4 if point.held == FREE else 3e-3
        if moved(path[-2], point) < 10 * reach:
            ahead = point.place[:count] + reach * np.sign(point.tangent[:count])
            if not self.family.exists(self.box.values(ahead.clip(0, 1)[None]))[0]:
                return End.UNDEFINED
        before, last = path[-2].facts, path[-1].facts
        if last.opening < min(self.smallest_opening * (5 if stalled else 1), before.opening):
            is_flip = self.nodes == 2 and not self.is_timed
            is_doubled = is_flip or self.swing(last) > 20 * last.opening
            return End.PERIOD_DOUBLING if is_doubled else End.HOPF
        is_rough = stalled or point.held != FREE
        return self._runaway(path, 1e3 * VANISHING if is_rough else VANISHING)

    def _runaway(self, path: Sequence[Point], still: float) -> End | None:
        """A variable that goes to 0 or to infinity as the parameters near some value."""
        old, new = (shown_extremes(point)[1] for point in (path[-2], path[-1]))
        form, shown = self.form, self.form.shown
        offsets, logarithmic = new - form.centres[shown], form.logarithmic[shown]
        rises = np.where(logarithmic, new - old, (abs(new) - abs(old)) / (abs(new) + 1e-300))
        fast = abs(rises) * still > moved(path[-2], path[-1])
        if (fast & logarithmic & (rises < 0) & (offsets < -5)).any():
            return End.TRANSCRITICAL
        huge = np.where(logarithmic, offsets > 7, abs(offsets) > 1e3 * form.sizes[shown])
        if (fast & huge & (rises > 0)).any() or (logarithmic & (offsets > 230)).any():
            return End.AMPLITUDE_LIMIT if self.is_cycle else End.UNDEFINED
        return None


def following(nodes: Floats) -> Floats:
    """What belongs to the next node of each."""
    return nodes if nodes.shape[1] == 1 else np.concatenate([nodes[:, 1:], nodes[:, :1]], axis=1)


def equations_of(point: Point | Guess) -> OrbitEquations:
    assert isinstance(point.equations, OrbitEquations)
    return point.equations


def by_equations(
    points: Sequence[Point | Guess],
) -> Iterator[tuple[list[int], OrbitEquations, Floats]]:
    """The numbers, equations and places of those that share their equations."""
    groups = defaultdict(list)
    for number, point in enumerate(points):
        groups[equations_of(point)].append(number)
    for equations, numbers in groups.items():
        yield numbers, equations, np.array([points[number].place for number in numbers])


def shown_extremes(point: Point) -> tuple[Floats, Floats]:
    shown = equations_of(point).form.shown
    return point.facts.lows[shown], point.facts.highs[shown]


def depth_of(point: Point) -> float:
    return float(equations_of(point).depths(point.facts.lows, point.facts.highs))


def moved(one: Point, other: Point) -> float:
    """How far apart their parameters are in the box."""
    count = one.equations.parameters
    return float(abs(one.place[:count] - other.place[:count]).max())
