"""What the `continuation` analysis of a typed model gives."""

from collections.abc import Sequence
from functools import partial

from popvar.language.system import System
from popvar.models.contract import Analysis, Dimension, Output
from popvar.models.typed.problems import steady_problems
from popvar.models.window import KINDS, STABILITIES

FLOQUET = Dimension("floquet", "", "rank of a multiplier, by size", span=lambda _: (1, 3, 3))
MOST_DRAWN = 4


def declare_continuation(system: System, names: Sequence[str]) -> Analysis:
    """`names` are those of the states and outputs."""
    leading = "multiplier" if system.is_map else "eigenvalue"
    at_hopf_points = (
        Output("frequency", "", "angular frequency at a Hopf point"),
        Output("lyapunov_coefficient", "", "first Lyapunov coefficient at a Hopf point"),
    )
    extremes = (
        Output(f"{name}_{key}", "", f"{word} {name} on the cycle")
        for name in names
        for key, word in (("min", "least"), ("max", "most"))
    )
    return Analysis(
        name="continuation",
        meaning="trace equilibria, cycles and their bifurcations over one or two parameters",
        run="popvar.models.typed.continuation:continuation",
        arguments=(system,),
        outputs=(
            Output("stability", "", "of the equilibrium or cycle", categories=STABILITIES),
            *(Output(f"eq_{name}", "", f"{name} at the equilibrium") for name in names),
            Output("eig_real", "", f"real part of the equilibrium's leading {leading}"),
            *(() if system.is_map else at_hopf_points),
            Output("period", "", "period of the cycle"),
            *extremes,
            Output("multiplier", "", "size of the largest multiplier besides the trivial one"),
            Output("floquet_real", "", "real part of a multiplier", (FLOQUET,)),
            Output("floquet_imag", "", "imaginary part of a multiplier", (FLOQUET,)),
        ),
        headline=("period", *(f"eq_{name}" for name in names[:3]), f"{names[0]}_max"),
        drawn=tuple(
            output
            for name in system.states[:MOST_DRAWN]
            for output in (f"eq_{name}", f"{name}_min", f"{name}_max")
        ),
        check=partial(steady_problems, "continuation", system),
        kinds=KINDS,
    )
