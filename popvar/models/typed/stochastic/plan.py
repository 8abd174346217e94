"""Compiling a system whose individuals have values of their own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from popvar.language.equations import jumps
from popvar.language.graph import ONE, ZERO, Expr, apply, substitute, symbol, total
from popvar.language.program import PULSE, Program
from popvar.language.roles import roles_in
from popvar.language.switches import MIDDLE
from popvar.language.system import Process, System
from popvar.models.typed.stochastic import rules
from popvar.models.typed.stochastic.enclosures import Enclosure, enclosures
from popvar.models.typed.stochastic.kernels.events import PICKS
from popvar.models.typed.stochastic.kernels.population import Plan
from popvar.models.typed.stochastic.means import Mean, Means, groups_of
from popvar.models.typed.stochastic.rules import HORIZON, NOW, SIZE, count_of
from popvar.numerics.arrays import Ints

_PIECES = (((16, 1),), ((4, 1), (4, 4)), ((4, 1), (2, 4), (2, 8)))
"""For one, two or three traits: into how many pieces each range is cut, and the lanes in a row
that have the same piece. So the lanes hold every combination."""


@dataclass(frozen=True)
class Compiled:
    plan: Plan
    program: Program
    typed_rules: tuple[Expr, ...]
    values: tuple[str, ...]
    """The names of what is sampled."""
    columns: int
    """Of an individual."""
    rows: int
    """Of work, besides the parameters."""


@dataclass(frozen=True)
class _Action:
    source: int
    target: int
    is_focal: bool
    amount: Expr


@lru_cache(maxsize=32)
def compiled(
    system: System,
    traits: tuple[str, ...],
    bred: tuple[str, ...],
    parameters: tuple[str, ...],
    tables: tuple[str, ...],
) -> Compiled:
    """Individuals have values of `traits`, and breeding values of those that are `bred`."""
    return _Planner(system, traits, bred).result(parameters, tables)


def _rows_of(trait: str) -> list[Expr]:
    """In the order of the kernel's rows."""
    parts = ("pivot", "least", "greatest", "least in the lane", "greatest in the lane")
    return [symbol(trait), *(symbol(f"{trait}, {part}") for part in parts)]


def _in_slot(trait: str, slot: int) -> Expr:
    return symbol(f"{trait} in slot {slot}")


def _box_of(node: Expr) -> Enclosure:
    return symbol(f"{node.label}, at least"), symbol(f"{node.label}, at most")


def _table(rows: Sequence[Sequence[int]], width: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(-1, width)


class _Planner:
    def __init__(self, system: System, traits: tuple[str, ...], bred: tuple[str, ...]) -> None:
        self.system, self.traits, self.bred = system, traits, bred
        self.groups = groups_of(system, traits)
        self.place = {None: -1} | {state: index for index, state in enumerate(system.states)}
        self.home = {
            name: index
            for index, group in enumerate(self.groups)
            for name in (*group.states, *group.traits)
        }
        self.counts = [count_of(state) for state in system.states]
        self.means = Means(self.groups, [x.label for x in (NOW, MIDDLE, *self.counts)])
        self.slots: dict[tuple[int, int], int] = {}
        self.roles: list[tuple[int, int, bool]] = []
        self.typed_rules: list[Expr] = []
        self.rates: list[Expr] = []
        self.actions: list[list[_Action]] = []
        self.fertilities: list[Expr] = []
        for process in system.processes:
            self._add(process)

    def _actions_of(self, process: Process) -> Iterator[_Action]:
        for group in self.groups:
            for move in roles_in(process, group.states).transfers:
                places = self.place[move.source], self.place[move.target]
                yield _Action(*places, move.is_focal, move.count)
        for state, change in process.changes.items():
            if state not in self.home and change is not ZERO:
                yield _Action(-1, self.place[state], False, change)

    def _add(self, process: Process) -> None:
        actions, rate = list(self._actions_of(process)), rules.firing_rate(process)
        focals = [roles_in(process, group.states).focal for group in self.groups]
        for count, state in process.left:
            if state in focals and count.op != "constant":
                rate = apply("if", count_of(state), rate, ZERO)
        typed = [rate, *(action.amount for action in actions)]
        self.typed_rules += typed
        roots = self.means.replaced(rules.between_stops(typed, self.system.states, self.traits))
        for index, (group, focal) in enumerate(zip(self.groups, focals, strict=True)):
            slot = -1
            if any(not root.symbols.isdisjoint(group.traits) for root in roots):
                slot = self.slots.setdefault((index, self.place[focal]), len(self.slots))
                roots = substitute(roots, {name: _in_slot(name, slot) for name in group.traits})
            self.roles.append((self.place[focal], slot, bool({*group.traits} & {*self.bred})))
        actions = [replace(a, amount=new) for a, new in zip(actions, roots[1:], strict=True)]
        self.rates.append(roots[0])
        self.actions.append(actions)
        for group in self.groups:
            own = [self.place[state] for state in group.states if {*group.traits} & {*self.bred}]
            births = (a.amount for a in actions if a.source < 0 and a.is_focal and a.target in own)
            self.fertilities.append(roots[0] * total(births))

    def _in_counts(self, root: Expr, but: int = -1) -> Expr:
        [root] = self.means.replaced(rules.in_counts([root], self.system.states))
        return self.means.average(root, but)

    def _jumps(self) -> Iterator[Expr]:
        for keeps_own in (False, True):
            pulses = []
            for pulse in self.system.pulses:
                values = {
                    state: SIZE
                    * self._in_counts(new, self.home.get(state, -1) if keeps_own else -1)
                    for state, new in pulse.values.items()
                }
                pulses.append(replace(pulse, values=values))
            after = jumps(replace(self.system, pulses=tuple(pulses)), PULSE)
            yield from rules.in_counts(after, self.system.states)

    def _values(self) -> dict[str, Expr]:
        named = {state: symbol(state) for state in self.system.states} | dict(self.system.outputs)
        values = {name: self._in_counts(value) for name, value in named.items()}
        for name in self.traits:
            # Measured from one individual's value, the variance of a clone is exactly 0.
            (own, pivot, *_), group = _rows_of(name), self.home[name]
            first, second = (self.means.of_term((own - pivot) ** k, group) for k in (ONE, 2))
            members = total(map(count_of, self.groups[group].states))
            variance = apply("max", second - first * first, ZERO)
            values[f"mean_{name}"] = apply("if", members, pivot + first, math.nan)
            values[f"var_{name}"] = apply("if", members, variance, math.nan)
        return values

    def _ceilings(self, roots: Sequence[Expr], watched: Sequence[Expr] = ()) -> list[Expr]:
        """Over the window of time, the box, and the lane's piece of each trait's range."""
        ranges = {NOW: (NOW, HORIZON)} | {node: _box_of(node) for node in watched}
        whole = {own: (least, most) for own, _, least, most, *_ in map(_rows_of, self.traits)}
        for mean in self._timed_means:
            [ranges[mean.symbol]] = enclosures([mean.term], ranges | whole)
        for name in self.traits:
            *_, low, high = _rows_of(name)
            ranges |= {_in_slot(name, slot): (low, high) for slot in self.slots.values()}
        return [most for _, most in enclosures(roots, ranges)]

    @property
    def _timed_means(self) -> list[Mean]:
        timed: list[Mean] = []
        for mean in self.means.found:
            if not mean.term.symbols.isdisjoint([NOW.label, *(x.symbol.label for x in timed)]):
                timed.append(mean)
        return timed

    def _watched(self) -> list[Expr]:
        """The counts and means that the bounds depend on."""
        timed = self._timed_means
        used = {name for root in (*self.rates, *(x.term for x in timed)) for name in root.symbols}
        steady = (mean.symbol for mean in self.means.found if mean not in timed)
        return [node for node in (*self.counts, *steady) if node.label in used]

    def result(self, parameters: tuple[str, ...], tables: tuple[str, ...]) -> Compiled:
        watched = self._watched()
        values, after = self._values(), list(self._jumps())
        slots = [_in_slot(name, slot) for slot in self.slots.values() for name in self.traits]
        means = self.means.found
        slow = [mean for mean in means if mean.depth]
        roots = [*self.rates, *(action.amount for own in self.actions for action in own)]
        used = {name for root in roots for name in root.symbols}
        # The rates that are the same for all individuals share a row.
        bounds = [ZERO]
        for rate, ceiling in zip(self.rates, self._ceilings(self.rates, watched), strict=True):
            if rate.symbols.isdisjoint(slot.label for slot in slots):
                bounds[0] += apply("max", ceiling, ZERO)
            else:
                bounds.append(ceiling)
        functions = [
            roots,
            bounds,
            [mean.term for mean in means if not mean.depth],
            [mean.term for mean in slow],
            self.fertilities,
            self._ceilings(self.fertilities),
            after,
            list(values.values()),
        ]
        variables = [NOW, HORIZON, *self.counts]
        variables += [row for name in self.traits for row in _rows_of(name)]
        variables += [*slots, *(mean.symbol for mean in means)]
        variables += [end for node in watched for end in _box_of(node)]
        often = tuple(root for function in functions[:4] for root in function)
        program = Program(tuple(v.label for v in variables), often, parameters, tables, True)
        holders = [*(self.home.get(x, -1) for x in self.system.states), *range(len(self.groups))]
        is_shelved = np.array(holders) >= 0
        breeding = {name: len(self.traits) + index for index, name in enumerate(self.bred)}
        pieces = zip(self.traits, _PIECES[len(self.traits) - 1], strict=True)
        plan = Plan(
            functions=np.array([*map(program.function, functions), program.modes()]),
            groups=np.array(holders),
            shelves=np.where(is_shelved, is_shelved.cumsum() - 1, -1),
            traits=_table([(self.home[x], breeding.get(x, -1), *cut) for x, cut in pieces], 4),
            slots=_table(list(self.slots), 2),
            means=np.array([mean.group for mean in means]),
            roles=_table(self.roles, 3),
            actions=_table([(a.source, a.target, a.is_focal) for x in self.actions for a in x], 3),
            firsts=np.cumsum([0, *map(len, self.actions)]),
            pulses=_table(
                [[x in pulse.values for x in self.system.states] for pulse in self.system.pulses],
                len(self.counts),
            ),
            watched=np.array(list(map(variables.index, watched)), dtype=np.int64),
            states=len(self.counts),
            running=len(means) - len(slow),
            slow_passes=max(mean.depth for mean in means),
            bounds=len(bounds),
            is_timed=int(any("t" in rule.symbols for rule in self.typed_rules)),
            has_slow_rates=int(any(mean.symbol.label in used for mean in slow)),
        )
        rows = PICKS + 2 * len(self.slots) + len(variables) + max(map(len, functions))
        columns = len(self.traits) + len(self.bred)
        return Compiled(plan, program, tuple(self.typed_rules), tuple(values), columns, rows)
