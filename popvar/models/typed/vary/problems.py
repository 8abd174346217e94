"""Laws and kinds of inheritance that do not go together, or do not suit the model."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from popvar.language.roles import roles_in
from popvar.language.system import System, start_of
from popvar.language.traits import CARRIED
from popvar.models.block import Block
from popvar.models.contract import Parameter, Problem
from popvar.models.typed.vary.declaration import MOST_NODES
from popvar.models.typed.vary.laws import TYPES, family_of, has_spread, is_given, law_of


def vary_problems(
    system: System, parameters: Mapping[str, Parameter], block: Block
) -> Iterator[Problem]:
    for name in system.carriers:
        problem = _form_problem(parameters[name], block) or _law_problem(parameters[name], block)
        if problem := problem or _inheritance_problem(system, name, block):
            yield problem
        for start in map(start_of, system.carriers[name]):
            if isinstance(block.setting(start), float) and (block.numbers(start) < 0).any():
                yield Problem((start,), f"{start} is negative, but counts the carriers of {name}")
    kept = [name for name in system.carriers if block.setting(f"{name}_inheritance") in CARRIED]
    for first, second in combinations(kept, 2):
        one, other = system.carriers[first], system.carriers[second]
        if one != other and set(one) & set(other):
            cause = f"{first} and {second} share only some of their carriers"
            blamed = (f"{first}_inheritance", f"{second}_inheritance")
            yield Problem(blamed, f"vary: {cause}; list the same states under `in` for both")


def branchless_clones(system: System, block: Block) -> Iterator[Problem]:
    """For `continuation`."""
    for name in system.carriers:
        law, is_clonal = law_of(block, name), block.setting(f"{name}_inheritance") == "clonal"
        spreads = law.family != TYPES and law.sd.any()
        if is_clonal and spreads and not block.numbers(f"{name}_mutation").all():
            problem = "clones without mutation have a continuum of equilibria, and no branches"
            advice = "keep `mutation` above 0, or give a few types as rows"
            yield _problem(name, "mutation inheritance", f"{problem}; {advice}")


def unused_keys(system: System, block: Block) -> Iterator[str]:
    for name in system.carriers:
        inheritance = block.setting(f"{name}_inheritance")
        if inheritance != "clonal":
            yield f"{name}_mutation"
        if inheritance != "quantitative":
            yield f"{name}_heritability"
        if family_of(block, name) == TYPES:
            yield f"{name}_nodes"


def _problem(name: str, keys: str, message: str) -> Problem:
    blamed = tuple(f"{name}_{key}" for key in keys.split())
    return Problem((*blamed, name), f"vary {name}: {message}")


def _form_problem(parameter: Parameter, block: Block) -> Problem | None:
    name = parameter.name
    family, spread = family_of(block, name), has_spread(block, name)
    has_range = is_given(block, f"{name}_range")
    if isinstance(block.setting(name), tuple):
        advice = "vary a factor that multiplies it"
        return _problem(name, "", f"{name} is a table over time, and cannot also vary; {advice}")
    if is_given(block, f"{name}_cv") and is_given(block, f"{name}_sd"):
        return _problem(name, "sd cv", "give `cv` or `sd`, not both; null unsets one")
    if family == TYPES and spread:
        return _problem(name, "cv sd distribution", "rows have their own spread; drop `cv` or `sd`")
    if not spread and family != TYPES and not (family == "uniform" and has_range):
        return _problem(name, "distribution cv sd", "say how much it varies, with `cv` or `sd`")
    if family == "beta" and not has_range:
        return _problem(name, "distribution range", "a beta law needs a `range`")
    if not spread and (name in block.columns or block.setting(name) != parameter.default):
        cause = "its rows replace" if family == TYPES else "a range without `cv` or `sd` replaces"
        return _problem(name, "", f"{cause} {name}, which may then not be set")
    return None


def _law_problem(parameter: Parameter, block: Block) -> Problem | None:
    name, law = parameter.name, law_of(block, parameter.name)
    if (law.low >= law.high).any():
        above = ", and end above 0" * (law.family in ("lognormal", "gamma"))
        return _problem(name, "range", f"the range must go from low to high{above}")
    if law.family == TYPES and np.isnan(law.mean).any():
        return _problem(name, "distribution range", "no row within the range has any weight")
    if law.family in ("lognormal", "gamma") and ((law.mean <= 0) & (law.sd > 0)).any():
        advice = "for values of any sign use `distribution: normal`"
        return _problem(name, "distribution", f"a {law.family} needs a mean above 0; {advice}")
    with np.errstate(all="ignore"):
        room = (law.mean - law.low) * (law.high - law.mean)
    if law.family == "beta" and ((law.sd**2 >= room) & (law.sd > 0)).any():
        problem = "a beta law needs a mean inside its range, and a variance below"
        return _problem(name, "cv sd range", f"{problem} (mean − low)·(high − mean)")
    reach = {"uniform": 3**0.5, "normal": 30.0}.get(law.family, 1e300) * np.minimum(law.sd, 1e7)
    if (np.maximum(law.low - law.mean, law.mean - law.high) > reach * (1 - 1e-12)).any():
        return _problem(name, "range cv sd", "the range leaves nothing of the law")
    # Of a normal, one in a million lies beyond 4.75 SD.
    reach = {"uniform": 3**0.5, "normal": 4.75}.get(law.family, 1e300) * np.minimum(law.sd, 1e7)
    ends = np.clip(np.hstack([law.mean - reach, law.mean + reach]), law.low, law.high)
    if law.family == TYPES:
        ends = law.types[law.shares.any(axis=0), 0]
    allowed = parameter.kind.columns["value"]
    if not (allowed.accepts(float(ends.min())) and allowed.accepts(float(ends.max()))):
        problem = f"{name} must be {allowed.expected}, but its law reaches beyond that"
        return _problem(name, "cv sd distribution range", f"{problem}; cut it with `range`")
    return None


def _inheritance_problem(system: System, name: str, block: Block) -> Problem | None:
    kind, family = block.setting(f"{name}_inheritance"), family_of(block, name)
    carriers = system.carriers[name]
    mutates = kind == "clonal" and block.numbers(f"{name}_mutation").any()
    if mutates and family == TYPES:
        return _problem(name, "mutation", "`mutation` needs a continuous law, and not rows")
    if family == TYPES and len(law_of(block, name).types) > 4 * MOST_NODES:
        problem = f"at most {4 * MOST_NODES} distinct values can be followed"
        return _problem(name, "distribution", f"{problem}; round them")
    if kind == "quantitative" and not is_given(block, f"{name}_heritability"):
        return _problem(name, "inheritance", "`quantitative` needs a `heritability`")
    if kind == "quantitative" and (
        family not in ("normal", "lognormal") or is_given(block, f"{name}_range")
    ):
        problem = "`quantitative` needs a normal or lognormal law, with no `range`"
        return _problem(name, "inheritance distribution range", problem)
    needs = "`none` needs" if kind == "none" else "`mutation` needs" if mutates else ""
    needs = needs or "several carriers need" * (len(carriers) > 1)
    for state in (state for state in carriers if needs and state in system.equations):
        what = "a map" if system.is_map else f"the equation of {state}"
        example = f"`{state} -> 2 {state} at b*{state}`"
        problem = f"{needs} processes, such as {example}: {what} does not say who is born"
        return _problem(name, "inheritance mutation", problem)
    for process in system.processes if kind in ("clonal", "quantitative") else ():
        roles, parents = roles_in(process, carriers), sorted(process.rate.symbols & {*carriers})
        if parents and roles.transfers and not roles.focal:
            parent, child = parents[0], roles.transfers[0].target
            mended = f"{parent} -> {f'2 {child}' if child == parent else f'{parent} + {child}'}"
            problem = f"in {process.name} the new {child} have no parent to inherit from"
            return _problem(name, "inheritance", f"{problem}; put it on the left, as in `{mended}`")
    return None
