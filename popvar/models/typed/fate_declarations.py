"""What `regime` and `attractors` give for a typed model."""

from functools import cache, partial
from itertools import chain, combinations, islice

import numpy as np

from popvar.language.graph import walk
from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Output, Status
from popvar.models.typed.seasons import fate_problems
from popvar.numerics.arrays import Floats

REGIMES = ("stable", "neutral", "cycle", "quasiperiodic", "chaos", "unbounded", "undecided")
UNKNOWN, OTHER = "unknown", "other"
MOST_SETS, MOST_NAMED = 125, 12
"""A category has room for so many sets of survivors, and a label for so many names."""
HEIGHTS, MOST_ATTRACTORS = 64, 16

PEAK = Dimension("peak", "", "peak, in order", span=lambda _: (1, HEIGHTS, HEIGHTS), role="samples")


def _attractor_span(block: Block) -> tuple[int, int, int]:
    most = min(int(block.integers("starts").max()), MOST_ATTRACTORS)
    return 1, most, most


ATTRACTOR = Dimension(
    "attractor", "", "attractor, largest basin first", span=_attractor_span, role="samples"
)


@cache
def survivor_sets(size: int) -> tuple[tuple[int, ...], ...]:
    """Every set of up to six states. Of more, those with the fewest present or missing."""
    counts = sorted(range(size + 1), key=lambda count: (min(count, size - count), -count))
    sets = islice(chain(*(combinations(range(size), count) for count in counts)), MOST_SETS)
    return tuple(sorted(sets, key=lambda members: (-len(members), members)))


def survivor_names(states: tuple[str, ...]) -> tuple[str, ...]:
    def label(members: tuple[int, ...]) -> str:
        if len(members) <= MOST_NAMED:
            return "+".join(states[i] for i in members) or "none"
        missing = "+".join(state for i, state in enumerate(states) if i not in members)
        return f"all but {missing}" if missing else "all"

    sets = survivor_sets(len(states))
    return UNKNOWN, *map(label, sets), *[OTHER] * (len(sets) < 2 ** len(states))


def declare_fates(
    system: System, names: tuple[str, ...], statuses: tuple[Status, ...]
) -> tuple[Analysis, Analysis]:
    """`names` are those of the states and the outputs."""
    survivors, operations = survivor_names(system.states), len(walk(system.rates))
    cost, together = partial(_cost, operations), max(100_000 // operations, 32)
    words = {"min": "least", "max": "most", "mean": "mean"}
    extremes = (
        Output(f"{name}_{key}", "", f"{word} {name} on the attractor")
        for name in names
        for key, word in words.items()
    )
    heights = "values" if system.is_map else "peaks"
    regime = Analysis(
        name="regime",
        meaning="tell the long-run fate of the start",
        run="popvar.models.typed.regime:regime",
        arguments=(system,),
        outputs=(
            Output("regime", "", "fate of the start", categories=REGIMES),
            Output("survivors", "", "states that do not die out", categories=survivors),
            *extremes,
            Output("period", "", "least period of the cycle"),
            Output("peaks", "", "peaks of the first living state in a period"),
            Output("lyapunov", "", "largest Lyapunov exponent"),
            Output("orbit", "", f"{heights} of the first living state", (PEAK,)),
        ),
        headline=("regime", "survivors", "period", *(f"{name}_mean" for name in names[:3])),
        drawn=("orbit",),
        statuses=statuses,
        cost=cost,
        least_block=together,
        check=partial(fate_problems, "regime", system),
    )
    each = (ATTRACTOR,)
    attractors = Analysis(
        name="attractors",
        meaning="find the attractors that many starts lead to, and the shares of their basins",
        run="popvar.models.typed.attractors:attractors",
        arguments=(system,),
        outputs=(
            Output("attractors", "", "number of attractors found"),
            Output("basin_share", "", "share of the starts in the attractor's basin", each),
            Output("regime", "", "kind of attractor", each, categories=("none", *REGIMES)),
            Output("survivors", "", "states that do not die out", each, categories=survivors),
            *(Output(f"{name}_mean", "", f"mean {name} on the attractor", each) for name in names),
        ),
        headline=("attractors",),
        drawn=("basin_share", *(f"{name}_mean" for name in names[:3])),
        statuses=statuses,
        cost=lambda block: cost(block) * block.numbers("starts"),
        least_block=together // 32,
        check=partial(fate_problems, "attractors", system),
    )
    return regime, attractors


def _cost(operations: int, block: Block) -> Floats:
    return np.full(block.size, 20.0 * operations)
