"""The three readings of a functional response in Morozov's foraging chapter, section 3.1."""

import math
from dataclasses import dataclass

import numpy as np

from popvar.feeding.monod import Monod, fit_monod
from popvar.feeding.stations import Samples
from popvar.numerics.arrays import Floats, Ints

_SLACK = 1 + 1e-12
"""So that 0.8 is within 0.2 of 1, as it is on paper."""
_NOTES = {
    "too_few": "a fit needs three points, with two food levels above zero",
    "flat": "rates do not rise with food, so there is no half_saturation; max_rate is their level",
    "never_saturates": "rates never saturate; r_squared is that of a line through the origin",
}


@dataclass(frozen=True)
class Reading:
    name: str
    samples: Ints
    """Which of the samples each point is."""
    food: Floats
    rate: Floats
    moved: int
    """Points that are set against another layer's food."""
    fit: Monod

    @property
    def statistics(self) -> dict[str, float | str]:
        fit = self.fit
        return {
            "points": len(self.rate),
            "moved": self.moved,
            "r_squared": fit.r_squared,
            "max_rate": fit.max_rate,
            "max_rate_low": fit.max_rate_interval[0],
            "max_rate_high": fit.max_rate_interval[1],
            "half_saturation": fit.half_saturation,
            "half_saturation_low": fit.half_saturation_interval[0],
            "half_saturation_high": fit.half_saturation_interval[1],
            "status": fit.status,
        }

    @property
    def holling_statistics(self) -> dict[str, float | str]:
        """For a laboratory's fit: also as attack rate and handling time, and nothing is moved."""
        fit, statistics = self.fit, self.statistics
        del statistics["moved"]
        status = statistics.pop("status")
        return statistics | {
            "attack_rate": fit.slope,
            "attack_rate_low": fit.slope_interval[0],
            "attack_rate_high": fit.slope_interval[1],
            "handling_time": fit.handling_time,
            "handling_time_low": fit.handling_time_interval[0],
            "handling_time_high": fit.handling_time_interval[1],
            "status": status,
        }

    @property
    def notes(self) -> tuple[str, ...]:
        if self.fit.status != "ok":
            return (_NOTES[self.fit.status],)
        low, high = self.fit.half_saturation_interval
        doubts = (
            (low == 0, "rates that do not depend on food"),
            (high == math.inf, "rates that never saturate"),
        )
        return tuple(f"the data do not rule out {what}" for holds, what in doubts if holds)


def readings(samples: Samples, near_unity: float, richer: float) -> list[Reading]:
    """Eulerian, Lagrangian and active feeders.

    A ratio of rates within `near_unity` of 1 is the chapter's "close to unity", and `richer`
    times the food is its "substantially larger".
    """
    food, rate = samples.food.tolist(), samples.rate.tolist()
    grazed, active = samples.food.copy(), np.ones(len(food), dtype=bool)
    for upper in range(len(food) - 1):
        lower = upper + 1
        if samples.stations[upper] != samples.stations[lower]:
            continue
        for caught, other in ((lower, upper), (upper, lower)):
            if rate[caught] >= rate[other] and food[caught] <= food[other]:
                # A layer that both its neighbours claim goes to the richer.
                grazed[caught] = max(grazed[caught], food[other])
                active[caught] = False
        alike = rate[upper] > 0 and abs(rate[lower] / rate[upper] - 1) <= near_unity * _SLACK
        if alike and food[upper] * _SLACK >= richer * food[lower]:
            grazed[lower] = max(grazed[lower], food[upper])

    def reading(name: str, against: Floats, chosen: Ints) -> Reading:
        x, y = against[chosen], samples.rate[chosen]
        return Reading(name, chosen, x, y, int(np.sum(x != samples.food[chosen])), fit_monod(x, y))

    everything = np.arange(len(food))
    return [
        reading("eulerian", samples.food, everything),
        reading("lagrangian", grazed, everything),
        reading("active", samples.food, everything[active]),
    ]
