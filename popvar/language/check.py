"""From a model's parsed lines to its System, or to a list of all that is wrong with it."""

from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from popvar.inputs.mistakes import InputError, Mistakes, suggest
from popvar.language.graph import DRAWS, ZERO, Expr, symbol, walk
from popvar.language.parse import Formula, Reaction
from popvar.language.read import Formulas, Source, Typed, TypedPulse, line_of
from popvar.language.resolve import Scope
from popvar.language.system import Process, Pulse, System, start_of
from popvar.language.tokens import Line, Token


def check(
    source: Source, settings: Collection[str], reserved: Collection[str]
) -> tuple[System, list[str]]:
    """The system, and warnings. `settings` are this model's run settings, and `reserved` all."""
    mistakes = Mistakes()
    for error in (*_name_clashes(source, reserved), *_state_faults(source)):
        mistakes.add(error)
    mistakes.raise_any()
    checker = _Checker(source, settings, mistakes)
    checker.define()
    system = System(
        {state: checker.start(start) for state, start in source.starts.items()},
        source.is_map,
        # In the order of the states, which then decides the numbers of the draws.
        checker.each({x: source.equations[x] for x in source.starts if x in source.equations}),
        tuple(checker.process(name, typed) for name, typed in source.processes.items()),
        tuple(checker.pulse(name, typed) for name, typed in source.pulses.items()),
        {name: checker.scope.meanings[name] for name in source.outputs},
    )
    mistakes.raise_any()
    used = {*_names_used(source, checker.definitions), *reserved}
    return system, [
        f"{node.place}: the parameter {name} is never used"
        for name, node in source.parameters.items()
        if name not in used
    ]


def _names_used(source: Source, definitions: Formulas) -> set[str]:
    """By the model's rules and outputs, through any definitions."""
    typed = [*source.starts.values(), *source.equations.values(), *source.outputs.values()]
    for pulse in source.pulses.values():
        typed += [*pulse.times, *filter(None, [pulse.every]), *pulse.values.values()]
    pending = [formula.parsed for formula in typed]
    for reaction in (process.parsed for process in source.processes.values()):
        pending += [reaction.rate, *(count for count, _ in (*reaction.left, *reaction.right))]
    used: set[str] = set()
    while pending:
        new = {token.text for token in pending.pop() if token.kind == "name"} - used
        used |= new
        pending += [definitions[name].parsed for name in new if name in definitions]
    return used


def _name_clashes(source: Source, settings: Collection[str]) -> Iterator[InputError]:
    owners = dict.fromkeys(settings, "a run setting")
    for name in source.parameters:
        owners.setdefault(name, "a parameter")
    for state, start in source.starts.items():
        name = start_of(state)
        # `start: {N: N_start}` says what is meant anyway.
        if name in source.parameters and start.line.text != name:
            problem = f"{name} is the name of the start of {state}"
            advice = f"rename it, or write `{state}: {name}` under `start`"
            yield line_of(name, source.parameters[name]).key_error(f"{problem}; {advice}")
        owners[name] = f"the start of {state}"
    for role, entries in (("a state", source.starts), ("a definition", source.definitions)):
        for name, typed in entries.items():
            if owners.setdefault(name, role) != role:
                yield typed.line.key_error(f"{name} is both {role} and {owners[name]}; rename one")
    for name, typed in source.outputs.items():
        # `intake: intake` records a definition.
        if name in source.starts or (name in owners and typed.line.text != name):
            yield typed.line.key_error(f"{name} is both an output and {owners[name]}; rename one")


def _state_faults(source: Source) -> Iterator[InputError]:
    if not (source.equations or source.processes):
        advice = "`popvar init equations` prints a model to start from"
        yield source.place.error(f"the model has no `equations` or `processes`; {advice}")
        return
    changed = set(source.equations)

    def no_start(name: str) -> str:
        if name in source.parameters or name in source.definitions:
            return f"{name} is not a state; to make it one, move it under `start`"
        near = suggest(name, source.starts, otherwise_list=False)
        return f"{name} has no start; add `{name}: 1`, or its own value, under `start`{near}"

    for state, equation in source.equations.items():
        if state not in source.starts:
            yield equation.line.key_error(no_start(state))
    for process in source.processes.values():
        if source.is_map:
            advice = "write this one as a term of the map"
            yield process.line.key_error(
                f"processes run in continuous time, and do not mix with maps; {advice}"
            )
        for _, token in (*process.parsed.left, *process.parsed.right):
            if token.text not in source.starts and token.text not in changed:
                yield process.line.error_at(token, no_start(token.text))
            changed.add(token.text)
    for pulse in source.pulses.values():
        for state, value in pulse.values.items():
            if state not in source.starts:
                yield value.line.key_error(no_start(state))
    for state, start in source.starts.items():
        if state not in changed:
            kept = f"`{state}(t+1): {state}`" if source.is_map else f"`d{state}/dt: 0`"
            advice = f"give it one, such as {kept}, or move it under `parameters`"
            yield start.line.key_error(f"{state} has no equation; {advice}")


class _Checker:
    """A line with a mistake counts as 0, so that the others can still be checked."""

    def __init__(self, source: Source, settings: Collection[str], mistakes: Mistakes) -> None:
        self.source, self.mistakes = source, mistakes
        self.start_names = {start_of(state) for state in source.starts} - set(source.parameters)
        names = [*source.parameters, *source.starts, *sorted(self.start_names), *settings]
        # An output may be used like a definition.
        recorded = {name: typed for name, typed in source.outputs.items() if name not in names}
        self.definitions = recorded | source.definitions
        self.scope = Scope({name: symbol(name) for name in names}, source.starts, source.is_map)

    def resolve(self, line: Line, formula: Formula) -> Expr:
        with self.mistakes.collect():
            return self.scope.resolve(line, formula)
        return ZERO

    def each(self, formulas: Formulas) -> dict[str, Expr]:
        return {name: self.resolve(typed.line, typed.parsed) for name, typed in formulas.items()}

    def define(self) -> None:
        definitions = self.definitions
        uses = {
            name: {
                token.text: token
                for token in typed.parsed
                if token.kind == "name" and token.text in definitions
            }
            for name, typed in definitions.items()
        }
        self.scope.meanings |= dict.fromkeys(definitions, ZERO)
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            self.mistakes.add(_circle(error.args[1][::-1], definitions, uses))
            return
        for name in order:
            self.scope.meanings[name] = self.resolve(
                definitions[name].line, definitions[name].parsed
            )

    def start(self, typed: Typed[Formula]) -> Expr:
        return self._of_parameters(typed, "a start", {*self.source.starts, *self.start_names})

    def process(self, name: str, typed: Typed[Reaction]) -> Process:
        left, right = (
            tuple((self.resolve(typed.line, count), state.text) for count, state in side)
            for side in (typed.parsed.left, typed.parsed.right)
        )
        return Process(name, left, right, self.resolve(typed.line, typed.parsed.rate))

    def pulse(self, name: str, typed: TypedPulse) -> Pulse:
        def time(formula: Typed[Formula]) -> Expr:
            return self._of_parameters(formula, "a pulse's time", {*self.source.starts, "t"})

        every = time(typed.every) if typed.every else None
        return Pulse(name, tuple(map(time, typed.times)), every, self.each(typed.values))

    def _of_parameters(self, typed: Typed[Formula], what: str, barred: set[str]) -> Expr:
        value = self.resolve(typed.line, typed.parsed)
        for token in typed.parsed:
            meaning = self.scope.meanings.get(token.text, symbol(token.text))
            if token.kind == "call" and token.text not in (*DRAWS, *self.source.starts):
                continue
            is_draw = token.kind == "call" or any(node.op in DRAWS for node in walk([meaning]))
            if is_draw or meaning.symbols & barred:
                problem = f"{what} is a number or an expression of parameters"
                self.mistakes.add(
                    typed.line.error_at(token, f"{problem}, which {token.text} is not")
                )
                return ZERO
        return value


def _circle(
    names: list[str], definitions: Formulas, uses: Mapping[str, Mapping[str, Token]]
) -> InputError:
    path = " needs ".join(names if len(names) < 12 else [*names[:6], "...", *names[-2:]])
    problem = f"these definitions form a circle: {path}; write one of them without the next"
    return definitions[names[0]].line.error_at(uses[names[0]][names[1]], problem)
