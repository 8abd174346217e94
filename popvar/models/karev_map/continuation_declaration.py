"""What the `continuation` analysis gives."""

from popvar.models.contract import Analysis, Output
from popvar.models.karev_map.regime_declaration import COUNTS, SIMULATION_ONLY
from popvar.models.window import STABILITIES

CONTINUATION = Analysis(
    name="continuation",
    meaning="trace the homogeneous map's fixed points, or the boundaries of its domains",
    run="popvar.models.karev_map.continuation:continuation",
    outputs=(
        Output("stability", "", "of the fixed point", categories=STABILITIES),
        Output(
            "N",
            "1",
            "size at the fixed point; on a boundary, at the upper one",
            label="fixed point",
        ),
        Output("multiplier", "1", "slope of the map at that fixed point", label="multiplier"),
    ),
    headline=("N", "multiplier"),
    drawn=("N",),
    unused=lambda block: (*SIMULATION_ONLY, *COUNTS),
    kinds=("fold", "flip", "crisis", "fixed_point"),
)
