"""What a `vary` line is taken to mean, in words and equations, and the slips that it may hide."""

from collections.abc import Iterator, Mapping

from popvar.language.averaging import outside_means, unaveraged
from popvar.language.graph import Expr, walk
from popvar.language.printing import formula_text
from popvar.language.read import Source
from popvar.language.roles import Transfer, roles_in
from popvar.language.system import Process, System
from popvar.models.kinds import Value

_KINDS = {
    "fixed": "each individual keeps changing its value, so the distribution never changes",
    "none": "each individual draws its value at birth, from the initial law, and keeps it",
    "clonal": "offspring have their parent's value, plus a normal step of SD {0}_mutation",
    "quantitative": "the law keeps its shape, and selection moves its mean",
}
_PLAIN = ("add", "sub", "neg", "mul", "if", "symbol", "constant")


def described(system: System, source: Source, values: Mapping[str, Value]) -> dict[str, list[str]]:
    """A section for each varying parameter, with the `values` of the config's own line."""
    return {
        f"Variation in {name}": list(_lines(system, source, name, values))
        for name in system.carriers
    }


def _lines(system: System, source: Source, name: str, values: Mapping[str, Value]) -> Iterator[str]:
    carriers, kind = system.carriers[name], values[f"{name}_inheritance"]
    yield f"Individuals of {', '.join(carriers)} differ in {name}: {_law(name, values)}."
    yield f"Inheritance is {kind}: {_KINDS[kind].format(name)}."
    yield f"A state's name means its total, and share({name}) is the part of it with that value."
    for process in system.processes:
        if parts := _roles(process, name, carriers, kind):
            yield f"{process.name}: {'; '.join(parts)}"
    for state, typed in source.equations.items():
        text, own = formula_text(typed.parsed), f"{state}({name})" if state in carriers else state
        if state in carriers and kind == "clonal":
            left = f"{own}(t+1)" if system.is_map else f"d{own}/dt"
            yield f"{left} = share({name})*({text})"
        elif name in unaveraged(system.equations[state]):
            left = f"{state}(t+1)" if system.is_map else f"d{state}/dt"
            yield f"{left} = sum over {name} of share({name})*({text})"
    if kind == "quantitative":
        change = "f)/mean(f) a step, where f is the map" if system.is_map else "growth per head)"
        yield f"With z for {name}, or the log of a lognormal {name}, mean(z) moves by"
        yield f"  {name}_heritability*Cov(z, {change}"


def _law(name: str, values: Mapping[str, Value]) -> str:
    cv, sd, family, limits = (values[f"{name}_{k}"] for k in ("cv", "sd", "distribution", "range"))
    within = f" from {limits[0]:g} to {limits[1]:g}" if limits else ""
    if isinstance(family, tuple):
        return f"{len(family)} types{within}"
    if cv is None and sd is None:
        return f"uniform{within}" if limits else f"by {name}_cv or {name}_sd, which is still to set"
    family = family or ("normal" if cv is None else "lognormal")
    spread = f"SD {sd:g}" if cv is None else f"CV {cv:g}"
    return f"{family} with mean {name} and {spread}{',' * bool(limits)}{within}"


def _roles(process: Process, name: str, carriers: tuple[str, ...], kind: str) -> list[str]:
    roles, parts = roles_in(process, carriers), []
    counts = (count for count, _ in (*process.left, *process.right))
    if any(name in unaveraged(part) for part in (process.rate, *counts)):
        everyone = f"the rate is averaged over all of {', '.join(carriers)}"
        parts.append(f"the {name} of one {roles.focal} sets the rate" if roles.focal else everyone)
    elif roles.focal and roles.transfers:
        parts.append(f"one {roles.focal} is picked at random")
    return parts + [_transfer(transfer, roles.focal, name, kind) for transfer in roles.transfers]


def _transfer(transfer: Transfer, focal: str | None, name: str, kind: str) -> str:
    if transfer.source:
        who = f"that {focal}" if transfer.is_focal else f"a random {transfer.source}"
        move = f"moves to {transfer.target}, with its {name}"
        return f"{who} {move if transfer.target else 'is lost'}"
    if not transfer.is_focal:
        return f"new {transfer.target} have no parent, and draw {name} afresh"
    fate = f"inherit its {name}" if kind in ("clonal", "quantitative") else f"draw {name} afresh"
    return f"new {transfer.target} are born to that {focal}, and {fate}"


def slips(system: System) -> Iterator[str]:
    rules = [*system.equations.values(), *(process.rate for process in system.processes)]
    nodes = walk(map(outside_means, rules))
    for name, carriers in system.carriers.items():
        inner = [node.args[node.op == "div"] for node in nodes if node.op not in _PLAIN]
        # A map's exponential holds one individual's own growth, as Ricker's does.
        own = [node.args[0] for node in nodes if node.op == "exp" and system.is_map]
        products = walk(node for node in inner if node not in own)
        for state in carriers:
            if any({name, state} <= _factors(node) for node in products if node.op == "mul"):
                yield (
                    f"{name} multiplies its own carrier {state} inside a denominator or a "
                    f"function, where it means one individual's {name}; if all of {state} act "
                    f"together there, as in a predator's handling time, write mean({name})"
                )
        for process in system.processes:
            roles = roles_in(process, carriers)
            ends = {state for _, state in process.right}
            lost = [state for _, state in process.left if state not in ends]
            if lost and roles.transfers and not roles.focal:
                yield (
                    f"in {process.name}, those that go from {lost[0]} to "
                    f"{roles.transfers[0].target} draw {name} afresh; for them to keep it, write "
                    f"`in: [{', '.join([*carriers, lost[0]])}]`"
                )


def _factors(product: Expr) -> set[str]:
    """The names in the factors of a product, without those that are only in a sum."""
    names, pending = set(), [product]
    while pending:
        node = pending.pop()
        if node.op == "symbol":
            names.add(node.label)
        elif node.op in ("mul", "neg", "div", "pow"):
            pending += node.args if node.op == "mul" else node.args[:1]
    return names
