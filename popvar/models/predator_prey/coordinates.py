"""The variables in which an orbit around the equilibrium is followed to any depth."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from popvar.language.graph import ONE, Expr, symbol, total
from popvar.language.logarithms import Expansion, logarithmic_rates
from popvar.language.program import Program
from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import LOG_PREY, log_flow
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.dynamics.attractors import ABSENT
from popvar.numerics.dynamics.space import Space
from popvar.numerics.ode.flow import Flow


@dataclass(frozen=True)
class Coordinates:
    """The last variable is the logarithm of the predator, relative to its equilibrium."""

    flow: Flow
    space: Space
    centres: Floats
    starts: Floats
    observe: int
    """As for a `Monitor`; one of its `quantities` is the like logarithm of total prey."""
    quantities: int
    prey: int


def is_reducible(community: Community) -> Mask:
    """Whether some class has no descendants in another, whose share can then fall without limit."""
    c = community
    if c.mixing is not None or c.births.min() < 0 or c.births.min() > 0:
        return np.zeros(c.cells, dtype=bool)
    reaches = (c.births > 0) | np.eye(c.classes, dtype=bool)
    for _ in range(c.classes.bit_length()):
        reaches = reaches @ reaches
    return ~reaches.all(axis=(1, 2)) & (c.crowding == 0)


def in_shares(community: Community, equilibrium: Equilibrium, pushes: Floats) -> Coordinates:
    """Each class's share, and the logarithm of their total, which starts at `pushes`."""
    n, prey = community.classes, equilibrium.prey.sum(axis=1)
    flow = log_flow(community, prey, equilibrium.predator)
    centres = np.pad(equilibrium.prey / prey[:, None], ((0, 0), (0, 2)))
    starts, shares = centres.copy(), np.arange(n + 2) < n
    starts[:, LOG_PREY] = pushes
    laws = shares[None].astype(float)
    space = Space.new(starts, flow.offsets, ~shares, shares & (starts == 0), laws)
    return Coordinates(flow, space, centres, starts, 0, n + 2, n)


def in_logarithms(community: Community, equilibrium: Equilibrium, pushes: Floats) -> Coordinates:
    """The logarithm of each class. It costs an exponential for each pair of them."""
    c, n, prey = community, community.classes, equilibrium.prey.sum(axis=1)
    program, log_total = _program(n)
    values = {"gain": c.efficiency * prey, "mortality": c.mortality, "unit": equilibrium.predator}
    for i in range(n):
        values |= {f"a {i}": c.attack[:, i], f"s {i}": c.saturation * prey * c.weights[:, i]}
        values |= {f"M {i} {j}": c.births[:, i, j] + 0 * prey for j in range(n)}
    ceilings = log_flow(c, prey, equilibrium.predator).ceilings[:, [LOG_PREY] * n + [-1]]
    limits = np.ones(n + 1), np.ascontiguousarray(ceilings)
    shared, parameters = program.packed(values, c.cells)
    flow = Flow(program.rhs(), program.jacobian, shared, parameters, *limits, dense=True)
    with np.errstate(divide="ignore"):
        centres = np.maximum(np.log(equilibrium.prey / prey[:, None]), ABSENT)
    centres, starts = (
        np.pad(logs, ((0, 0), (0, 1))) for logs in (centres, centres + pushes[:, None])
    )
    space = Space.new(starts, flow.offsets, np.ones(n + 1, dtype=bool))
    return Coordinates(flow, space, centres, starts, program.function([log_total]), 1, 0)


@cache
def _program(n: int) -> tuple[Program, Expr]:
    def weighted(name: str) -> Expr:
        return total(symbol(f"{name} {j}") * prey[j] for j in range(n))

    variables = (*(f"z {i}" for i in range(n)), "B")
    *prey, predator = map(symbol, variables)
    searching = predator / (1 + weighted("s"))
    risk = symbol("unit") * searching
    rates = [weighted(f"M {i}") - risk * symbol(f"a {i}") * prey[i] for i in range(n)]
    rates.append(symbol("gain") * weighted("a") * searching - symbol("mortality") * predator)
    logged, whole = dict.fromkeys(variables, ONE), total(prey)
    parameters = tuple(sorted({name for rate in rates for name in rate.symbols} - {*variables}))
    program = Program(variables, logarithmic_rates(rates, variables, logged), parameters)
    return program, Expansion.of_variables([whole], logged).logarithm(whole)
