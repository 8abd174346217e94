"""Equations for the cycles of a flow, by multiple shooting.

A node is put wherever errors have grown too much since the last, so a mild cycle has one and a
canard dozens. Each node has its own time to the next, and moves only across the orbit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.continuation.corrector import End, Guess, Point
from popvar.numerics.continuation.family import Systems
from popvar.numerics.continuation.orbits import OrbitEquations, depth_of, following, moved
from popvar.numerics.ode.flow import Ending, new_clocks
from popvar.numerics.ode.integrator import integrate
from popvar.numerics.ode.monitor import Monitor

RTOL, MULTIPLIER_RTOL, NEWTON_RTOL = 1e-12, 1e-9, 1e-8
MOST_STEPS = 50_000
INVADER = 1e-140
"""So rare that it grows as if there were none of it."""
STRETCH, MOST_STRETCH = 12.0, 150.0
"""What nodes are placed to allow, and what makes them be placed anew."""
SAFETY = 10.0
"""On the estimate of a multiplier's error, which one direction alone can put too low."""
MOST_NOISE, SQUEEZE = SAFETY * 1e-3, 300.0
PIECES = 12
MOST_UNKNOWNS = 1200
DEEPEST = 1500.0
"""Cycles are followed until a density swings by the exponential of this."""
LONGEST = 300.0
"""And until their period has grown by this factor."""


@dataclass(frozen=True)
class CycleEquations(OrbitEquations):
    looseness: float = field(default=1.0, kw_only=True)
    """A factor on the integrator's tolerances."""

    is_timed = True
    nudge = 1e-6
    tolerance = 1e-5
    lost = End.STALLED

    def loosened(self, slack: float) -> "CycleEquations":
        return replace(self, looseness=slack / self.tolerance) if slack > 1e-4 else self

    def run(
        self,
        systems: Systems,
        cells: Ints,
        starts: Floats,
        durations: Floats,
        rtol: float,
        **records: Monitor | Floats,
    ) -> Floats:
        """The ends, in the shape of the starts, whose first axis has these cells; or NaN."""
        ends = np.array(starts, order="C").reshape(-1, starts.shape[-1])
        times = np.broadcast_to(durations, starts.shape[:-1]).ravel()
        clocks = new_clocks(len(ends), times, rtol * self.looseness, MOST_STEPS)
        flow = systems.flow.take(np.repeat(cells, len(ends) // len(cells)))
        valid = np.isfinite(ends.sum(axis=1) + times) & (times >= 0)
        integrate(flow, ends, clocks, np.flatnonzero(valid & (times > 0)), **records)  # type: ignore[arg-type]
        ends[~valid | (clocks["ending"] != Ending.AT_END)] = np.nan
        return ends.reshape(starts.shape)

    def images(self, systems: Systems, states: Floats, durations: Floats) -> Floats:
        return self.run(systems, np.arange(len(states)), states, durations, RTOL)

    def blocks(self, systems: Systems, states: Floats, durations: Floats, fine: bool) -> Floats:
        free, size = self.form.free, states.shape[2]
        starts = np.broadcast_to(states[:, :, None], (*states.shape[:2], len(free), size))
        tangents = np.tile(np.eye(size + 1)[free], (*states.shape[:2], 1, 1))
        # The tangents' accuracy is relative to the state, which a rare class cannot afford.
        flow = replace(systems.flow, offsets=np.where(self.form.absent, 0, self.form.sizes))
        ends = self.run(
            replace(systems, flow=flow),
            np.arange(len(states)),
            starts,
            durations[..., None],
            MULTIPLIER_RTOL if fine else NEWTON_RTOL,
            tangents=tangents.reshape(-1, size + 1),
        )
        return ((tangents[..., :-1] + 0 * ends)[..., free] * np.exp2(tangents[..., -1:])).mT

    def invasion_blocks(self, systems: Systems, states: Floats, durations: Floats) -> Floats:
        absent = np.flatnonzero(self.form.absent)
        starts = states[:, :, None] + INVADER * np.eye(states.shape[2])[absent]
        ends = self.run(systems, np.arange(len(states)), starts, durations[..., None], 1e-11)
        return ends[..., absent].mT / INVADER

    def across(self, systems: Systems, places: Floats, blocks: Floats) -> Floats:
        states, _ = self.split(places)
        return following(self._projections(systems, states)) @ blocks

    def _projections(self, systems: Systems, states: Floats) -> Floats:
        """They take out of a scaled vector its part along the flow."""
        along = (self.slopes(systems, states) / self.form.scales(states))[..., self.form.free]
        along /= np.linalg.norm(along, axis=-1, keepdims=True)
        return np.eye(along.shape[-1]) - along[..., None] * along[..., None, :]

    def noise(self, values: Array) -> Floats:
        return np.full(len(values), 1e-6 * self.looseness)

    def magnified(
        self, systems: Systems, places: Floats, whole: Floats, blocks: Floats, values: Array
    ) -> Floats:
        """A step that contracts much gives mostly error, which the others may then magnify."""
        sizes, products = np.zeros((2, len(blocks), self.nodes)), [np.eye(blocks.shape[2])] * 2
        for count in range(1, self.nodes):
            products = [blocks[:, count - 1] @ products[0], products[1] @ blocks[:, -count]]
            for side, (own, last) in enumerate([(count, count - 1), (-count - 1, -count)]):
                size = abs(products[side]).max(axis=(1, 2)) + 1e-300
                products[side] = products[side] / size[:, None, None]
                sizes[side, :, own] = sizes[side, :, last] + np.log(size)
        # A block should take the flow at its node to that at the next.
        states, _ = self.split(places)
        along = (self.slopes(systems, states) / self.form.scales(states))[..., self.form.free]
        ahead = following(along)
        defects = abs((whole @ along[..., None])[..., 0] - ahead).max(axis=2) / abs(ahead).max(
            axis=2
        )
        errors = np.log(np.maximum(3e-8 * abs(whole).max(axis=(2, 3)), defects))
        excess = (sizes.sum(axis=0) + errors).max(axis=1) - np.log(np.maximum(abs(values[:, 0]), 1))
        return SAFETY * np.exp(np.minimum(excess, 50))

    def outline(
        self, systems: Systems, states: Floats, durations: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        rows, periods = np.arange(len(states)), durations.sum(axis=1)
        opposite = (durations.cumsum(axis=1) - durations + periods[:, None] / 2) % periods[:, None]
        starts, rests = _from_last_node(states, durations, opposite)
        width = states.shape[2] + systems.outputs
        monitor = Monitor.new(2 * durations.size, np.zeros(width, dtype=bool), systems.observe)
        both = np.concatenate([states, starts], axis=1), np.hstack([durations, rests])
        ends = self.run(systems, rows, *both, 1e-10, monitor=monitor)
        lows, highs = (x.reshape(len(rows), -1, width) for x in (monitor.lows, monitor.highs))
        openings = self.distances(states, ends[:, self.nodes :])
        return lows.min(axis=1), highs.max(axis=1), periods + 0 * openings, openings

    def resolved(self, point: Point) -> Guess | End | None:
        values = self.box.values(point.place[None, : self.parameters])
        form = self.family.finer(self.form, values, point.facts.highs)
        if form is None:
            return End.UNRESOLVED
        if form is not self.form:
            finer = replace(self, form=form)
            place, tangent = (finer.adopted(self, v) for v in (point.place, point.tangent))
            return Guess(finer, place, tangent, point.held)
        return None

    def adapted(self, point: Point, failures: int) -> Guess | None:
        is_strained = point.facts.stretch > MOST_STRETCH or point.facts.noise > MOST_NOISE
        if failures in (1, 3) or (is_strained and not failures):
            return self._with_new_nodes(point, STRETCH if failures < 3 else 2.5)
        return None

    @np.errstate(all="ignore")
    def _with_new_nodes(self, point: Point, stretch: float) -> Guess | None:
        step = 1e-6
        places = np.array([point.place, point.place + step * point.tangent])
        places[:, : self.parameters] = places[:, : self.parameters].clip(0, 1)
        systems, (states, durations) = self.systems(places), self.split(places)
        count = max(PIECES, 48 // self.nodes)
        starts = np.repeat(states[:, :, None], count, axis=2)
        times = durations[..., None] * np.arange(count) / count
        samples = self.run(systems, np.arange(2), starts, times, RTOL).reshape(
            2, -1, states.shape[2]
        )
        pieces = np.repeat(durations / count, count, axis=1)
        if not np.isfinite(samples).all():
            return None

        dense = replace(self, nodes=samples.shape[1])
        own = dense.join(places[0, : self.parameters], samples[:1], pieces[:1])
        blocks = dense.across(systems, own, dense.scaled_blocks(systems, own, fine=False))[0]
        first = int((unrest := self._unrest(systems, samples[:1])).argmin())
        blocks, unrest = np.nan_to_num(np.roll(blocks, -first, axis=0)), np.roll(unrest, -first)
        expands = len(_cuts(blocks, unrest, STRETCH, np.inf)) > 3 or point.facts.noise > MOST_NOISE
        cuts = _cuts(blocks, unrest, stretch, SQUEEZE if expands else np.inf)
        if len(cuts) * (len(self.form.free) + 1) > MOST_UNKNOWNS:
            return None
        samples, pieces = np.roll(samples, -first, axis=1), np.roll(pieces, -first, axis=1)
        new = replace(self, nodes=len(cuts))
        times = np.add.reduceat(pieces, cuts, axis=1)
        place, nearby = new.join(places[:, : self.parameters], samples[:, cuts], times)
        # A node may have slid along the orbit, which would count as a move across it.
        heading = (nearby - place) / step
        shifts, delays = new.split(heading[None])
        slopes = self.slopes(systems, samples[:1, cuts])
        weighted = slopes * new.split(new.metric(place[None]))[0] ** 2
        slides = (shifts * weighted).sum(axis=-1) / (slopes * weighted).sum(axis=-1)
        shifts, delays = shifts - slides[..., None] * slopes, delays + slides - following(slides)
        return Guess(
            new, place, new.join(heading[: self.parameters], shifts, delays)[0], point.held
        )

    def _unrest(self, systems: Systems, samples: Floats) -> Floats:
        """How far the orbit is from straight and steady. A node slides about where it is not."""
        scales = self.form.scales(samples)[0][:, self.form.shown]
        slopes = self.slopes(systems, samples)[0][:, self.form.shown]
        bends = abs(np.roll(slopes, 1, axis=0) - slopes) + abs(np.roll(slopes, -1, axis=0) - slopes)
        return (bends / scales).max(axis=1) / abs(slopes / scales).max(axis=1)

    def ending(self, path: Sequence[Point], stalled: bool = False) -> End | None:
        if len(path) < 2 or (end := super().ending(path, stalled)):
            return end if len(path) > 1 else None
        last = path[-1]
        is_deep = depth_of(last) > DEEPEST
        is_long = last.facts.period > LONGEST * min(point.facts.period for point in path)
        # The last steps before a stall are too short to tell a trend.
        shorter = [point for point in path if point.facts.period < 0.97 * last.facts.period]
        if shorter and last.facts.period >= path[-2].facts.period * (1 - 1e-3):
            before = shorter[-1]
            slowing = np.log(last.facts.period / before.facts.period)
            shape = abs(last.signature - before.signature)[self.parameters : -1].max()
            change = max(moved(before, last), 0.1 * shape) / slowing
            if change < (2e-3 if stalled or is_long or is_deep else 1e-6) and not (
                is_deep and 0.1 * shape > 2e-4 * slowing
            ):
                return End.INFINITE_PERIOD
        return End.AMPLITUDE_LIMIT if is_deep else End.INFINITE_PERIOD if is_long else None


def _from_last_node(states: Floats, durations: Floats, times: Floats) -> tuple[Floats, Floats]:
    """For times along each cycle: the last node before each, and the time since that."""
    firsts = durations.cumsum(axis=1) - durations
    nodes = (times[:, :, None] >= firsts[:, None]).sum(axis=2) - 1
    rows = np.arange(len(states))[:, None]
    return states[rows, nodes], times - firsts[rows, nodes]


def _cuts(blocks: Floats, unrest: Floats, stretch: float, squeeze: float) -> list[int]:
    """Where to put nodes among short pieces, given their Jacobians across the orbit.

    Errors are made all along the way, so a contraction does not make up for a later expansion.
    Where there is much of both, the contraction must be known accurately too.
    """
    cuts = [0]
    while True:
        product, grown, shrunk = np.eye(blocks.shape[1]), 1.0, 1.0
        for piece in range(cuts[-1] + 1, len(blocks)):
            product = blocks[piece - 1] @ product
            size = np.linalg.norm(product) + 1e-300
            product, grown, shrunk = product / size, max(grown * size, 1), min(shrunk * size, 1)
            if grown > stretch or shrunk * squeeze < 1:
                earliest = (cuts[-1] + piece + 1) // 2
                cuts.append(earliest + int(unrest[earliest : piece + 1].argmin()))
                break
        else:
            return cuts
