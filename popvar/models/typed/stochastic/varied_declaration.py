"""What `vary` adds to the declaration of `stochastic`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.contract import Analysis, Output, Problem, Status
from popvar.models.typed.declarations import MOST_DRAWN
from popvar.models.typed.stochastic.declaration import SIZE
from popvar.models.typed.stochastic.means import Inseparable, Means, groups_of
from popvar.models.typed.values import bindings
from popvar.models.typed.vary.laws import is_given, law_of
from popvar.numerics.arrays import Floats, Mask

LEAST_MASS = 1e-3
"""Of a law within its range. Individuals draw until they fall within it."""

UNRESOLVED = Status(
    "unresolved",
    "more nodes still change the average of a rate over a `fixed` parameter; cut its law with "
    "`range`, or choose its `nodes`",
)


def with_vary(system: System, plain: Analysis, densities: list[Output]) -> Analysis:
    """`plain` has the means and variances among its outputs, and checks the laws."""
    return replace(
        plain,
        run="popvar.models.typed.stochastic.varied:stochastic",
        arguments=(system,),
        outputs=(
            *plain.outputs,
            *(replace(x, meaning=f"{x.meaning} at the end") for x in densities),
        ),
        drawn=(
            *system.states[: MOST_DRAWN - len(densities)],
            *(f"mean_{x}" for x in system.carriers),
        ),
        statuses=(*plain.statuses, UNRESOLVED),
        cost=lambda block: 20 * plain.cost(block),
        scratch=lambda block, lengths: plain.scratch(block, lengths) + _founders(system, block),
        check=partial(_problems, system, plain),
    )


def is_tracked(block: Block, name: str) -> Mask:
    """For each run: whether individuals can differ in it for life."""
    kind = block.setting(f"{name}_inheritance")
    mutates = (block.numbers(f"{name}_mutation") > 0) & (kind == "clonal")
    return mutates | ((law_of(block, name).sd[:, 0] > 0) & (kind != "fixed"))


def _tracked(system: System, block: Block) -> list[str]:
    return [name for name in system.carriers if is_tracked(block, name).any()]


def _founders(system: System, block: Block) -> Floats:
    """The bytes that they need."""
    traits, counts = _tracked(system, block), np.zeros(block.size)
    is_carrier = [any(state in system.carriers[x] for x in traits) for state in system.states]
    for rows, binding in bindings(system, block):
        counts[rows] = binding.starts[:, is_carrier].sum(axis=1) * binding.numbers[SIZE]
    return 8 * len(traits) * np.fmin(counts, block.numbers("max_individuals"))


def _problems(system: System, plain: Analysis, block: Block) -> Iterator[Problem]:
    if problems := list(plain.check(block)):
        yield from problems
        return
    traits = _tracked(system, block)
    for name in (name for name in traits if is_given(block, f"{name}_range")):
        law = law_of(block, name)
        if law.family not in ("types", "uniform") and (law.mass() < LEAST_MASS).any():
            problem = f"less than {LEAST_MASS:.1%} of the law of {name} lies within its range"
            advice = "stochastic cannot draw from that; move the mean nearer"
            yield Problem((f"{name}_range", name), f"{problem}, and {advice}")
    for pair in combinations(traits, 2):
        one, other = (system.carriers[name] for name in pair)
        if one != other and set(one) & set(other):
            cause = f"{' and '.join(pair)} share only some of their carriers"
            blamed = tuple(f"{name}_inheritance" for name in pair)
            yield Problem(blamed, f"vary: {cause}; list the same states under `in` for both")
            return
    try:
        _average_all(system, traits)
    except Inseparable as error:
        problem = (
            f"stochastic cannot average over pairs of individuals, with {' and '.join(error.args)}"
        )
        advice = "write the mean, output or pulse as a sum of products, one factor for each"
        yield Problem(tuple(f"{name}_inheritance" for name in error.args), f"{problem}; {advice}")


def _average_all(system: System, traits: list[str]) -> None:
    means = Means(groups_of(system, traits), ())
    means.replaced(system.expressions)
    changes = [value for pulse in system.pulses for value in pulse.values.values()]
    for root in means.replaced([*system.outputs.values(), *changes]):
        means.average(root)
