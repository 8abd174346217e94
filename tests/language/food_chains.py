"""Random food chains, and their regimes by brute force."""

import numpy as np
from numba import njit
from scipy.integrate import solve_ivp

import popvar
from tests.brute_force import DEAD, System, agreed
from tests.support import compute_experiment


def chain(size):
    """A logistic producer, and consumers that saturate."""
    names = [f"x{i}" for i in range(size)]
    eaten = [f"a{i}*x{i - 1}*x{i}/(1 + b{i}*x{i - 1})" for i in range(1, size)]
    gains = ["x0*(1 - x0)", *(f"{eaten[i - 1]} - d{i}*x{i}" for i in range(1, size))]
    return {
        "parameters": {f"{name}{i}": 1 for name in "abd" for i in range(1, size)},
        "start": dict.fromkeys(names, 1),
        "equations": {
            f"d{x}/dt": f"{gain} - {loss}"
            for x, gain, loss in zip(names, gains, [*eaten, 0], strict=True)
        },
    }


@njit(error_model="numpy")
def in_logarithms(y, constants):
    slope = np.zeros(len(y))
    slope[0] = 1 - np.exp(y[0])
    for i in range(1, len(y)):
        attack, saturation, death = constants[i - 1]
        searching = attack / (1 + saturation * np.exp(y[i - 1]))
        slope[i] = searching * np.exp(y[i - 1]) - death
        slope[i - 1] -= searching * np.exp(y[i])
    return slope


def draw(rng):
    """Each level is slower than the one below, and dies at up to 110% of its fastest growth."""
    size, rows, pace = rng.choice([2, 3, 3, 3, 4]), [], 1.0
    for _ in range(1, size):
        saturation = np.exp(rng.uniform(np.log(0.5), np.log(12)))
        pace *= np.exp(rng.uniform(np.log(0.04), np.log(1.5)))
        share = rng.uniform(0.05, 1.1) * saturation / (1 + saturation) / len([0, *rows])
        rows.append([pace * saturation, saturation, pace * share])
    return np.array(rows), np.exp(rng.uniform(-3, 0, size))


def brute_force(constants, start, rng, batches):
    """The fate that the start and two neighbours agree on, or None; and who survives."""
    size = len(start)
    turn = 2 * np.pi / constants[:, 2].min()
    system, fates, alive = (
        System(in_logarithms, constants, np.ones(size), 0, np.inf, turn),
        [],
        None,
    )

    def is_at_rest(rows, y):
        rates = in_logarithms(y, constants)
        return np.where(y < DEAD, rates < 0, abs(rates) < 1e-8 * constants[:, 2].min()).all()

    for push in (0, 1e-3, 1e-3):
        fate = system.fate(np.log(start) + push * rng.normal(size=size), batches, is_at_rest)
        if not agreed(fates := [*fates, fate]) or (push and (fate.alive != alive).any()):
            return None
        alive = fate.alive
    return fates[0]


def _repeats_after(period, constants, start):
    """A second opinion, since a slow passage by a saddle can magnify the brute force's error."""
    times = period * np.linspace(14, 16, 401)[:-1]
    settings = {"t_eval": times, "rtol": 1e-13, "atol": 1e-13, "max_step": 3}
    run = solve_ivp(
        lambda _, y: in_logarithms(y, constants),
        (0, times[-1]),
        np.log(start),
        "DOP853",
        **settings,
    )
    return abs(np.subtract(*np.split(run.y, 2, axis=1))).max() < 1e-5


def judge(case, rng, batches=250):
    constants, start = case
    params = {
        f"{name}{i}": x
        for i, row in enumerate(constants, 1)
        for name, x in zip("abd", row, strict=True)
    }
    params |= {f"x{i}_start": x for i, x in enumerate(start)}
    experiment = popvar.load({"model": chain(len(start)), "analysis": "regime", "params": params})
    found, names = (
        compute_experiment(experiment),
        {o.name: o.categories for o in experiment.analysis.outputs},
    )
    ours, survivors = (names[name][found[name]] for name in ("regime", "survivors"))
    with np.errstate(divide="ignore"):
        numbers = [found["period"], *np.log([found["x0_min"], found["x0_max"]]), found["peaks"]]
    details = f"{ours} {survivors} {np.round(numbers, 6).tolist()}"
    if not (fate := brute_force(constants, start, rng, batches)):
        return "unclear", details
    exact, alive = (
        [fate.period, fate.low, fate.high, fate.peaks],
        "+".join(f"x{i}" for i in np.flatnonzero(fate.alive)),
    )
    details += f"; by brute force {fate.regime} {alive} {np.round(exact, 6).tolist()}"
    right = (ours, survivors) == (fate.regime, alive)
    if right and ours == "cycle":
        right = fate.is_cycle_of(*numbers)
    has_other_period = ours == "cycle" and not np.isclose(numbers[0], fate.period, rtol=1e-5)
    if has_other_period and _repeats_after(numbers[0], constants, start):
        return "unclear", f"{details}; but SciPy confirms the period"
    if right and ours == "stable":
        right = np.isclose(numbers[1], fate.end[0], atol=1e-5)
    return "undecided" if ours == "undecided" else "right" if right else "wrong", details
