"""Runs in which every individual has values of its own."""

from collections.abc import Mapping

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.typed.stochastic import rules
from popvar.models.typed.stochastic.kernels.heredity import FAMILIES, KINDS, LAW, POINT
from popvar.models.typed.stochastic.kernels.individuals import follow_individuals
from popvar.models.typed.stochastic.kernels.population import RESERVE, TALLY, Ledger
from popvar.models.typed.stochastic.kernels.runs import NEEDS_ROOM
from popvar.models.typed.stochastic.plan import Compiled, compiled
from popvar.models.typed.stochastic.report import bins_of, report_density, report_ends
from popvar.models.typed.values import Binding
from popvar.models.typed.vary.laws import TYPES, Law, law_of
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.simd.lanes import new_rows

FIRST_CAPACITY, GROWTH = 1 << 20, 16
"""Of a shelf. Memory that is never touched costs nothing, so both are generous."""


def follow_tracked(
    binding: Binding, block: Block, traits: tuple[str, ...], times: Floats, out: Outputs
) -> Floats:
    """Returns the densities with which the runs ended."""
    system = binding.system
    bred = tuple(x for x in traits if block.setting(f"{x}_inheritance") == "quantitative")
    model = compiled(system, traits, bred, tuple(binding.numbers), tuple(binding.tables))
    laws, types = _laws(block, traits)
    axes = np.array([bins_of(out, name) for name in traits])
    ends = np.empty(binding.starts.shape)
    for rows, runs, stops in rules.scheduled(binding, block.seeds(), model.typed_rules, traits):
        most = (binding.starts[rows] * binding.numbers[rules.SIZE.label][rows, None]).max()
        capacity = max(FIRST_CAPACITY, 4 * most)
        while rows.size:
            # A pulse may briefly hold both an old and a new population.
            capacity = int(max(RESERVE, min(capacity, 2 * runs["max_individuals"].max() + 2)))
            done, inputs = runs.copy(), (laws[rows], types, stops, times, axes)
            part, own = binding.take(rows), out.take(rows)
            ends[rows] = _follow(model, part, done, capacity, inputs, traits, own)
            # A run that outgrew its memory takes the same course again, with more.
            again = done["status"] == NEEDS_ROOM
            rows, runs, capacity = rows[again], runs[again], GROWTH * capacity
    return ends


def _follow(
    model: Compiled,
    binding: Binding,
    runs: Array,
    capacity: int,
    inputs: tuple[Array, ...],
    traits: tuple[str, ...],
    out: Outputs,
) -> Floats:
    (laws, types, stops, times, axes), plan, states = inputs, model.plan, binding.system.states
    size = binding.numbers[rules.SIZE.label][:, None]
    counts, last_present = binding.starts * size, np.zeros(binding.starts.shape)
    samples = np.full((len(runs), len(times), len(model.values)), np.nan)
    finals = np.full((len(runs), len(model.values)), np.nan)
    histograms = np.zeros((len(runs), len(traits), int(axes[:, 2].max())))
    lengths = len(plan.groups), len(plan.groups) - plan.states, len(plan.means)
    ledger = Ledger(*map(np.zeros, (*lengths, max(len(plan.actions), plan.states))))
    people = np.empty((plan.shelves.max() + 2, capacity, model.columns))
    shared, parameters = model.program.packed(binding.values, len(runs))
    follow_individuals(
        *(plan, ledger, np.zeros(1, TALLY), people, laws, types, shared, parameters, stops, runs),
        *(times, axes, counts, last_present, samples, finals, histograms),
        new_rows(model.rows + parameters.shape[1]),
    )
    report_ends(out, states, runs, counts, last_present)
    for index, name in enumerate(model.values):
        out[name], out[f"final_{name}"] = samples[..., index], finals[:, index]
    for index, name in enumerate(traits):
        members = counts[:, plan.groups[: plan.states] == plan.traits[index, 0]].sum(axis=1)
        members[(members == 0) | (runs["status"] != 0)] = np.nan
        report_density(out, name, histograms[:, index] / members[:, None])
    return counts / size


def _laws(block: Block, traits: tuple[str, ...]) -> tuple[Array, Floats]:
    """A record for each run and trait; and all discrete types, with their summed weights."""
    records, types = np.zeros((block.size, len(traits)), LAW), np.zeros((0, 2))
    for record, name in zip(records.T, traits, strict=True):
        law = law_of(block, name)
        for field, column in _fields(law).items():
            record[field] = column[:, 0]
        record["kind"] = KINDS.index(str(block.setting(f"{name}_inheritance")))
        for key in ("mutation", "heritability"):
            record[key] = block.numbers(f"{name}_{key}")
        record["first_type"] += len(types)
        record["last_type"] += len(types)
        types = np.vstack([types, np.column_stack([law.types[:, 0], law.types[:, 1].cumsum()])])
    return records, types


@np.errstate(all="ignore")
def _fields(law: Law) -> Mapping[str, Array]:
    mean, sd, low, high = law.mean, law.sd, law.low, law.high
    fields: dict[str, Array] = {"low": low, "high": high}
    first, second = law.normal_scale
    if law.family == "gamma":
        first, second = (mean / sd) ** 2, sd**2 / mean
    elif law.family == "uniform":
        first, second = np.maximum(mean - 3**0.5 * sd, low), np.minimum(mean + 3**0.5 * sd, high)
    elif law.family == "beta":
        share, size = (mean - low) / (high - low), (mean - low) * (high - mean) / sd**2 - 1
        first, second = share * size, (1 - share) * size
    elif law.family == TYPES:
        values, sums = law.types[:, 0], np.append(0, law.types[:, 1].cumsum())
        start, stop = np.searchsorted(values, low), np.searchsorted(values, high, side="right")
        first, second = sums[start], sums[stop]
        fields |= {"first_type": start, "last_type": stop - 1}
    family = np.where(sd > 0, FAMILIES.index(law.family), POINT)
    return fields | {"family": family, "first": np.where(sd > 0, first, mean), "second": second}
