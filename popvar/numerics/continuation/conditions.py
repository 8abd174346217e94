"""Equations for bifurcations in a plane of parameters: those of an orbit, and one more.

That one is a test function. Its gradient is needed only along the orbit's two-dimensional family,
so its cost does not grow with the number of variables.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from enum import Enum, auto

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.corrector import End, Point
from popvar.numerics.continuation.orbits import SMALLEST_OPENING, OrbitEquations, following
from popvar.numerics.continuation.shooting import CycleEquations
from popvar.numerics.dynamics.equilibria import solve_each

SMALLEST_FOLD = 0.04
"""An opening. Along a fold, growth varies as its fourth power, and soon drowns in error."""
NEAR_GOAL, NEAR_SWING = 0.012, 2.0
"""A fold this near a generalized Hopf point, and this small, is as good as straight from there."""


class Condition(Enum):
    FOLD = auto()
    BRANCHING = auto()
    """The same critical value as at a fold, but where two branches cross."""
    FLIP = auto()
    PAIR = auto()
    INVASION = auto()


@dataclass(frozen=True)
class Bifurcations(OrbitEquations):
    condition: Condition = Condition.FOLD
    goals: tuple[tuple[float, float], ...] = ()
    """For folds of cycles, where the generalized Hopf points are."""

    is_oriented = False

    @property
    def smallest_opening(self) -> float:
        return (
            SMALLEST_FOLD
            if self.is_timed and self.condition is Condition.FOLD
            else (SMALLEST_OPENING)
        )

    def linearise(self, places: Floats, held: Ints) -> tuple[Floats, Floats]:
        values, slopes = self.shooting_equations(places)
        broken = ~np.isfinite(slopes.sum(axis=(1, 2)) + values.sum(axis=1))
        slopes[broken], values[broken] = np.eye(slopes.shape[1], slopes.shape[2], 2), 0
        test = self._test_function(places, values, slopes)
        # The shortest step that mends the orbit, and the directions that keep it mended.
        basis, triangle = np.linalg.qr(slopes.mT, mode="complete")
        mend = -(basis[..., :-2] @ solve_each(triangle[:, :-2].mT, values)[..., None])[..., 0]
        length = np.linalg.norm(mend, axis=1)
        directions = np.array([mend / (length[:, None] + 1e-300), basis[..., -2], basis[..., -1]])

        step = 1e-3 * self._breadth(slopes) if self.is_timed else np.full(len(places), 1e-6)
        inner, margin = places.copy(), np.minimum(step[:, None] * self.box.narrowness, 0.5)
        inner[:, :2] = places[:, :2].clip(margin, 1 - margin)
        nearby = inner + step[:, None] * np.array([*directions, *-directions[1:]]) * self.scales(
            places
        )
        stencil = np.array([places, *nearby])
        stencil[..., :2] = stencil[..., :2].clip(0, 1)
        at, mended, *around = test(np.nan_to_num(stencil))
        changes = (np.array(around[:2]) - around[2:]) / (2 * step)
        value = np.where(broken, np.nan, at + (mended - np.mean(around, axis=0)) / step * length)
        gradient = (changes[..., None] * directions[1:]).sum(axis=0)
        return np.column_stack([values, value]), np.concatenate([slopes, gradient[:, None]], axis=1)

    def _breadth(self, slopes: Floats) -> Floats:
        """Roughly a cycle's scaled radius, or 1 if that is less."""
        return np.minimum(abs(slopes[:, : -self.nodes, -self.nodes :]).max(axis=(1, 2)) / 2, 1)

    def _test_function(
        self, places: Floats, values: Floats, slopes: Floats
    ) -> Callable[[Floats], Floats]:
        """For a stack of places around these. Where branches cross, it makes `slopes` regular."""
        if self.condition in (Condition.PAIR, Condition.INVASION):
            return self._from_spectrum
        left, right = self.null_vectors(slopes)
        if self.condition is Condition.BRANCHING:
            slopes[:, :, 2:] += left[:, :, None] * right[:, None]
            # That mends any residual along `left` by ignoring it, so there must be none.
            values[abs((left * values).sum(axis=1)) > 1e-9 + 0.1 * abs(values).max(axis=1)] = np.nan
        count = self.nodes * len(self.form.free)
        phases = (left[:, None, count:] @ slopes[:, count:, 2:] @ right[..., None])[:, 0, 0]
        left = left[:, :count].reshape(len(places), self.nodes, -1)
        right = np.pad(right, ((0, 0), (2, 0))) * self.scales(places)
        left = left / following(self.form.scales(self.split(places)[0])[..., self.form.free])
        links = following(self.split(right)[0][..., self.form.free]) * self.has_multipliers
        links[:, -1] *= self.multiplier
        reach = 3e-4 * self._breadth(slopes) if self.is_timed else None

        def test(stack: Floats) -> Floats:
            changes = self._along(stack, right, reach)
            return (left * (changes - links)).sum(axis=(-2, -1)) + phases

        return test

    @property
    def multiplier(self) -> float:
        return -1.0 if self.condition is Condition.FLIP else 1.0

    def null_vectors(self, slopes: Floats) -> tuple[Floats, Floats]:
        """Left and right, from the Jacobian of the shooting equations."""
        matrix, size = slopes[:, :, self.parameters :].copy(), len(self.form.free)
        last = (self.nodes - 1) * size
        matrix[:, last : last + size, :size] += (1 - self.multiplier) * np.eye(size)
        left, _, right = np.linalg.svd(matrix)
        return left[:, :, -1], right[:, -1]

    def _along(self, stack: Floats, direction: Floats, reach: Floats | None) -> Floats:
        """The derivatives of the images in a direction; for a flow's cycle, by differences."""
        free, shape = self.form.free, (*stack.shape[:2], self.nodes, len(self.form.free))
        if reach is None:
            places = stack.reshape(-1, stack.shape[2])
            scales = self.form.scales(self.split(places)[0])[..., free].reshape(shape)
            blocks = self.scaled_blocks(self.systems(places), places).reshape(*shape, -1)
            scaled = self.split(direction)[0][..., free] / scales
            return (blocks @ scaled[..., None])[..., 0] * np.roll(scales, -1, axis=2)
        offsets = reach[:, None] * direction
        places = np.array([stack + offsets, stack - offsets]).reshape(-1, stack.shape[2])
        systems, (states, durations) = self.systems(places), self.split(places)
        images = self.images(systems, states, durations)[..., free]
        if systems.totals.shape[1]:
            gradients, excess = self.sums(systems, states)
            pull = self.pull(gradients, self.form.scales(states)[..., free], None)
            images -= (pull @ excess[..., None])[..., 0]
        ahead, behind = images.reshape(2, *shape)
        return (ahead - behind) / (2 * reach[:, None, None])

    def _from_spectrum(self, stack: Floats) -> Floats:
        places = stack.reshape(-1, stack.shape[2])
        systems, multipliers = self.systems(places), self.has_multipliers
        if self.condition is Condition.PAIR:
            tests, _ = spectra.critical_pair(self.spectrum(systems, places), multipliers)
        else:
            values = self.invasions(systems, places)
            tests = spectra.nearest(spectra.growth(values, multipliers), 0)
        return tests.reshape(stack.shape[:2])

    def ending(self, path: Sequence[Point], stalled: bool = False) -> End | None:
        if self.condition is Condition.PAIR and pair_gap(path[-1]) <= 0:
            return End.RESONANCE if self.has_multipliers else End.BOGDANOV_TAKENS
        if self.goals and len(path) > 1:
            is_shrinking = _swing(path[-1]) < min(_swing(path[-2]), NEAR_SWING)
            if is_shrinking and abs(path[-1].place[:2] - self.goals).max(axis=1).min() < NEAR_GOAL:
                return End.GENERALIZED_HOPF
        end = super().ending(path, stalled)
        return End.GENERALIZED_HOPF if end is End.HOPF and self.condition is Condition.FOLD else end


@dataclass(frozen=True)
class CycleBifurcations(Bifurcations, CycleEquations):
    tolerance = 3e-5

    def loosened(self, slack: float) -> "CycleBifurcations":
        """The test function is a second difference, which needs all the accuracy there is."""
        return self


def with_condition(equations: OrbitEquations, condition: Condition) -> Bifurcations:
    own = {field.name: getattr(equations, field.name) for field in fields(OrbitEquations)}
    return (CycleBifurcations if equations.is_timed else Bifurcations)(**own, condition=condition)


def _swing(point: Point) -> float:
    assert isinstance(point.equations, OrbitEquations)
    return point.equations.swing(point.facts)


def pair_gap(point: Point) -> float:
    """The squared imaginary part of the critical pair."""
    assert isinstance(point.equations, OrbitEquations)
    return float(spectra.critical_pair(point.facts.values, point.equations.has_multipliers)[1])
