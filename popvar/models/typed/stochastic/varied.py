"""The entry point for a model under `vary`."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from popvar.language.system import System
from popvar.models.block import Block, Outputs, groups
from popvar.models.typed.batch import row_labels
from popvar.models.typed.declarations import TIME
from popvar.models.typed.stochastic.averaged import agree, agree_at_first, averaged
from popvar.models.typed.stochastic.declaration import STATUSES
from popvar.models.typed.stochastic.report import bins_of, report_density
from popvar.models.typed.stochastic.varied_declaration import is_tracked
from popvar.models.typed.values import Binding, bindings
from popvar.models.typed.vary.laws import TYPES, law_of
from popvar.models.typed.vary.nodes import Spread
from popvar.models.typed.vary.planning import Plans, ladder, starts_of
from popvar.numerics.arrays import Floats

UNRESOLVED = 1 + len(STATUSES)


def stochastic(system: System, block: Block, out: Outputs) -> None:
    tracked = [is_tracked(block, name) for name in system.carriers]
    for rows in groups(row_labels(tracked)):
        traits = tuple(x for x, own in zip(system.carriers, tracked, strict=True) if own[rows[0]])
        for alike, _ in bindings(system, part := block.take(rows)):
            _refine(system, traits, part.take(alike), out.take(rows[alike]))


def _refine(system: System, traits: tuple[str, ...], block: Block, out: Outputs) -> None:
    """Each run takes the first nodes that agree with those before, around its start and its end."""
    rest = replace(
        system, carriers={x: own for x, own in system.carriers.items() if x not in traits}
    )
    for rows, starts in starts_of(rest, block, is_steady=False):
        rungs = list(ladder(rest, starts, is_steady=False))
        if all(start.is_exact or start.is_chosen for start in starts):
            rungs = rungs[:1] * 2
        for before, plans in pairwise(rungs):
            part = block.take(rows)
            coarse, fine = (_bind(system, own, part) for own in (before, plans))
            is_done = np.full(len(rows), True) if before == plans else agree_at_first(coarse, fine)
            if (tried := np.flatnonzero(is_done)).size:
                coarse, fine = coarse.take(tried), fine.take(tried)
                ends = _follow(fine, part.take(tried), traits, out.take(rows[tried]))
                if before != plans:
                    is_done[tried] = agree(coarse, fine, ends, fine.numbers["t_end"])
            if not (rows := rows[~is_done]).size:
                break
        for name, array in out.arrays.items() if rows.size else ():
            array[out.take(rows).rows] = UNRESOLVED if name == "status" else np.nan


def _bind(system: System, plans: Plans, block: Block) -> Binding:
    """Starts and the times of pulses take a varying parameter's mean."""
    means = {name: law_of(block, name).mean[:, 0] for name in system.carriers}
    [(_, binding)] = bindings(
        averaged(system, plans), replace(block, columns={**block.columns, **means})
    )
    numbers = dict(binding.numbers)
    for plan in plans:
        spread, like = Spread(system, plan.name, block).distinct()
        numbers |= {name: x[like] for name, x in spread.columns(plan, plan.trait).items()}
    return replace(binding, numbers=numbers)


def _follow(binding: Binding, block: Block, traits: tuple[str, ...], out: Outputs) -> Floats:
    times, system = out.axes.get(TIME.name, np.empty(0)).astype(float), binding.system
    # Each event loop is compiled only if it is needed.
    if traits:
        from popvar.models.typed.stochastic.tracked import follow_tracked

        ends = follow_tracked(binding, block, traits, times, out)
    else:
        from popvar.models.typed.stochastic.counted import follow_counted

        ends = follow_counted(replace(binding, system=_alike(system)), block.seeds(), times, out)
    is_ok = out.arrays["status"][out.rows] == 0
    for name, carriers in system.carriers.items():
        if name not in traits and f"density_{name}" in out:
            is_known = is_ok & ends[:, [system.states.index(x) for x in carriers]].any(axis=1)
            report_density(
                out, name, np.where(is_known[:, None], _shares(block, name, out), np.nan)
            )
    return ends


_alike = lru_cache(maxsize=32)(System.without_means)


def _shares(block: Block, name: str, out: Outputs) -> Floats:
    """Of the initial law, nearest to each point of its axis."""
    law, (first, step, points) = law_of(block, name), bins_of(out, name)
    edges = first + step * (np.arange(points + 1) - 0.5)
    if law.family == TYPES:
        return np.diff(law.shares @ (law.types[:, :1] < edges))
    heights = law.density(edges[None, 1:] - step / 2)
    return np.where(law.sd > 0, step * heights, np.diff(law.mean < edges))
