"""The living individuals of one run, and the ranges and means of their values.

A *trait* is a parameter that individuals carry, and a *group* the states that carry the same ones.
Each such state keeps its individuals on a shelf. Each group has one more shelf, its *reserve*,
which stands in while it has no members.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types

from popvar.models.typed.stochastic.kernels.heredity import founder, offspring
from popvar.models.typed.stochastic.kernels.jit import helper, inline
from popvar.models.typed.stochastic.kernels.runs import (
    INDEX_TABLE,
    INDICES,
    NEEDS_ROOM,
    OK,
    POPULATION_LIMIT,
    VECTOR,
)
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.ode.flow import call
from popvar.numerics.simd.lanes import WIDTH, Rows, broadcast, get, put
from popvar.numerics.simd.random import random_bits

RESERVE = 1024
"""Draws that stand for the initial law until a group has had a member."""
MOST_CANCELLATION = 1e4

RATES, BOUNDS, TERMS, SLOW_TERMS, FERTILITY, FERTILITY_BOUNDS, JUMP, VALUES, SWITCH = range(9)
"""The model's functions."""
NOW, HORIZON, COUNTS = range(3)
"""The model's first variables. Then come each trait's, the slots', the means' and the box's."""
OWN, PIVOT, LEAST, GREATEST, PIECE_LOW, PIECE_HIGH, TRAIT_ROWS = range(7)
GROUP, BREEDING_COLUMN, PIECES, PIECE_STRIDE = range(4)


class Plan(NamedTuple):
    """A compiled model."""

    functions: Ints
    groups: Ints
    """Of each state, and then of each reserve; -1 for a state that carries nothing."""
    shelves: Ints
    traits: Ints
    """GROUP, BREEDING_COLUMN (or -1), and how the lanes share the trait's range."""
    slots: Ints
    """A slot is an individual drawn for each lane. Its group; and its state, or -1 for any."""
    means: Ints
    """The group of each. Running sums serve the first `running`, and the others are slow."""
    roles: Ints
    """For each process and group: the focal state, the slot that the rate reads, and whether a
    mate's value matters."""
    actions: Ints
    """Source, target, and whether it concerns the focal individual."""
    firsts: Ints
    """Each process's first action."""
    pulses: Ints
    """Whether each pulse sets each state."""
    watched: Ints
    """The rows of the variables that the bounds allow a box to move in."""
    states: int
    running: int
    slow_passes: int
    """How deeply slow means are nested."""
    bounds: int
    is_timed: int
    has_slow_rates: int


PLAN = types.NamedTuple(
    [INDICES] * 3
    + [INDEX_TABLE] * 2
    + [INDICES, INDEX_TABLE, INDEX_TABLE, INDICES, INDEX_TABLE, INDICES]
    + [types.int64] * 6,
    Plan,
)

TALLY = np.dtype(
    [
        ("key", "u8"),
        ("draws", "i8"),
        ("rounds", "i8"),
        ("everyone", "f8"),
        ("room", "f8"),
        ("rounds_to_survey", "f8"),
        ("ceiling", "f8"),  # bounds the total rate until `horizon`
        ("horizon", "f8"),
        ("window", "f8"),  # the next bound's stretch of time
        ("slack", "f8"),  # and its box, as a share of each variable
        ("next_sample", "i8"),
        ("next_stop", "i8"),
    ]
)


class Ledger(NamedTuple):
    """Memory for one run."""

    counts: Floats
    """Of each state, and then of each reserve."""
    members: Floats
    """Of each group."""
    sums: Floats
    amounts: Floats
    """Of each action."""


LEDGER = types.NamedUniTuple(VECTOR, 4, Ledger)


class World(NamedTuple):
    plan: Plan
    ledger: Ledger
    tally: Any
    people: Floats
    """(shelves, capacity, columns): each trait's value, and then breeding values."""
    laws: Array
    types: Floats
    shared: Floats
    parameters: Rows
    variables: Rows
    results: Rows


@inline
def evaluate(world: World, function: int, results: Rows) -> None:
    address = world.plan.functions[function]
    call(address, 0, world.shared, world.parameters, world.variables, results)


@inline
def trait_row(plan: Plan, trait: int, row: int) -> int:
    return COUNTS + plan.states + trait * TRAIT_ROWS + row


@inline
def slot_row(plan: Plan, slot: int, trait: int) -> int:
    return trait_row(plan, len(plan.traits), slot * len(plan.traits) + trait)


@inline
def mean_row(plan: Plan, mean: int) -> int:
    return slot_row(plan, len(plan.slots), mean)


@inline
def box_row(plan: Plan, watched: int) -> int:
    """Its least value; the next row holds its greatest."""
    return mean_row(plan, len(plan.means) + 2 * watched)


@inline
def next_key(world: World) -> np.uint64:
    world.tally.draws += 1
    return random_bits(world.tally.key, world.tally.draws)


@inline
def is_counted(world: World, holder: int, group: int) -> bool:
    """Whether a state or a reserve is part of what the group's ranges and means describe."""
    is_reserve, is_absent = holder >= world.plan.states, world.ledger.members[group] == 0
    return world.plan.groups[holder] == group and is_reserve == is_absent


@inline
def counted(world: World, group: int) -> float:
    members = world.ledger.members[group]
    return members if members else world.ledger.counts[world.plan.states + group]


@inline
def copy(people: Floats, shelf: int, place: int, to_shelf: int, to_place: int) -> None:
    for column in range(people.shape[2]):
        people[to_shelf, to_place, column] = people[shelf, place, column]


@inline
def load_chunk(world: World, holder: int, first: int) -> int:
    """Put the values of some consecutive individuals in the lanes. Returns how many."""
    plan = world.plan
    used = min(WIDTH, int(world.ledger.counts[holder]) - first)
    for trait in range(len(plan.traits)):
        for lane in range(used):
            value = world.people[plan.shelves[holder], first + lane, trait]
            put(world.variables, trait_row(plan, trait, OWN), lane, value)
    return used


@helper
def average(world: World, function: int, first: int, last: int) -> None:
    """Some of the means, by a pass over all individuals."""
    plan, sums = world.plan, world.ledger.sums
    for mean in range(first, last):
        sums[mean] = 0.0
    for holder in range(len(plan.groups)):
        group = plan.groups[holder]
        if group >= 0 and is_counted(world, holder, group):
            for start in range(0, int(world.ledger.counts[holder]), WIDTH):
                used = load_chunk(world, holder, start)
                evaluate(world, function, world.results)
                for mean in range(first, last):
                    part = 0.0
                    for lane in range(used if plan.means[mean] == group else 0):
                        part += get(world.results, mean - first, lane)
                    sums[mean] += part
    for mean in range(first, last):
        value = sums[mean] / counted(world, plan.means[mean])
        world.variables[mean_row(plan, mean)] = broadcast(value)


@inline
def average_slowly(world: World) -> None:
    for _ in range(world.plan.slow_passes):
        average(world, SLOW_TERMS, world.plan.running, len(world.plan.means))


@helper
def _set_range(world: World, trait: int, least: float, greatest: float) -> None:
    """Each lane bounds the rates over a piece of it, which is tighter than over the whole."""
    plan, variables = world.plan, world.variables
    world.tally.horizon = 0.0
    variables[trait_row(plan, trait, LEAST)] = broadcast(least)
    variables[trait_row(plan, trait, GREATEST)] = broadcast(greatest)
    pieces, stride = plan.traits[trait, PIECES], plan.traits[trait, PIECE_STRIDE]
    is_geometric = least > 1e-9 * greatest > 0
    ratio, low = (greatest / least) ** (1 / pieces), least
    for piece in range(pieces):
        high = min(low * ratio if is_geometric else low + (greatest - least) / pieces, greatest)
        high = greatest if piece == pieces - 1 else high
        for first in range(piece * stride, WIDTH, pieces * stride):
            for lane in range(first, first + stride):
                put(variables, trait_row(plan, trait, PIECE_LOW), lane, low)
                put(variables, trait_row(plan, trait, PIECE_HIGH), lane, high)
        low = high


@helper
def survey(world: World) -> None:
    """Find the ranges and sums afresh. Between surveys ranges only widen, and sums drift."""
    plan, counts, individuals = world.plan, world.ledger.counts, 0.0
    for state in range(plan.states):
        world.variables[COUNTS + state] = broadcast(counts[state])
    for trait in range(len(plan.traits)):
        least, greatest, value = math.inf, -math.inf, 0.0
        for holder in range(len(plan.groups)):
            if is_counted(world, holder, plan.traits[trait, GROUP]):
                individuals += counts[holder]
                for place in range(int(counts[holder])):
                    value = world.people[plan.shelves[holder], place, trait]
                    least, greatest = min(least, value), max(greatest, value)
        world.variables[trait_row(plan, trait, PIVOT)] = broadcast(value)
        _set_range(world, trait, least, greatest)
    average(world, TERMS, 0, plan.running)
    world.tally.rounds_to_survey = 64 + individuals


@inline
def update_sums(world: World, group: int, shelf: int, place: int, sign: float) -> None:
    """For an individual that joins its group (+1) or leaves it (-1), and is counted already."""
    plan, sums, variables = world.plan, world.ledger.sums, world.variables
    for trait in range(len(plan.traits)):
        if plan.traits[trait, GROUP] == group:
            value = world.people[shelf, place, trait]
            variables[trait_row(plan, trait, OWN)] = broadcast(value)
            least = get(variables, trait_row(plan, trait, LEAST), 0)
            greatest = get(variables, trait_row(plan, trait, GREATEST), 0)
            if value < least or value > greatest:
                _set_range(world, trait, min(least, value), max(greatest, value))
    evaluate(world, TERMS, world.results)
    members = world.ledger.members[group]
    for mean in range(plan.running):
        if plan.means[mean] == group:
            term = get(world.results, mean, 0)
            sums[mean] += sign * term
            variables[mean_row(plan, mean)] = broadcast(sums[mean] / members)
            if abs(term) > MOST_CANCELLATION * abs(sums[mean]) or not abs(term) < math.inf:
                world.tally.rounds_to_survey = 0
    if members == (sign > 0):
        world.tally.rounds_to_survey = 0


@inline
def recount(world: World, state: int, change: float) -> None:
    world.ledger.counts[state] += change
    world.variables[COUNTS + state] = broadcast(world.ledger.counts[state])
    world.tally.everyone += change
    if world.plan.groups[state] >= 0:
        world.ledger.members[world.plan.groups[state]] += change


@inline
def room_for(world: World, state: int, newcomers: float) -> int:
    if newcomers > world.tally.room:
        return POPULATION_LIMIT
    return OK if world.ledger.counts[state] + newcomers <= world.people.shape[1] else NEEDS_ROOM


@inline
def conceive(world: World, holder: int, place: int, has_parents: bool) -> None:
    """The parents are the first two on the last shelf."""
    plan, people = world.plan, world.people
    shelf, parents = plan.shelves[holder], len(people) - 1
    for trait in range(len(plan.traits)):
        if plan.traits[trait, GROUP] == plan.groups[holder]:
            law, column = world.laws[trait], plan.traits[trait, BREEDING_COLUMN]
            if has_parents:
                midparent = (people[parents, 0, column] + people[parents, 1, column]) / 2
                own = people[parents, 0, trait]
                value, breeding = offspring(law, world.types, own, midparent, next_key(world))
            else:
                value, breeding = founder(law, world.types, next_key(world))
            people[shelf, place, trait] = value
            if column >= 0:
                people[shelf, place, column] = breeding


@helper
def found(world: World, state: int, count: float) -> int:
    """Add individuals from the initial law. A survey must follow."""
    if world.plan.groups[state] >= 0:
        status = room_for(world, state, count)
        if status:
            return status
        first = int(world.ledger.counts[state])
        for place in range(first, first + int(count)):
            conceive(world, state, place, False)
    recount(world, state, count)
    return OK


@inline
def keep_in_reserve(world: World, state: int, place: int) -> None:
    reserve = world.plan.states + world.plan.groups[state]
    copy(world.people, world.plan.shelves[state], place, world.plan.shelves[reserve], 0)
    world.ledger.counts[reserve] = 1
