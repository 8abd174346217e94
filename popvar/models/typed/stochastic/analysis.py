"""The entry point."""

import numpy as np

from popvar.language.system import System
from popvar.models.block import Block, Outputs
from popvar.models.typed.declarations import TIME
from popvar.models.typed.stochastic.counted import follow_counted
from popvar.models.typed.values import bindings


def stochastic(system: System, block: Block, out: Outputs) -> None:
    times = out.axes.get(TIME.name, np.empty(0)).astype(float)
    for rows, binding in bindings(system, block):
        follow_counted(binding, block.seeds()[rows], times, out.take(rows))
