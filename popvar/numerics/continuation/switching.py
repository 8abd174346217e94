"""First guesses for the branches that start at special points, and for those of attractors."""

from dataclasses import replace

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.conditions import Condition, with_condition
from popvar.numerics.continuation.corrector import FREE, Guess, Point
from popvar.numerics.continuation.hopf import critical_vectors
from popvar.numerics.continuation.orbits import SMALLEST_OPENING, OrbitEquations, equations_of
from popvar.numerics.continuation.shooting import MOST_STEPS, CycleEquations
from popvar.numerics.dynamics.equilibria import eigenvalues
from popvar.numerics.ode.flow import new_clocks
from popvar.numerics.ode.integrator import integrate

RARE = 1e-6
"""An invader starts at this share of its typical density; on a cut, at its root."""


def cycle_around(hopf: Point, radius: float) -> Guess:
    """Its node is on the flat side of the ellipse, where it stays as the cycle grows."""
    own, place = equations_of(hopf), hopf.place[None]
    frequencies, vectors = critical_vectors(own, place)
    cycles = CycleEquations(own.family, own.box, own.form)
    scaled = (vectors / own.form.scales(own.split(place)[0][:, 0]))[0, own.form.shown]
    vectors = vectors * np.exp(0.5j * (np.pi - np.angle(scaled @ scaled)))
    shift, period = vectors.real[:, None], 2 * np.pi / frequencies[:, None]
    start = cycles.join(place[:, : own.parameters], own.split(place)[0] + radius * shift, period)
    return Guess(cycles, start[0], cycles.join(np.zeros(1), shift, 0 * period)[0], hopf.held)


def doubled(flip: Point) -> Guess:
    own, place = equations_of(flip), flip.place[None]
    _, right = with_condition(own, Condition.FLIP).null_vectors(own.shooting_equations(place)[1])
    shifts, delays = own.split(np.pad(right, ((0, 0), (own.parameters, 0))) * own.scales(place))
    (states, durations), twice = own.split(place), replace(own, nodes=2 * own.nodes)
    start = twice.join(place[:, : own.parameters], np.tile(states, (2, 1)), np.tile(durations, 2))
    heading = twice.join(np.zeros(1), np.hstack([shifts, -shifts]), np.hstack([delays, -delays]))
    reach = 0.45 * SMALLEST_OPENING / own.distances(states, states + 1e-6 * shifts)[0] * 1e-6
    # The halves may differ far more in their timing than in their nodes.
    trial = start + reach * heading
    opening = twice.outline(twice.systems(trial), *twice.split(trial))[3][0]
    reach *= np.fmin(0.9 * SMALLEST_OPENING / opening, 1)
    return Guess(twice, (start + reach * heading)[0], heading[0], flip.held)


def halved(point: Point) -> Guess:
    """The cycle that a doubled one is about to become."""
    own = equations_of(point)
    states, durations = own.split(point.place[None])
    parameters, period = point.place[: own.parameters], point.facts.period / 2
    half = replace(own, nodes=1 if own.is_timed else own.nodes // 2)
    start = half.join(parameters, states[:, : half.nodes], period + 0 * durations[:, :1])[0]
    return at_fixed_parameters(half, start, point.held)


def at_fixed_parameters(equations: OrbitEquations, place: Floats, held: int) -> Guess:
    axis = int(held == 0)
    return Guess(equations, place, np.eye(1, len(place), axis)[0], held, axis)


@np.errstate(all="ignore")
def invaders_at(point: Point) -> Floats:
    """The absent densities at each node, along the critical eigenvector; the largest is 1."""
    equations, place = equations_of(point), point.place[None]
    blocks = equations.invasion_blocks(equations.systems(place), *equations.split(place))[0]
    product = blocks[0]
    for block in blocks[1:]:
        product = block @ product
    critical = spectra.nearest(eigenvalues(product[None]), equations.has_multipliers)[0].real
    nodes = [np.linalg.svd(np.nan_to_num(product - critical * np.eye(len(product))))[2][-1]]
    nodes[0][abs(nodes[0]) < 1e-9] = 0
    for block in blocks[:-1]:
        nodes.append(block @ nodes[-1])
    found = np.array(nodes)
    return found / found.flat[abs(found).argmax()]


@np.errstate(all="ignore")
def invaded(threshold: Point) -> Guess:
    own, invaders = equations_of(threshold), invaders_at(threshold)
    (states, durations), old = own.split(threshold.place[None]), own.form
    arriving = old.absent.copy()
    arriving[old.absent] = invaders.any(axis=0)
    new = replace(own, form=own.family.invaded(old, arriving))
    plain, rarity = old.plain(states), RARE if threshold.held == FREE else np.sqrt(RARE)
    plain[..., old.absent] = rarity * new.form.typical[arriving].min() * invaders
    logarithms = np.where(old.logarithmic, states, np.log(np.maximum(plain, 1e-300)))
    states = np.where(new.form.logarithmic, logarithms, plain)
    start = new.join(threshold.place[: own.parameters], states, durations)
    heading = new.join(np.zeros(1), arriving + 0 * states, 0 * durations)
    return Guess(new, start[0], heading[0], threshold.held)


def through(
    rest: OrbitEquations, parameters: Floats, state: Floats, period: float, held: int
) -> Guess:
    """The cycle of that period that a state lies on. `rest` are the equations of its equilibria."""
    states = state[None, None]
    if not rest.family.discrete:
        cycles = CycleEquations(rest.family, rest.box, rest.form)
        place = cycles.join(parameters, states, np.array([[period]]))[0]
        return at_fixed_parameters(cycles, place, held)
    systems, nodes = rest.systems(parameters[None]), [states]
    for _ in range(round(period) - 1):
        nodes.append(rest.slopes(systems, nodes[-1]))
    orbits = replace(rest, nodes=len(nodes))
    place = orbits.join(parameters, np.hstack(nodes))[0]
    return at_fixed_parameters(orbits, place, held)


def samples_of(cycle: Point | Guess) -> Floats:
    """The shown variables that swing, at even times over a period."""
    own, place = equations_of(cycle), cycle.place[None]
    samples, durations = own.split(place)
    if own.is_timed:
        times, start = np.linspace(0, durations.sum(), 1025)[1:-1], samples[:, 0].copy()
        samples = np.full((1, len(times), start.shape[1]), np.nan)
        clocks = new_clocks(1, durations.sum(), 1e-9, MOST_STEPS)
        integrate(own.systems(place).flow, start, clocks, times=times, samples=samples)
    series = samples[0][:, own.form.shown]
    swings = np.ptp(series, axis=0) / own.form.sizes[own.form.shown]
    return series[:, swings >= 1e-3 * swings.max()]


def count_doublings(cycle: Point) -> int:
    """How often a simple cycle must have doubled to turn as often as this one, rounded up."""
    own, series = equations_of(cycle), samples_of(cycle)
    above = series > series.mean(axis=0)
    turns = (above & ~np.roll(above, 1, axis=0)).sum(axis=0).min(initial=len(series))
    halvings = 0 if own.is_timed else (own.nodes & -own.nodes).bit_length() - 1
    return max(int(turns - 1).bit_length(), halvings)


def count_peaks(cycle: Guess) -> int:
    """Of the variable that has fewest."""
    series = samples_of(cycle)
    rising = series > np.roll(series, 1, axis=0)
    return int((rising & ~np.roll(rising, -1, axis=0)).sum(axis=0).min(initial=len(series)))
