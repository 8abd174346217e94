"""`continuation` of a varied model, on one set of nodes for the whole window."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from popvar.language.system import System
from popvar.models.block import Outputs
from popvar.models.contract import Analysis
from popvar.models.typed.vary.planning import Plans, Start, ladder, starts_of, system_on
from popvar.models.typed.vary.refinement import Runs
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Floats, Mask

SHARES = (0.02, 0.35, 0.7, 1.0)
"""Of each side of the window: where the nodes are tried."""
MOST_TRIED = 5


def continued(system: System, plain: Mapping[str, Analysis], window: Window) -> Iterable[Trace]:
    """`plain` are the analyses that run on any nodes."""
    window.progress("choosing the nodes")
    shares = np.array(list(product(SHARES, repeat=len(window.names))))
    values = window.lows + shares * (window.highs - window.lows)
    plans, is_resolved = _chosen(system, plain, window, values)
    if not is_resolved.all():
        pairs = zip(window.names, values[~is_resolved][0], strict=True)
        place = ", ".join(f"{name} = {value:.3g}" for name, value in pairs)
        outcome = "the curves may be off there" if plans else "nothing is traced"
        window.warn(
            f"the varying parameters are unresolved near {place}, so {outcome}; narrow the "
            "window, or cut the law with `range`"
        )
    if not plans:
        return ()
    return replace(plain["continuation"], arguments=(system_on(system, plans),)).trace(window)


def _chosen(
    system: System, plain: Mapping[str, Analysis], window: Window, values: Floats
) -> tuple[Plans, Mask]:
    """Nodes whose equilibria and regimes a second set confirms; and the points where it does."""
    block, agree = window.block_at(values), np.zeros(len(values), dtype=bool)
    starts = list(map(_covering, zip(*(s for _, s in starts_of(system, block, True)), strict=True)))
    rungs = list(ladder(system, starts, True))[:MOST_TRIED]
    if all(start.is_exact for start in starts) or not rungs:
        return rungs[0] if rungs else (), ~agree if rungs else agree
    nothing = Outputs({"status": np.zeros(block.size)}, {}, slice(None))
    trials = [
        Runs(system, plain[name], plain["simulate"], starts, block, nothing)
        for name in ("equilibrium", "regime")
    ]
    plans, coarse = rungs[0], [runs.run(rungs[0]) for runs in trials]
    for finer in rungs[1:]:
        fine = [runs.run(finer) for runs in trials]
        verdicts = [
            # Judging marks the finer results, which the next comparison needs as they are.
            runs.judge(runs.compared(one, _copied(other)), plans, finer, np.empty(0))
            for runs, one, other in zip(trials, coarse, fine, strict=True)
        ]
        agree = np.all(verdicts, axis=0) & (not any(start.is_too_coarse for start in starts))
        if all(start.is_chosen or start.is_exact for start in starts):
            break
        if agree.all():
            # Cycles cost the cube of the classes, so those get the coarser set, which has passed.
            return plans if system_on(system, plans).counts else finer, agree
        plans, coarse = finer, fine
    return plans, agree


def _copied(found: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: values.copy() for name, values in found.items()}


def _covering(starts: tuple[Start, ...]) -> Start:
    """One that serves wherever any of these does."""
    widest = max(starts, key=lambda start: (start.plan.inheritance != "fixed", start.plan.count))
    sizes = ("order", "pieces", "mutants", "mutant_pieces", "reach")
    plan = replace(widest.plan, **{n: max(getattr(s.plan, n) for s in starts) for n in sizes})
    return replace(widest, plan=plan, is_too_coarse=any(start.is_too_coarse for start in starts))
