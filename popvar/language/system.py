"""A checked model. Its expressions use only states, parameters and `t`: definitions are inlined."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from popvar.language.graph import DRAWS, ZERO, Expr, rewrite, walk
from popvar.numerics.arrays import Floats, Mask


@dataclass(frozen=True)
class Process:
    name: str
    left: tuple[tuple[Expr, str], ...]
    """Coefficients and states, in the order typed."""
    right: tuple[tuple[Expr, str], ...]
    rate: Expr

    @property
    def changes(self) -> dict[str, Expr]:
        """What one event adds to each state that it names."""
        net: dict[str, Expr] = {}
        for count, state in self.right:
            net[state] = net.get(state, ZERO) + count
        for count, state in self.left:
            net[state] = net.get(state, ZERO) - count
        return net


@dataclass(frozen=True)
class Pulse:
    name: str
    times: tuple[Expr, ...]
    """Expressions of parameters: every time, or with `every` the first."""
    every: Expr | None
    values: Mapping[str, Expr]
    """The new value of each state that it sets, from the values just before it."""


@dataclass(frozen=True, eq=False)
class System:
    starts: Mapping[str, Expr]
    """By state, in the states' order. The parameter `X_start` overrides each."""
    is_map: bool
    equations: Mapping[str, Expr]
    processes: tuple[Process, ...]
    pulses: tuple[Pulse, ...]
    outputs: Mapping[str, Expr]
    carriers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each parameter that varies, the states whose individuals carry it."""
    classes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Once it is expanded on nodes: the states that each of the typed ones has become."""
    lineages: tuple[tuple[tuple[str, ...], ...], ...] = ()
    """For each set of clones that do not mutate, the states of each clone."""
    supplied: Callable[[Any], Mapping[str, Floats]] | None = None
    """From a block of runs to the values of the symbols that describe the nodes."""

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """The places of each typed state's classes. The mean of a trait belongs to none."""
        places = {state: place for place, state in enumerate(self.states)}
        classes = self.classes or {state: (state,) for state in self.states}
        return {state: [places[name] for name in own] for state, own in classes.items()}

    @cached_property
    def counts(self) -> frozenset[str]:
        """The classes of carriers. They count individuals, and so are densities."""
        return frozenset(x for state, own in self.classes.items() for x in own if x != state)

    def living(self, present: Mask) -> Mask:
        """From a column for each state to one for each typed state."""
        return np.column_stack([present[:, own].any(axis=1) for own in self.members.values()])

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(self.starts)

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        """Each state's equation plus its processes. For a map, its next value."""
        sums = {state: self.equations.get(state, ZERO) for state in self.states}
        for process in self.processes:
            for state, change in process.changes.items():
                sums[state] += change * process.rate
        return tuple(sums.values())

    @cached_property
    def depends_on_time(self) -> bool:
        """Whether the states' course does, as it does if it is random. Outputs do not count."""
        return bool(self.pulses) or any("t" in rate.symbols for rate in self.rates)

    @cached_property
    def is_random(self) -> bool:
        changes = [value for pulse in self.pulses for value in pulse.values.values()]
        return any(node.op in DRAWS for node in walk([*self.rates, *changes]))

    @cached_property
    def expressions(self) -> tuple[Expr, ...]:
        found: list[Expr] = []

        def note(expression: Expr) -> Expr:
            found.append(expression)
            return expression

        self._each(note)
        return tuple(found)

    @cached_property
    def symbols(self) -> frozenset[str]:
        return frozenset().union(*(expression.symbols for expression in self.expressions))

    def transformed(self, transform: Callable[[Sequence[Expr]], Sequence[Expr]]) -> "System":
        """With all its expressions changed by one call, which keeps their number and order."""
        changed = iter(transform(self.expressions))
        return self._each(lambda _: next(changed))

    def without_means(self) -> "System":
        """Where nothing varies, `mean(x)` is x."""
        return self.transformed(
            lambda roots: rewrite(roots, lambda node: node.args[0] if node.op == "mean" else node)
        )

    def _each(self, change: Callable[[Expr], Expr]) -> "System":
        def named(expressions: Mapping[str, Expr]) -> dict[str, Expr]:
            return {name: change(expression) for name, expression in expressions.items()}

        def side(terms: tuple[tuple[Expr, str], ...]) -> tuple[tuple[Expr, str], ...]:
            return tuple((change(count), state) for count, state in terms)

        return replace(
            self,
            starts=named(self.starts),
            equations=named(self.equations),
            processes=tuple(
                Process(p.name, side(p.left), side(p.right), change(p.rate)) for p in self.processes
            ),
            pulses=tuple(
                Pulse(
                    p.name,
                    tuple(map(change, p.times)),
                    p.every and change(p.every),
                    named(p.values),
                )
                for p in self.pulses
            ),
            outputs=named(self.outputs),
        )


def start_of(state: str) -> str:
    """The name of the parameter that holds a state's start."""
    return f"{state}_start"
