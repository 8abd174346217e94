"""What the attractor finder needs of a flow or a map: returns to a section, and plain runs."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.dynamics.records import Record
from popvar.numerics.ode.flow import Ending, Flow
from popvar.numerics.ode.monitor import Monitor

MOST_STEPS = 20_000_000
"""For all that is done with one cell."""
FINEST_RTOL = 1e-12
NOISE = 50
"""The error of a return, in units of the tolerance of a step."""


@dataclass(frozen=True)
class Leg(Record):
    """A stretch of each orbit. For a map, every step is a return."""

    points: Floats
    """(cells, returns, variables). An orbit with fewer returns than others starts with NaN."""
    times: Floats
    """(cells, returns), from the start of the leg."""
    ends: Floats
    """Where each orbit stopped, which for a flow is a little past its last return."""
    endings: Ints
    """AT_SECTION if it made all its returns."""

    @property
    def complete(self) -> Mask:
        return self.endings == Ending.AT_SECTION


class Orbits(Protocol):
    """Arguments have a row for each of `cells`. `tangents` and `monitor` are as for `integrate`."""

    flow: Flow

    def returns(
        self,
        cells: Ints,
        starts: Floats,
        counts: Ints,
        rtol: Floats,
        tangents: Floats | None = None,
    ) -> Leg: ...

    def run(
        self,
        cells: Ints,
        starts: Floats,
        durations: Floats,
        rtol: Floats,
        tangents: Floats | None = None,
        monitor: Monitor | None = None,
    ) -> tuple[Floats, Ints]:
        """The ends, and the endings."""

    def along_section(self, cells: Ints, states: Floats, vectors: Floats) -> Floats:
        """What each vector becomes when its tip is carried by the flow back to the section."""

    def centres(self, cells: Ints) -> Floats | None:
        """What each orbit turns around; None for a map."""


def given(**records: Any) -> dict[str, Any]:
    """The arguments of `integrate` that are not None."""
    return {name: record for name, record in records.items() if record is not None}


def new_tangents(vectors: Floats) -> Floats:
    return np.column_stack([vectors, np.zeros(len(vectors))])
