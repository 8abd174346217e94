"""The paper's Methods taken literally: every animal, every hour, a coin flip for each.

It shares no code with the model, and takes plain parameter values and arrays of traits.
"""

from dataclasses import dataclass

import numpy as np

TRAIT_SIGNS = {"I_max": 1, "alpha": 1, "beta1": -1, "beta2": -1}


@dataclass
class Lives:
    molt_hours: np.ndarray  # (animal, molt), NaN if never reached
    hazards: np.ndarray  # (animal, stage), per day
    weight: np.ndarray
    length: np.ndarray
    hours_lived: np.ndarray  # in which it fed
    hours_survived: np.ndarray
    stage_hours: np.ndarray  # (animal, stage): those that it fed in and did not molt in
    hourly_adults: np.ndarray  # after each hour's molts, by hour from 0
    eggs_per_female: np.ndarray  # each animal's total
    hourly_eggs: np.ndarray  # the cohort's, by hour from 0
    daily_weight: np.ndarray  # (day, animal)
    daily_length: np.ndarray
    food_met: np.ndarray  # by hour

    @property
    def mature(self):
        return ~np.isnan(self.molt_hours[:, -1])


def draw_traits(p, count, rng):
    def deviates(cv, signs):
        z = np.full(count, np.inf)
        while True:
            bad = ~(abs(z) <= 2)
            for sign in signs:
                bad[~bad] |= 1 + sign * cv * z[~bad] <= 0
            if not bad.any():
                return z
            z[bad] = rng.standard_normal(bad.sum())

    spread = p["initial_weight_cv"]
    traits = {"weight": p["initial_weight"] * (1 + spread * deviates(spread, [1]))}
    common = deviates(p["cv"], [1, -1])
    for name, sign in TRAIT_SIGNS.items():
        z = sign * common if p["makeup"] == "correlated" else deviates(p["cv"], [1])
        traits[name] = p[name] * (1 + p["cv"] * z)
    return traits


def length_at(weight, p):
    room = np.maximum(4.45 - np.log(weight), 1e-300)
    return np.clip(np.log(8.45) - np.log(room), 0, p["max_length"])


def relative_mortality(length, p):
    intercept, half_width = (1.342, 0.45) if p["reading"] == "inferred" else (1.5, 0.5)
    match curve := p["mortality_curve"]:
        case "constant":
            return np.ones_like(length)
        case "decreasing":
            return np.maximum(0.1, intercept - length)
        case "dome":
            return np.maximum(0.1, 1 - ((length - 0.8) / half_width) ** 2)
        case "increasing":
            return length
    return np.interp(length, *np.transpose(curve))


def live(p, traits, rng=None, water=None):
    """With no `rng`, an animal dies when its summed hazard passes `traits["budget"]`.

    `water` has each hour's temperature, food (or its capacity) and factor on the food met.
    """
    count, hours = len(traits["weight"]), 24 * p["days"]
    water = [(p["temperature"], p["food"], 1)] * hours if water is None else water
    kappa, stock, food_met = traits.get("kappa", p["kappa"]), water[0][1], []
    grazed, inferred = p["food_dynamics"] == "logistic", p["reading"] == "inferred"
    q10_alpha = p["q10_alpha"] and not inferred
    thresholds = np.array([*p["thresholds"], np.inf])

    weight, molt = traits["weight"].copy(), np.full(count, p["initial_molt"])
    length, stage = length_at(weight, p), np.zeros(count, int)
    alive, hours_lived = np.ones(count, bool), np.zeros(count, int)
    summed_hazard, eggs, hourly_eggs = np.zeros(count), np.zeros(count), np.zeros(hours + 1)
    molt_hours, hazards = np.full((count, 11), np.nan), np.full((count, 12), np.nan)
    daily_weight, daily_length = [weight.copy()], [length.copy()]
    hazard = p["mortality_level"] * relative_mortality(length, p)
    hazards[:, 0] = hazard

    hours_survived, stage_hours = np.zeros(count, int), np.zeros((count, 12), int)
    hourly_adults = np.zeros(hours + 1, int)

    def face_death():
        if rng is None:
            summed_hazard[:] += hazard / 24
            alive[:] &= summed_hazard <= traits["budget"]
        else:
            alive[:] &= rng.random(count) >= 1 - np.exp(-hazard / 24)
        hours_survived[:] += alive

    for hour in range(1, hours + 1):
        if not inferred:
            face_death()
        hours_lived += alive

        temperature, food, patch = water[hour - 1]
        warming = p["q10"] ** ((temperature - p["reference_temperature"]) / 10)
        i_max, beta1, beta2 = (traits[name] * warming for name in ("I_max", "beta1", "beta2"))
        food_met.append((stock if grazed else food) * patch)
        alpha_x = traits["alpha"] * (warming if q10_alpha else 1) * food_met[-1]
        ingested = i_max * alpha_x / (1 + alpha_x) * weight ** p["theta"]
        if grazed:
            eaten = ingested[alive].sum() / 24 / p["volume"]
            if eaten > stock:
                ingested, eaten = ingested * stock / eaten, stock
            stock -= eaten
            unchecked = np.exp(p["food_growth"] * warming / 24)
            stock = stock * unchecked / (1 + stock * (unchecked - 1) / food)

        assimilated = ingested * p["gamma"]
        adult, juvenile = alive & (stage == 11), alive & (stage < 11)
        for_eggs = kappa * assimilated if inferred else assimilated
        laid = adult * np.maximum(for_eggs - beta1 * weight, 0) / p["egg_weight"] / 24
        laid = np.floor(laid) if inferred else laid
        eggs += laid
        hourly_eggs[hour] = p["female_fraction"] * laid.sum()
        weight += juvenile * np.maximum(kappa * assimilated - beta1 * weight, 0) / 24
        molt += juvenile * np.maximum((1 - kappa) * assimilated - beta2 * molt, 0) / 24

        who = np.flatnonzero(juvenile & (molt > thresholds[stage]))
        stage_hours[np.arange(count), stage] += alive
        stage_hours[who, stage[who]] -= 1
        molt_hours[who, stage[who]] = hour
        stage[who] += 1
        molt[who] = 0
        length[who] = length_at(weight[who], p)
        hazard[who] = p["mortality_level"] * relative_mortality(length[who], p)
        hazards[who, stage[who]] = hazard[who]
        hourly_adults[hour] = (alive & (stage == 11)).sum()
        if inferred:
            face_death()
        if hour % 24 == 0:
            daily_weight.append(weight.copy())
            daily_length.append(length.copy())

    courses = np.array(daily_weight), np.array(daily_length), np.array(food_met)
    times = hours_lived, hours_survived, stage_hours, hourly_adults
    return Lives(molt_hours, hazards, weight, length, *times, eggs, hourly_eggs, *courses)
