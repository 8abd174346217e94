"""A cohort of the copepod Acartia tonsa whose members differ in feeding and metabolism.

Each hour a juvenile of body carbon W and molt carbon S gains 1/24 of

    ΔW = max(κA − β1·W, 0),   ΔS = max((1 − κ)A − β2·S, 0),   A = γ·I_max·αx/(1 + αx)·W^θ,

and molts when S passes its stage's threshold. An adult turns A − β1·W into eggs. Mortality depends
on length, which is set from W at each molt.

Under `reading: inferred` an hour ends with the chance of death in place of starting with it. That
is the same sequence of events less the very first chance, so the kernels keep one order and add
the first hour's hazard to each animal's budget.
"""

import numpy as np

from popvar.models.block import Block
from popvar.models.contract import Analysis, Model
from popvar.models.richmond_acartia.outputs import OUTPUTS, STATUSES
from popvar.models.richmond_acartia.parameters import (
    PARAMETERS,
    check,
    is_grazed,
    needs_stepping,
    unused,
)
from popvar.numerics.arrays import Floats


def cost(block: Block) -> Floats:
    """The hourly summaries of one day take about as long as ten animals.

    At worst none die, and a stepped run pays for every day of every animal.
    """
    animals, days = block.numbers("individuals"), block.numbers("days")
    stepped = (0.4 + 0.03 * days) * animals + 10 * days + 100
    return np.where(needs_stepping(block), stepped, 0.4 * (animals + 10 * days + 100))


MODEL = Model(
    name="richmond-acartia",
    summary="A copepod cohort with variable bioenergetics under size-dependent mortality",
    paper="Richmond, Rose & Breitburg (2013), Individual variability and environmental "
    "conditions: effects on zooplankton cohort dynamics",
    parameters=PARAMETERS,
    analyses=(
        Analysis(
            name="simulate",
            meaning="follow one cohort hour by hour",
            run="popvar.models.richmond_acartia.simulate:simulate",
            outputs=OUTPUTS,
            headline=("survival", "eggs", "lambda_euler_lotka"),
            drawn=("alive", "daily_eggs"),
            statuses=STATUSES,
            cost=cost,
            # Animals that share their food are all in memory at once.
            scratch=lambda block, _: 136 * is_grazed(block) * block.numbers("individuals"),
            check=check,
            unused=unused,
            is_random=lambda block: True,
        ),
    ),
)
