"""The predator-prey system as a family for continuation, and its branches as outputs."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popvar.models.bifurcations import find_branches, traces_of
from popvar.models.block import Block
from popvar.models.predator_prey.community import Community, batches
from popvar.models.predator_prey.equations import log_flow
from popvar.models.predator_prey.equilibrium import equilibrium_densities, find_equilibrium
from popvar.models.predator_prey.regime import push_off
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.continuation.family import Family, Form, Found, Systems
from popvar.numerics.continuation.readings import Readings
from popvar.numerics.dynamics.attractors import Regime

HORIZON = 96


@dataclass(frozen=True)
class Classes:
    """How the prey are divided."""

    count: int
    mesh: Hashable = None


class PredatorPrey(Family):
    """The variables are those of `log_flow`, in the model's own units."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self._forms: dict[Classes, Form] = {}
        self.classes_of: dict[Form, Classes] = {}

    @abstractmethod
    def classes(self, block: Block, refinement: int) -> Iterable[tuple[Ints, Classes]]:
        """Rows that have no community, or none so fine, are left out."""

    @abstractmethod
    def community(self, block: Block, classes: Classes) -> Community: ...

    def trace(self) -> Iterator[Trace]:
        for trace in traces_of(find_branches(self.window, self), self._describe):
            # Without its predator the model has no branch to go on along.
            first, last = ("undefined" if e == "transcritical" else e for e in trace.ends or "--")
            yield replace(trace, ends=trace.ends and (first, last))

    def form(self, classes: Classes) -> Form:
        if classes not in self._forms:
            n = classes.count
            logarithmic, centres = np.arange(n + 2) >= n, np.r_[np.full(n, 1 / n), self._centres]
            sizes, absent = np.where(logarithmic, 1, 1 / n), np.zeros(n + 2, dtype=bool)
            self._forms[classes] = form = Form(
                logarithmic, absent, centres, sizes, n + np.arange(2)
            )
            self.classes_of[form] = classes
        return self._forms[classes]

    @cached_property
    def _centres(self) -> Floats:
        shares = np.geomspace(1e-6, 1, 13)[:, None]
        values = self.window.lows + shares * (self.window.highs - self.window.lows)
        found = np.log(self._at_rest(values)[:, :2])
        found = found[np.isfinite(found).all(axis=1)]
        return np.median(found, axis=0) if len(found) else np.zeros(2)

    def _communities(
        self, values: Floats, refinement: int = 0
    ) -> Iterator[tuple[Ints, Classes, Community]]:
        for rows, classes in self.classes(block := self.window.block_at(values), refinement):
            for batch in batches(len(rows), classes.count, classes.count):
                yield rows[batch], classes, self.community(block.take(rows[batch]), classes)

    def systems(self, form: Form, values: Floats) -> Systems:
        community = self.community(self.window.block_at(values), self.classes_of[form])
        ones, shares = np.ones((len(values), 1)), ~form.logarithmic
        flow = log_flow(community, ones[:, 0], ones[:, 0], bounded=False)
        return Systems(flow, ones[:, None] * shares, ones)

    def equilibria(self, values: Floats) -> Iterator[Found]:
        for rows, classes, community in self._communities(values):
            prey, predator = equilibrium_densities(community)
            if (own := np.flatnonzero(~np.isnan(predator))).size:
                yield Found(self.form(classes), rows[own], _states(prey[own], predator[own]))

    def attractors(self, values: Floats, starts: int) -> Iterator[Found]:
        """With a capacity, an orbit that outgrows its mesh is followed again on a finer one."""
        pending, refinement = np.arange(0 if starts else len(values)), 0
        while pending.size:
            again, seen = [pending[:0]], 0
            for rows, classes, community in self._communities(values[pending], refinement):
                found, unresolved = self._fates(pending[rows], self.form(classes), community)
                again.append(pending[rows[unresolved & (community.crowding > 0)]])
                seen += len(rows)
                yield found
            if refinement and not seen:
                at = zip(self.window.names, values[pending[0]], strict=True)
                place = ", ".join(f"{name} = {value:.3g}" for name, value in at)
                self.window.warn(f"at {place} a cycle may be missing: it is too deep for the mesh")
            pending, refinement = np.concatenate(again), refinement + 2

    def _fates(self, rows: Ints, form: Form, community: Community) -> tuple[Found, Mask]:
        rest, unresolved = find_equilibrium(community), np.zeros(len(rows), dtype=bool)
        states, growth = _states(rest.prey, rest.predator), rest.eigenvalue.real
        regimes = np.where(growth < -rest.rounding, Regime.STABLE, Regime.UNDECIDED)
        periods = np.full(len(rows), np.nan)
        if (own := np.flatnonzero(growth > rest.rounding)).size:
            _, orbits, found = push_off(community.take(own), rest.take(own), False, HORIZON)
            unresolved[own] = found.points[:, -1] > orbits.flow.ceilings[:, -1]
            regimes[own] = np.where(unresolved[own], Regime.UNDECIDED, found.regimes)
            states[own], periods[own] = (
                found.points + states[own] * form.logarithmic,
                found.durations,
            )
        own = np.flatnonzero(rest.exists)
        return Found(form, rows[own], states[own], regimes[own], periods[own]), unresolved

    def _at_rest(self, values: Floats) -> Floats:
        """Columns: total prey, the predator, and the real part of the leading eigenvalue."""
        found = np.full((len(values), 3), np.nan)
        for rows, _, community in self._communities(values):
            rest = find_equilibrium(community)
            found[rows] = np.column_stack(
                [rest.prey.sum(axis=1), rest.predator, rest.eigenvalue.real]
            )
        return found

    def _describe(self, readings: Readings) -> dict[str, Array]:
        names = ("eq_prey", "eq_predator", "eig_real")
        if not readings.is_cycle:
            # The eigenvector moves the predator by its equilibrium density.
            unit = readings.lows[:, 1] / abs(readings.vectors[:, 1])
            outputs = dict(zip(names, (*readings.lows.T, readings.growth), strict=True))
            if np.isfinite(readings.frequencies).any():
                outputs["stability"] = np.zeros(len(unit), dtype=np.int8)
            return outputs | {"lyapunov_coefficient": readings.coefficients * unit**2}
        outputs = dict(zip(names, self._at_rest(readings.values).T, strict=True))
        for index, name in enumerate(("prey", "predator")):
            outputs[f"{name}_min"] = readings.lows[:, index]
            outputs[f"{name}_max"] = readings.highs[:, index]
        return outputs


def _states(prey: Floats, predator: Floats) -> Floats:
    total = prey.sum(axis=1)
    return np.column_stack([prey / total[:, None], np.log(total), np.log(predator)])
