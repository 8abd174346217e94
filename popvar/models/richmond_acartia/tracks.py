"""The daily size of single animals, as in the paper's Fig. 2.

Growth does not depend on mortality, so each is followed to the end as if it had survived.
"""

from popvar.models.richmond_acartia.physiology import fill_lengths, saturation
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, Record
from popvar.models.richmond_acartia.tally import ADULT
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import helper


@helper
def track(
    run: Record, traits: Record, animal: int, kappa: float, factors: Floats, sizes: Floats
) -> None:
    """Fill `sizes`, by length or weight, animal and day.

    `factors` has a row for each hour, or one for all: `hourly_factors`, and the ration.
    """
    lengths, weights = sizes[0, animal], sizes[1, animal]
    feeding = beta1 = beta2 = 0.0
    weight = weight_at_molt = traits.weight[animal]
    molt, stage = run.initial_molt, 0
    weights_at_molt = weights.copy()
    for day in range(run.days + 1):
        weights[day], weights_at_molt[day] = weight, weight_at_molt
        for hour in range(day * HOURS_PER_DAY, (day + 1) * HOURS_PER_DAY):
            if stage == ADULT:
                break
            if hour < len(factors):
                per_hour, food, ration = factors[hour, 0], factors[hour, 1], factors[hour, 2]
                fullness = saturation(traits.alpha[animal] * food)
                feeding = per_hour * run.gamma * traits.I_max[animal] * fullness * ration
                beta1, beta2 = per_hour * traits.beta1[animal], per_hour * traits.beta2[animal]
            assimilated = feeding * weight**run.theta
            weight += max(kappa * assimilated - beta1 * weight, 0.0)
            molt += max((1 - kappa) * assimilated - beta2 * molt, 0.0)
            if molt > run.thresholds[stage]:
                molt, stage, weight_at_molt = 0.0, stage + 1, weight
    fill_lengths(weights_at_molt, run.max_length, lengths[: run.days + 1])
