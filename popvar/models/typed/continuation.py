"""The `continuation` analysis."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np

from popvar.language.graph import Expr, constant, substitute, symbol
from popvar.language.logarithms import Expansion
from popvar.language.system import System
from popvar.models.bifurcations import find_branches, traces_of
from popvar.models.block import groups
from popvar.models.typed.attractors import scattered
from popvar.models.typed.batch import Batch, batches, row_labels, scales_of
from popvar.models.typed.declarations import quantities
from popvar.models.typed.equilibrium import all_equilibria
from popvar.models.typed.fates import find_fates
from popvar.models.typed.values import bindings
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.continuation.family import Family, Form, Found, Systems
from popvar.numerics.continuation.readings import Readings
from popvar.numerics.continuation.survey import Fate
from popvar.numerics.dynamics.attractors import Regime
from popvar.numerics.dynamics.conservation import conservation_laws

HASTE = 10
"""The survey follows an orbit for this many times less than `regime` would."""
CEILING = 1e100


def continuation(system: System, window: Window) -> Iterator[Trace]:
    family = TypedFamily(system, window)
    yield from traces_of(find_branches(window, family, family.regime_name), family.describe)
    if family.has_continuum:
        window.warn("some equilibria form a continuum, and have no branch; those are left out")


class TypedFamily(Family):
    """One compiled flow serves every form: a flag for each density says if it is a logarithm."""

    def __init__(self, system: System, window: Window) -> None:
        self.system, self.window, self.discrete = system, window, system.is_map
        self.has_continuum, self._forms = False, dict[bytes, Form]()
        shares = np.stack(np.meshgrid(*[[0, 0.01, 0.17, 0.56, 1]] * len(window.names)), axis=-1)
        values = window.lows + shares.reshape(-1, len(window.names)) * (window.highs - window.lows)
        parts = [batch for _, batch in batches(system, window.block_at(values))]
        self.densities: Mask = np.all([batch.densities for batch in parts], axis=0)
        self._offset = parts[0].offset or 1e-3
        self._sample = self._batch(values[(shares > 0).all(axis=-1).ravel()])
        self._flags = {
            name: symbol(f"{name} is a logarithm") for name in self._sample.density_names
        }

    def _batch(self, values: Floats) -> Batch:
        _, binding = next(bindings(self.system, self.window.block_at(values)))
        return Batch(binding, self.densities, self._offset)

    @cached_property
    def _typical(self) -> Floats:
        """The size of each state."""
        sizes = abs(all_equilibria(self._sample)[0].states)
        starts = np.median(scales_of(self._sample.binding.starts), axis=0)
        found = [
            column[column > 1e-12 * start] for column, start in zip(sizes.T, starts, strict=True)
        ]
        return np.array([np.median(x) if x.size else s for x, s in zip(found, starts, strict=True)])

    @cached_property
    def _has_laws(self) -> bool:
        return bool(self._laws(self._sample).size)

    def _laws(self, batch: Batch) -> Floats:
        scales = np.broadcast_to(self._typical, batch.binding.starts.shape)
        return conservation_laws(batch.own_flow()[0], scales, self.discrete)

    def form(self, zeros: Mask) -> Form:
        """For these densities at 0. One that would not stay there is a plain variable."""
        if (key := zeros.tobytes()) not in self._forms:
            absent, logs = self._lasting(zeros), self._logarithmic & ~zeros
            centres = np.where(logs, np.log(self._typical), 0.0)
            sizes = np.where(logs, 1.0, self._typical)
            self._forms[key] = Form(logs, absent, centres, sizes, np.arange(len(zeros)))
        return self._forms[key]

    def _lasting(self, zeros: Mask) -> Mask:
        """Those of these densities that stay at 0 together."""
        flow, absent, runs = self._sample.own_flow()[0], zeros.copy(), np.arange(self._sample.size)
        states = self._typical * np.random.default_rng(0).uniform(0.1, 1, (len(runs), len(zeros)))
        while (fed := absent & (abs(flow.slopes(states * ~absent, runs)) > 0).any(axis=0)).any():
            absent &= ~fed
        return absent

    @cached_property
    def _logarithmic(self) -> Mask:
        """A map can jump over 0, so a state that is never absent may be no density after all."""
        return self._lasting(self.densities) if self.discrete else self.densities

    def invaded(self, form: Form, invaders: Mask) -> Form:
        return self.form(form.absent & ~invaders)

    def systems(self, form: Form, values: Floats) -> Systems:
        plain, logs = self._batch(values), form.logarithmic
        columns = np.broadcast_to(logs[self.densities, None] * 1.0, (len(self._flags), len(values)))
        flags = {flag.label: x for flag, x in zip(self._flags.values(), columns, strict=True)}
        batch = plain.with_numbers(flags)
        program = batch.own_program(self._flags)
        flow = batch.flow(program, np.where(form.absent, 0, form.sizes))
        flow = replace(
            flow, ceilings=np.where(logs, np.log(CEILING), CEILING), rough=self._is_rough
        )
        laws = self._laws(plain) if self._has_laws else np.empty((len(values), 0, len(logs)))
        totals = (laws * plain.binding.starts[:, None]).sum(axis=2)
        observe = program.function(self._observed) if self.system.outputs else 0
        return Systems(flow, laws, totals, observe, len(self.system.outputs))

    @cached_property
    def _is_rough(self) -> bool:
        return self._sample.own_flow()[0].rough

    @cached_property
    def _observed(self) -> tuple[Expr, ...]:
        outputs = substitute(list(self._sample.system.outputs.values()), {"t": constant(np.nan)})
        plain = Expansion.of_variables(outputs, self._flags).plain
        return (*map(symbol, self.system.states), *(plain[output] for output in outputs))

    def _by_form(self, states: Floats, zeros: Mask) -> Iterator[tuple[Ints, Form, Floats]]:
        for own in groups(row_labels(list(zeros.T))) if len(states) else ():
            form, plain = self.form(zeros[own[0]]), states[own] * ~zeros[own]
            yield own, form, np.where(form.logarithmic, np.log(np.maximum(plain, 1e-300)), plain)

    def equilibria(self, values: Floats) -> Iterator[Found]:
        found, _ = all_equilibria(self._batch(values))
        self.has_continuum |= np.unique(found.cells[~found.isolated]).size > len(values) / 2
        cells, states = found.cells[found.isolated], found.states[found.isolated]
        for own, form, variables in self._by_form(states, self.densities & (states == 0)):
            yield Found(form, cells[own], variables)

    def attractors(self, values: Floats, starts: int) -> Iterator[Found]:
        batch = self._batch(values)
        batch = batch.with_numbers({"transient": batch.binding.numbers["transient"] / HASTE + 6})
        fates = find_fates(scattered(batch, starts) if starts else batch)
        for own, form, variables in self._by_form(fates.points, self.densities & ~fates.alive):
            yield Found(
                form, own // max(starts, 1), variables, fates.regimes[own], fates.periods[own]
            )

    def regime_name(self, fate: Fate) -> str:
        regime = fate.regime.name.lower()
        absent = ~self.system.living(~fate.form.absent[None])[0]
        if fate.regime is Regime.UNBOUNDED or not absent.any():
            return regime
        return f"{regime} without {', '.join(compress(self.system.members, absent))}"

    def describe(self, readings: Readings) -> dict[str, Array]:
        names = quantities(self.system)
        if readings.is_cycle:
            outputs = {f"{name}_min": x for name, x in zip(names, readings.lows.T, strict=True)}
            return outputs | {f"{n}_max": x for n, x in zip(names, readings.highs.T, strict=True)}
        # For the eigenvector of length 1 in the model's own units.
        coefficients = readings.coefficients / (abs(readings.vectors) ** 2).sum(axis=1)
        leading = readings.multipliers[:, 0].real if self.discrete else readings.growth
        outputs = {f"eq_{name}": x for name, x in zip(names, readings.lows.T, strict=True)}
        return outputs | {"eig_real": leading, "lyapunov_coefficient": coefficients}
