"""Plain simulations, which recompute every rate for every event."""

import math

import numpy as np


def predation(size, end, random, cv=0.0, mutation=0.0):
    """The counts at the end of `support.PREDATION`, and the predators' clonal attack rates."""
    sd = math.sqrt(math.log1p(cv**2))
    prey, attacks, time = size, list(random.lognormal(-(sd**2) / 2, sd, size // 2)), 0.0
    while True:
        food = prey / size
        rates = [prey, prey * food / 3, 0.4 * len(attacks)]
        rates += [a * food / (1 + 0.5 * a * food) for a in attacks]
        sums = np.cumsum(rates)
        time += random.exponential() / sums[-1] if sums[-1] else math.inf
        if time > end:
            return prey, len(attacks), attacks
        event = int(np.searchsorted(sums, random.random() * sums[-1]))
        if event == 2:
            attacks.pop(random.integers(len(attacks)))
            continue
        prey += 1 if event == 0 else -1
        if event > 2 and random.random() < 0.5:
            child = -1.0
            while child < 0:
                child = attacks[event - 3] + mutation * random.normal()
            attacks.append(child)
