"""From a system whose individuals differ to an ordinary one, on the nodes of each trait.

Where individuals keep their values, a carrier becomes a density for each node, called a class.
Any other trait is averaged where it is used. Until the last step a carrier's name is its total.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from popvar.language.averaging import Case, balanced_sum, per_head, summed, terms_of, weighted
from popvar.language.densities import at_zero
from popvar.language.graph import ONE, ZERO, Expr, apply, rewrite, substitute, symbol, total
from popvar.language.roles import Transfer, roles_in
from popvar.language.system import Process, Pulse, System, start_of
from popvar.language.traits import CARRIED, Trait

TRACE = 1e-250
"""Added to a carrier, so that a rate per head has its limit when the carrier is absent."""
RESET = 1e4
"""The rate at which an absent carrier's mean returns to the start, where newcomers draw."""

Index = tuple[int, ...]


@dataclass(frozen=True)
class Population:
    """Carriers, and the traits that they keep."""

    states: tuple[str, ...]
    traits: tuple[Trait, ...]

    @cached_property
    def indices(self) -> list[Index]:
        return list(product(*(range(trait.count) for trait in self.traits)))

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(trait.name for trait in self.traits)

    @cached_property
    def weights(self) -> list[Expr]:
        return [
            math.prod((t.weight(k) for t, k in zip(self.traits, index, strict=True)), start=ONE)
            for index in self.indices
        ]

    def classes(self, state: str) -> tuple[str, ...]:
        return tuple(f"{state} in class {number}" for number in range(len(self.indices)))

    def sharing(self, traits: Iterable[Trait]) -> dict[Index, list[int]]:
        """The classes that have the same nodes of these traits."""
        axes = [self.traits.index(trait) for trait in traits]
        alike: dict[Index, list[int]] = {}
        for number, index in enumerate(self.indices):
            alike.setdefault(tuple(index[axis] for axis in axes), []).append(number)
        return alike

    def cases(self, weights: Iterable[Expr]) -> list[Case]:
        return [
            (weight, {t.name: t.value(k) for t, k in zip(self.traits, index, strict=True)})
            for weight, index in zip(weights, self.indices, strict=True)
        ]

    def summed(self, term: Expr, states: Sequence[str]) -> Expr:
        """Over the individuals of these states."""
        used = [trait for trait in self.traits if trait.name in term.symbols]
        sizes = [list(map(symbol, self.classes(state))) for state in states]
        cases = [
            (
                total(own[number] for own in sizes for number in numbers),
                {trait.name: trait.value(k) for trait, k in zip(used, index, strict=True)},
            )
            for index, numbers in self.sharing(used).items()
        ]
        return summed(term, cases)

    def mean(self, expression: Expr, states: Sequence[str]) -> Expr:
        """Among the individuals of these states."""
        if expression.symbols.isdisjoint(self.names):
            return expression
        result, everyone = ZERO, total(map(symbol, states))
        for term in terms_of(expression):
            if term.symbols.isdisjoint(self.names):
                result += term
            elif len(states) == 1 and (each := per_head(term, states[0])):
                result += self.summed(each, states)
            else:
                initial = summed(term, self.cases(self.weights))
                result += apply("if", everyone, self.summed(term, states) / everyone, initial)
        return result

    def shared_out(self, expression: Expr, state: str) -> list[Expr]:
        """For each class of a state: its share, times the expression at its values."""
        parts, size = [ZERO] * len(self.indices), symbol(state) + TRACE
        own = self.cases(map(symbol, self.classes(state)))
        for term in terms_of(expression):
            pieces = [(each, own)] if (each := per_head(term, state)) else []
            if not pieces:
                # What comes in while the state is absent has the initial law.
                pieces.append((substitute([term], {state: size})[0] / size, own))
                pieces.append((at_zero(term, state) * (TRACE / size), self.cases(self.weights)))
            for piece, cases in pieces:
                outer, inner = weighted(piece, cases)
                parts = [part + outer * new for part, new in zip(parts, inner, strict=True)]
        return parts

    def offspring(self, births: Sequence[Expr]) -> list[Expr]:
        """From the births by the parent's class to those by the child's."""
        now = dict(zip(self.indices, births, strict=True))
        for axis, trait in enumerate(self.traits):
            new: dict[Index, Expr] = {}
            for rest in dict.fromkeys((i[:axis], i[axis + 1 :]) for i in self.indices):
                line = [(*rest[0], k, *rest[1]) for k in range(trait.count)]
                new |= zip(line, _inherited(trait, [now[index] for index in line]), strict=True)
            now = new
        return [now[index] for index in self.indices]


def _inherited(trait: Trait, births: list[Expr]) -> list[Expr]:
    if trait.inheritance == "none":
        everyone = balanced_sum(births)
        return [trait.weight(child) * everyone for child in range(trait.count)]
    if trait.is_pure_clone:
        return births
    vector, children, place = apply("vector", *births), [ZERO] * trait.count, 0
    for child, parents in enumerate(trait.parents, trait.founders):
        for own in filter(None, (range(trait.founders), parents)):
            children[child] += apply("dot", vector, trait.kernel, label=(own[0], place, len(own)))
            place += len(own)
    return children


def over_nodes(expression: Expr, trait: Trait) -> Expr:
    """Its average with the trait's initial weights."""
    cases = [(trait.weight(k), {trait.name: trait.value(k)}) for k in range(trait.count)]
    if trait.count == 1 or trait.name not in expression.symbols:
        return substitute([expression], cases[0][1])[0]
    terms = terms_of(expression)
    return total(summed(term, cases) if trait.name in term.symbols else term for term in terms)


def populations_of(system: System, traits: Iterable[Trait]) -> list[Population]:
    kept: dict[tuple[str, ...], list[Trait]] = {}
    for trait in (trait for trait in traits if trait.inheritance in CARRIED):
        kept.setdefault(system.carriers[trait.name], []).append(trait)
    return [Population(states, tuple(own)) for states, own in kept.items()]


def expanded(system: System, traits: Sequence[Trait]) -> System:
    """Its outputs begin with the carriers' totals, and end with each trait's mean and variance."""
    return _Expander(system, traits).result()


class _Expander:
    def __init__(self, system: System, traits: Sequence[Trait]) -> None:
        self.traits, self.populations = traits, populations_of(system, traits)
        self.home = {state: own for own in self.populations for state in own.states}
        self.averaged = [trait for trait in traits if trait.inheritance not in CARRIED]
        self.bred = [trait for trait in traits if trait.inheritance == "quantitative"]
        self.system = system.transformed(lambda roots: rewrite(roots, self._without_mean))

    def _without_mean(self, node: Expr) -> Expr:
        return self.mean(node.args[0]) if node.op == "mean" else node

    def classes(self, state: str) -> tuple[str, ...]:
        return self.home[state].classes(state) if state in self.home else (state,)

    def mean(
        self,
        expression: Expr,
        focal: Mapping[Population, str | None] | None = None,
        but: Population | Trait | None = None,
    ) -> Expr:
        """Over every trait `but` some. A population with a focal state is averaged in that one."""
        for trait in (trait for trait in self.averaged if trait is not but):
            expression = over_nodes(expression, trait)
        for own in (own for own in self.populations if own is not but):
            state = (focal or {}).get(own)
            expression = own.mean(expression, [state] if state else own.states)
        return expression

    def result(self) -> System:
        system = self.system
        rules = self._by_class(system.equations, system.is_map)
        births = {state: [ZERO] * len(self.classes(state)) for state in self.home}
        for process in system.processes:
            self._add_process(process, rules, births)
        for state, own in self.home.items():
            for name, born in zip(own.classes(state), own.offspring(births[state]), strict=True):
                rules[name] = rules.get(name, ZERO) + born
        if not system.is_map:
            rules |= {trait.shift.label: self._drift(trait) for trait in self.bred}
        classes = {state: self.classes(state) for state in system.states}
        totals = {state: balanced_sum(list(map(symbol, classes[state]))) for state in self.home}
        outputs = {state: symbol(state) for state in self.home}
        outputs |= {name: self.mean(output) for name, output in system.outputs.items()}
        pulses = tuple(
            Pulse(p.name, p.times, p.every, self._by_class(p.values, True)) for p in system.pulses
        )
        plain = System(self._starts(), system.is_map, rules, (), pulses, outputs | self._moments())
        plain = plain.transformed(lambda roots: substitute(roots, totals))
        return replace(plain, classes=classes, lineages=self._lineages())

    def _starts(self) -> dict[str, Expr]:
        starts = {}
        for state in self.system.states:
            weights = self.home[state].weights if state in self.home else [ONE]
            for name, weight in zip(self.classes(state), weights, strict=True):
                starts[name] = symbol(start_of(state)) * weight
        return starts | {trait.shift.label: ZERO for trait in self.bred}

    def _lineages(self) -> tuple[tuple[tuple[str, ...], ...], ...]:
        found = []
        for own in self.populations:
            if clonal := [trait for trait in own.traits if trait.is_pure_clone]:
                names = [own.classes(state) for state in own.states]
                alike = own.sharing(clonal).values()
                found.append(tuple(tuple(x[n] for x in names for n in same) for same in alike))
        return tuple(found)

    def _by_class(self, rules: Mapping[str, Expr], are_values: bool) -> dict[str, Expr]:
        """Equations, or the new values of a map or a pulse."""
        new: dict[str, Expr] = {}
        for state, rule in rules.items():
            if own := self.home.get(state):
                parts = own.shared_out(self.mean(rule, but=own), state)
                new.update(zip(own.classes(state), parts, strict=True))
            else:
                new[state] = self.mean(rule)
        for trait in self.bred if are_values else ():
            after = [(rules.get(x, symbol(x)), self._among(x)) for x in self._carriers(trait)]
            size = total(self.mean(*pair) for pair in after)
            response = total(self._response(trait, *pair) for pair in after)
            if any(state in rules for state in self._carriers(trait)):
                new[trait.shift.label] = apply("if", size, trait.shift + response / size, 0)
        return new

    def _carriers(self, trait: Trait) -> tuple[str, ...]:
        return self.system.carriers[trait.name]

    def _among(self, state: str) -> dict[Population, str | None]:
        return {self.home[state]: state} if state in self.home else {}

    def _focal(self, process: Process) -> dict[Population, str | None]:
        return {own: roles_in(process, own.states).focal for own in self.populations}

    def _add_process(
        self, process: Process, rules: dict[str, Expr], births: dict[str, list[Expr]]
    ) -> None:
        focal = self._focal(process)
        for state, change in process.changes.items():
            if state not in self.home:
                rules[state] = rules.get(state, ZERO) + self.mean(change * process.rate, focal)
        for own in self.populations:
            for transfer in roles_in(process, own.states).transfers:
                source, target = transfer.source, transfer.target
                flows = self._flows(transfer.count * process.rate, transfer, own, focal)
                if target and not source and transfer.is_focal:
                    births[target] = [a + b for a, b in zip(births[target], flows, strict=True)]
                    continue
                for end, op in ((source, "sub"), (target, "add")):
                    for name, flow in zip(own.classes(end), flows, strict=True) if end else ():
                        rules[name] = apply(op, rules.get(name, ZERO), flow)

    def _flows(
        self, rate: Expr, transfer: Transfer, own: Population, focal: dict[Population, str | None]
    ) -> list[Expr]:
        """By the class of those that leave, or of the parents, or else of the newcomers."""
        if transfer.is_focal and (state := focal[own]):
            return own.shared_out(self.mean(rate, focal, but=own), state)
        if transfer.source:
            return own.shared_out(self.mean(rate, focal), transfer.source)
        everyone = self.mean(rate, focal)
        return [weight * everyone for weight in own.weights]

    def _response(self, trait: Trait, growth: Expr, focal: dict[Population, str | None]) -> Expr:
        """h²·Cov(z, growth), with z in SDs."""
        cases = [
            (trait.weight(k) * trait.score(k), {trait.name: trait.value(k)})
            for k in range(trait.count)
        ]
        terms = terms_of(self.mean(growth, focal, but=trait))
        covariance = total(summed(term, cases) for term in terms if trait.name in term.symbols)
        return symbol(f"{trait.name}_heritability") * covariance

    def _drift(self, trait: Trait) -> Expr:
        """Lande's equation. Newcomers without a parent draw the mean back to where it began."""
        system, carriers = self.system, self._carriers(trait)
        changes = [
            self._response(trait, system.equations[state], self._among(state))
            for state in carriers
            if state in system.equations
        ]
        for process in system.processes:
            roles, focal = roles_in(process, carriers), self._focal(process)
            net = total(
                (bool(t.target) - bool(t.source)) * t.count
                for t in roles.transfers
                if t.is_focal or not roles.focal
            )
            if roles.focal:
                changes.append(self._response(trait, net * process.rate, focal))
            else:
                changes.append(-trait.shift * self.mean(net * process.rate, focal))
        everyone = total(map(symbol, carriers))
        each = per_head(total(changes), carriers[0]) if len(carriers) == 1 else None
        return apply("if", everyone, each or total(changes) / everyone, -RESET * trait.shift)

    def _moments(self) -> dict[str, Expr]:
        moments = {}
        for trait in self.traits:
            everyone, value = total(map(symbol, self._carriers(trait))), symbol(trait.name)
            mean = self.mean(value)
            for prefix, moment in (("mean", mean), ("var", self.mean((value - mean) ** 2))):
                moments[f"{prefix}_{trait.name}"] = apply("if", everyone, moment, math.nan)
        return moments
