"""What an event or a pulse does to individuals."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros

from popvar.models.typed.stochastic.kernels import population
from popvar.models.typed.stochastic.kernels.jit import helper, inline
from popvar.models.typed.stochastic.kernels.population import (
    BREEDING_COLUMN,
    FERTILITY,
    FERTILITY_BOUNDS,
    GROUP,
    HORIZON,
    JUMP,
    NOW,
    World,
    copy,
    evaluate,
    next_key,
    recount,
    slot_row,
)
from popvar.models.typed.stochastic.kernels.runs import (
    NAN,
    OK,
    POPULATION_LIMIT,
    UNBOUNDED,
    amount_status,
)
from popvar.models.typed.stochastic.kernels.streams import uniforms
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import intrinsic
from popvar.numerics.simd.lanes import (
    WIDTH,
    LaneMask,
    Rows,
    bits_set,
    broadcast,
    floor,
    get,
    put,
    where,
)
from popvar.numerics.simd.random import uniform

STREAM, SPARE, WAITS = range(3)
PICKS = WAITS + WIDTH
"""Rows of scratch. From PICKS on, where on its shelf each slot's individual is; and then
the uniform numbers that will pick the next ones."""
FOCAL, SLOT, MATE_MATTERS = range(3)
SOURCE, TARGET, IS_FOCAL = range(3)
MOST_COURTSHIPS = 10_000_000
MOST_CACHED = 50_000


@intrinsic
def _prefetch(context: Any, array: Any) -> Any:
    """Start to load its first element."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        passed = [builder.bitcast(data, cgutils.voidptr_t), *map(cgutils.int32_t, (0, 3, 1))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), passed
        )
        return context.get_dummy_value()

    return types.none(array), generate


@inline
def first_lane(mask: LaneMask) -> int:
    """WIDTH if there is none."""
    return trailing_zeros(bits_set(mask) | 1 << WIDTH)


@inline
def highest(rows: Rows, row: int) -> float:
    """Over the lanes, and at least 0. NaN counts as infinite."""
    rows[row] = where(rows[row] < math.inf, where(rows[row] > 0, rows[row], 0.0), math.inf)
    most = 0.0
    for lane in range(WIDTH):
        most = max(most, get(rows, row, lane))
    return most


@inline
def _any_of(world: World, state: int) -> int:
    return int(uniform(next_key(world), 0) * world.ledger.counts[state])


@inline
def fill_slots(world: World, scratch: Rows) -> None:
    """With an individual at random for each lane."""
    plan, counts = world.plan, world.ledger.counts
    for slot in range(len(plan.slots)):
        group, state = plan.slots[slot, 0], plan.slots[slot, 1]
        size = counts[state] if state >= 0 else population.counted(world, group)
        ahead = PICKS + len(plan.slots) + slot
        scratch[PICKS + slot] = floor(scratch[ahead] * size)
        scratch[ahead] = uniforms(scratch, STREAM)
        if state >= 0 and size > MOST_CACHED:
            # The next round's individuals will be at these places, or beside them.
            for lane in range(WIDTH):
                place = int(get(scratch, ahead, lane) * size)
                _prefetch(world.people[plan.shelves[state], place])
        for trait in range(len(plan.traits) if size else 0):
            if plan.traits[trait, GROUP] != group:
                continue
            row = slot_row(plan, slot, trait)
            if state >= 0:
                shelf = plan.shelves[state]
                for lane in range(WIDTH):
                    place = int(get(scratch, PICKS + slot, lane))
                    put(world.variables, row, lane, world.people[shelf, place, trait])
            else:
                _fill_from_group(world, scratch, slot, trait)


@inline
def _fill_from_group(world: World, scratch: Rows, slot: int, trait: int) -> None:
    plan, passed = world.plan, 0
    for holder in range(len(plan.groups)):
        if population.is_counted(world, holder, plan.slots[slot, 0]):
            count = int(world.ledger.counts[holder])
            for lane in range(WIDTH):
                place = int(get(scratch, PICKS + slot, lane)) - passed
                if 0 <= place < count:
                    value = world.people[plan.shelves[holder], place, trait]
                    put(world.variables, slot_row(plan, slot, trait), lane, value)
            passed += count


@helper
def _court(world: World, scratch: Rows, row: int, slot: int, time: float) -> int:
    """The place of a mate, drawn in proportion to its own births, a row of FERTILITY; or -1."""
    world.variables[NOW] = world.variables[HORIZON] = broadcast(time)
    evaluate(world, FERTILITY_BOUNDS, world.results)
    ceiling = highest(world.results, row)
    for _ in range(MOST_COURTSHIPS if ceiling < math.inf else 0):
        fill_slots(world, scratch)
        evaluate(world, FERTILITY, world.results)
        lane = first_lane(uniforms(scratch, STREAM) * ceiling < world.results[row])
        if lane < WIDTH:
            return int(get(scratch, PICKS + slot, lane))
    return -1


@inline
def round_amounts(world: World, process: int, lane: int) -> int:
    """The fractions share one coin, so that an individual goes just one of its ways."""
    plan, carry = world.plan, -1.0
    for action in range(plan.firsts[process], plan.firsts[process + 1]):
        amount = get(world.results, len(plan.firsts) - 1 + action, lane)
        if not abs(amount) <= 2.0**53:
            return NAN if math.isnan(amount) else POPULATION_LIMIT
        whole = float(math.floor(amount))
        if amount != whole:
            carry = amount - whole + (uniform(next_key(world), 0) if carry < 0 else carry)
            whole, carry = whole + (carry >= 1), carry - (carry >= 1)
        world.ledger.amounts[action] = whole
    return OK


@inline
def fire(world: World, scratch: Rows, process: int, lane: int, time: float, last: Floats) -> int:
    """One event, for the individuals in a lane's slots. `last` is when each state was present."""
    plan, ledger = world.plan, world.ledger
    groups, parents = len(ledger.members), len(world.people) - 1
    # Both parents are noted before anyone moves, and mates use the slots up.
    for group in range(groups):
        role = plan.roles[process * groups + group]
        if role[FOCAL] >= 0:
            slot = role[SLOT]
            place = (
                int(get(scratch, PICKS + slot, lane)) if slot >= 0 else _any_of(world, role[FOCAL])
            )
            put(scratch, SPARE, group, place)
    for group in range(groups):
        role, births = plan.roles[process * groups + group], 0.0
        for action in range(plan.firsts[process], plan.firsts[process + 1]):
            source, target = plan.actions[action, SOURCE], plan.actions[action, TARGET]
            if source < 0 and plan.actions[action, IS_FOCAL] and plan.groups[target] == group:
                births += ledger.amounts[action]
        if births > 0:
            shelf, mate = plan.shelves[role[FOCAL]], int(get(scratch, SPARE, group))
            _note_parent(world, group, shelf, mate, parents, 0)
            if role[MATE_MATTERS]:
                slot = role[SLOT]
                mate = (
                    _court(world, scratch, process * groups + group, slot, time)
                    if slot >= 0
                    else _any_of(world, role[FOCAL])
                )
                if mate < 0:
                    return UNBOUNDED
                _note_parent(world, group, shelf, mate, parents, 1)
    for action in range(plan.firsts[process], plan.firsts[process + 1]):
        status = _act(world, scratch, action, time, last)
        if status:
            return status
    return OK if world.tally.everyone <= world.tally.room else POPULATION_LIMIT


@inline
def _note_parent(
    world: World, group: int, shelf: int, place: int, parents: int, which: int
) -> None:
    """Groups have different columns, so their parents share two places."""
    traits, people = world.plan.traits, world.people
    for trait in range(len(traits)):
        if traits[trait, GROUP] == group:
            people[parents, which, trait] = people[shelf, place, trait]
            column = traits[trait, BREEDING_COLUMN]
            if column >= 0:
                people[parents, which, column] = people[shelf, place, column]


@inline
def _act(world: World, scratch: Rows, action: int, time: float, last: Floats) -> int:
    plan, counts, amount = world.plan, world.ledger.counts, world.ledger.amounts[action]
    source, target = plan.actions[action, SOURCE], plan.actions[action, TARGET]
    is_focal, state = plan.actions[action, IS_FOCAL] > 0, source if source >= 0 else target
    group = plan.groups[state]
    if counts[state] > 0:
        last[state] = time
    if group < 0:
        recount(world, state, amount)
        return OK
    status = population.room_for(world, target, amount) if target >= 0 else OK
    if status:
        return status
    for _ in range(int(amount if source < 0 else min(amount, counts[source]))):
        shelf, place = plan.shelves[state], int(counts[state])
        if source < 0:
            population.conceive(world, target, place, is_focal)
        else:
            place = int(get(scratch, SPARE, group)) if is_focal else _any_of(world, source)
            if target >= 0:
                copy(world.people, shelf, place, plan.shelves[target], int(counts[target]))
            elif world.ledger.members[group] == 1:
                population.keep_in_reserve(world, source, place)
            recount(world, source, -1.0)
        if target >= 0:
            recount(world, target, 1.0)
        if source < 0 or target < 0:
            population.update_sums(world, group, shelf, place, 1.0 if source < 0 else -1.0)
        if source >= 0:
            copy(world.people, shelf, int(counts[source]), shelf, place)
    return OK


@helper
def apply_pulse(world: World, pulse: int, time: float, last: Floats) -> int:
    """JUMP gives each state's new count: on average, and then at the lanes' own values."""
    plan, counts, amounts = world.plan, world.ledger.counts, world.ledger.amounts
    world.variables[NOW] = broadcast(time)
    population.average_slowly(world)
    # The counts stay as they were until every state's new individuals are known.
    for state in range(plan.states):
        if counts[state] > 0:
            last[state] = time
        if not plan.pulses[pulse, state]:
            continue
        if plan.groups[state] >= 0 and counts[state] > 0:
            status, amounts[state] = _resample(world, state)
        else:
            evaluate(world, JUMP, world.results)
            amount = get(world.results, state, 0)
            status = amount_status(amount)
            amounts[state] = (max(amount, 0.0) + uniform(next_key(world), 0)) // 1
        if status:
            return status
    for state in range(plan.states):
        if plan.pulses[pulse, state] and counts[state] > 0:
            recount(world, state, amounts[state] - counts[state])
        elif plan.pulses[pulse, state]:
            status = population.found(world, state, amounts[state])
            if status:
                return status
    population.survey(world)
    return OK if world.tally.everyone <= world.tally.room else POPULATION_LIMIT


@helper
def _resample(world: World, state: int) -> tuple[int, float]:
    """Each individual leaves its share of the new count, in copies of itself.

    Sampled systematically in random order, the new count is its whole part plus a coin flip.
    """
    people, shelf, count = world.people, world.plan.shelves[state], int(world.ledger.counts[state])
    key = next_key(world)
    for place in range(count - 1, 0, -1):
        other = int(uniform(key, place) * (place + 1))
        for column in range(people.shape[2]):
            kept_value = people[shelf, place, column]
            people[shelf, place, column] = people[shelf, other, column]
            people[shelf, other, column] = kept_value
    population.keep_in_reserve(world, state, 0)
    carry, kept, added = uniform(key, 0), 0, 0
    for first in range(0, count, WIDTH):
        used = population.load_chunk(world, state, first)
        evaluate(world, JUMP, world.results)
        for lane in range(used):
            amount = get(world.results, world.plan.states + state, lane)
            carry += max(amount, 0.0) / count
            copies = carry // 1
            status = amount_status(amount) or population.room_for(world, state, added + copies - 1)
            if status:
                return status, 0.0
            carry -= copies
            for _ in range(int(copies) - 1):
                copy(people, shelf, first + lane, shelf, count + added)
                added += 1
            if copies:
                copy(people, shelf, first + lane, shelf, kept)
                kept += 1
    for place in range(added):
        copy(people, shelf, count + place, shelf, kept + place)
    return OK, float(kept + added)
