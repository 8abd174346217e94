"""Random systems of both predator-prey models, and their regimes by brute force."""

import numpy as np
from numba import njit

from popvar.models.block import Block
from popvar.models.morozov_cohorts import MODEL as COHORTS
from popvar.models.morozov_cohorts.analyses import community_of
from popvar.models.morozov_trait import MODEL as TRAIT
from popvar.models.morozov_trait.shapes import choose_shapes
from popvar.models.morozov_trait.system import discretise
from popvar.models.predator_prey.declarations import REGIMES
from popvar.models.predator_prey.equilibrium import equilibrium_densities
from tests.brute_force import System, agreed
from tests.support import compute

PUSHES = (0.003, 0.01, 0.03)
ESCAPE = 2e3
"""Total prey, in units of (r + δ)/(ω·a) for the fastest and the least vulnerable class."""


@njit(error_model="numpy")
def in_logarithms(y, constants):
    """The logarithm of each cohort, of the predator, and of total prey."""
    births, _, attack, sating, (efficiency, mortality, _) = constants
    n, slope = len(attack), np.zeros(len(y))
    top = y[:n].max()
    shares = np.exp(y[:n] - top)
    searching = 1 / (1 + np.exp(top) * (sating * shares).sum())
    for i in range(n):
        slope[i] = -np.exp(y[n]) * searching * attack[i]
        for j in range(n):
            if births[i, j]:
                slope[i] += births[i, j] * np.exp(min(y[j] - y[i], 50))
    slope[n] = efficiency * np.exp(top) * (attack * shares).sum() * searching - mortality
    slope[n + 1] = (slope[:n] * shares).sum() / shares.sum()
    return slope


@njit(error_model="numpy", fastmath={"reassoc", "contract"})
def in_shares(y, constants):
    """The share of each node, then the logarithms of the predator and of total prey."""
    births, mixing, attack, sating, (efficiency, mortality, crowding) = constants
    n, slope = len(attack), np.zeros(len(y))
    total, whole, sated, exposed = np.exp(y[n + 1]), 0.0, 0.0, 0.0
    for i in range(n):
        whole, sated, exposed = whole + y[i], sated + sating[i] * y[i], exposed + attack[i] * y[i]
    searching = 1 / (1 + total * sated)
    room, risk = 1 - crowding * total, np.exp(y[n]) * searching
    for i in range(n):
        rate = -risk * attack[i] * y[i]
        for j in range(n):
            rate += (room * births[i, j] + mixing[i, j]) * y[j]
        slope[i] = rate
        slope[n + 1] += rate / whole
    for i in range(n):
        slope[i] -= slope[n + 1] * y[i]
    slope[n] = efficiency * total * exposed * searching - mortality
    return slope


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def draw_cohorts(rng):
    """Units range over most of what is allowed, and the ratios that matter over several decades."""
    n = rng.choice([1, 2, 2, 2, 2, 3, 3, 4, 6])
    rate, attack = log_uniform(rng, 1e-4, 1e4), log_uniform(rng, 1e-5, 1e5)
    births = np.sort(log_uniform(rng, 0.1, 1, n))
    attacks = np.sort(log_uniform(rng, rng.choice([0.3, 0.025, 0.025, 1e-3]), 1, n))
    if rng.random() < 0.3:
        births = rng.permutation(births)
    if n > 1 and rng.random() < 0.05:
        births[rng.integers(n)] = 0
    w = rng.choice([rng.random(), *1 - log_uniform(rng, 1e-4, 0.3, 3)])
    if rng.random() < 0.2:
        w = rng.random((n, n)) ** 4 + np.eye(n) * log_uniform(rng, 0.01, 100)
        w = (w / w.sum(axis=0)).tolist()
    params = {"R": (rate * births).tolist(), "a": (attack * attacks).tolist(), "w": w}
    params |= {"omega": log_uniform(rng, 0.01, 10), "delta": rate * log_uniform(rng, 0.01, 3)}
    params["saturation"] = str(rng.choice(["weighted", "plain"]))
    most = min(params["omega"] * max(params["a"]) / params["delta"], 1e6)
    return _with_saturation(rng, COHORTS.name, params, most)


def draw_trait(rng):
    rate, attack = log_uniform(rng, 0.01, 30), log_uniform(rng, 1e-4, 1e4)
    low = rng.uniform(0, 0.9)
    params = {"R_min": rate * low, "R_max": rate, "D": rate * (1 - low) * log_uniform(rng, 0.15, 5)}
    ratio = log_uniform(rng, 0.05, 20)
    if (shape := rng.random()) < 0.6:
        gradient = attack * (ratio - 1) / (rate * (1 - low))
        params |= {"a0": attack - gradient * rate * low, "delta_a": gradient}
    elif shape < 0.85:
        gradient = attack * (ratio - 1) / (rate * (1 - low) / 2) ** 2
        params |= {"tradeoff": "parabolic", "a0": attack, "delta_a": gradient}
    else:
        places = rate * np.linspace(low, 1, 3)
        places[[0, -1]] = params["R_min"], params["R_max"]
        params["tradeoff"] = np.column_stack(
            [places, attack * log_uniform(rng, 0.1, 1, 3)]
        ).tolist()
    if abs(params.get("delta_a", 0)) > 1e6 or abs(params.get("a0", 0)) > 1e6:
        return draw_trait(rng)
    for name, choices in {
        "kernel": ["gaussian"] * 3 + ["parabolic"],
        "normalize": ["printed", "conserving"],
        "saturation": ["plain", "weighted"],
    }.items():
        params[name] = str(rng.choice(choices))
    params |= {"theta": log_uniform(rng, 0.05, 1), "m": rate * log_uniform(rng, 0.02, 2)}
    if rng.random() < 0.15:
        params["k"] = min(rate**3 * (1 - low) ** 2 * log_uniform(rng, 1e-4, 0.3), 1000)
    most = min(params["theta"] * attack / params["m"], 1e6)
    if rng.random() < 0.4:
        params["K"] = log_uniform(rng, 2, 1000) / most
    return _with_saturation(rng, TRAIT.name, params, most)


def _with_saturation(rng, model, params, most):
    """Most systems are put a little past a Hopf point, where the regimes are richest."""
    values = most * np.geomspace(1e-4, 1, 60)
    growth = compute(model, "equilibrium", params=params, sweep={"b": values.tolist()})["eig_real"]
    if (hopf := np.flatnonzero((growth[:-1] < 0) & (growth[1:] > 0))).size and rng.random() < 0.8:
        b = min(values[hopf[0]] * log_uniform(rng, 1, 4), 1e6)
    else:
        b = rng.choice(values) * (rng.random() < 0.85)
    return model, params | {"b": float(b)}


def _community(model, params, refinement):
    declared = COHORTS if model == COHORTS.name else TRAIT
    block = Block(1, declared.defaults | params, {}, None)
    if declared is COHORTS:
        return community_of(block)
    ((_, shape),) = choose_shapes(block, refinement)
    return discretise(block, shape.with_nodes(shape.nodes + 4))[1]


def brute_force(model, params, rng, batches, refinement=0):
    """The fate that all the pushes agree on, or None. Prey extremes are logarithms."""
    c = _community(model, params, refinement)
    (prey,), (predator,) = equilibrium_densities(c)
    if np.isnan(predator):
        return "no_equilibrium"
    mixing = 0 * c.births if c.mixing is None else c.mixing
    scalars = float(c.efficiency[0]), float(c.mortality[0]), float(c.crowding[0])
    by_class = c.births[0], mixing[0], c.attack[0], c.saturation[0] * c.weights[0]
    constants = (*(np.array(values, order="C") for values in by_class), scalars)
    n, rest, logs = (
        len(prey),
        np.log([predator, prey.sum()]),
        model == COHORTS.name and not c.births.all(),
    )
    floors = np.append(
        np.full(n, 1.0 if logs else 1e-12 if model == COHORTS.name else 1e-3), [1, 1]
    )
    turn = 2 * np.pi / np.sqrt(scalars[1] * (c.births[0] @ prey).sum() / prey.sum())
    unit = (c.births[0].sum(axis=0).max() + scalars[1]) / (scalars[0] * c.attack.min())
    limits = n + 1, np.inf if scalars[2] else np.log(ESCAPE * max(unit, prey.sum())), turn
    system, fates = (
        System(
            in_logarithms if logs else in_shares, constants, floors, *limits, c.mixing is not None
        ),
        [],
    )
    for push in PUSHES:
        pushed = np.maximum(prey, 1e-300) * np.exp(push * (1 + rng.uniform(-0.5, 0.5, n)))
        classes = np.log(pushed) if logs else pushed / pushed.sum()
        start = np.append(classes, [rest[0] + push * rng.uniform(-1, 1), np.log(pushed.sum())])

        def is_at_rest(rows, y, push=push):
            return (
                abs(np.vstack([rows[-8:, -2:] if len(rows) > 40 else y[-2:], y[-2:]]) - rest).max()
                < push / 50
            )

        fates.append(fate := system.fate(start, batches, is_at_rest))
        if not agreed(fates):
            return None
        outgrown = fate.high + np.log(2 * scalars[0]) > np.log(c.largest_predator[0])
        if outgrown and refinement < 4:
            return brute_force(model, params, rng, batches, refinement + 1)
    return fates[0]


def judge(case, rng, batches=250):
    """`right`, `wrong`, `undecided`, or `unclear` if the pushes do not agree; and the details."""
    found = compute(case[0], "regime", params=case[1])
    ours, fate = REGIMES[found["regime"]], brute_force(*case, rng, batches)
    with np.errstate(divide="ignore"):
        numbers = [found["period"], *np.log([found["prey_min"], found["prey_max"]]), found["peaks"]]
    details = f"{ours} {np.round(numbers, 6).tolist()}"
    if fate is None:
        return "unclear", details
    if fate == "no_equilibrium":
        return "right" if ours == fate else "wrong", details
    exact = [fate.period, fate.low, fate.high, fate.peaks]
    details += f"; by brute force {fate.regime} {np.round(exact, 6).tolist()}"
    right = ours == fate.regime
    if right and ours == "cycle":
        # Below 1e-308 the least prey is 0, or has lost its digits.
        numbers[1] = fate.low if max(fate.low, numbers[1]) < -700 else numbers[1]
        right = fate.is_cycle_of(*numbers)
    return "undecided" if ours == "undecided" else "right" if right else "wrong", details
