"""Reading a config's `sample`, with what the command line does to it."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from popvar.experiment.axes import Axis
from popvar.experiment.designs import DESIGNS
from popvar.experiment.sample import DRAW, INDEX_COLUMNS, Sample, Sampled
from popvar.experiment.values import checked, find_target, target_named
from popvar.inputs.mistakes import InputError, Mistakes, Place
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.language.tokens import normal
from popvar.models import kinds
from popvar.models.contract import Analysis, Model, Output
from popvar.models.kinds import Kind, Value
from popvar.numerics.arrays import Floats

SETTINGS: dict[str, tuple[Kind, Value]] = {
    "design": (kinds.choice(*DESIGNS), "sobol"),
    "num": (kinds.integer(2, 1_000_000_000), 1024),
}
OVERRIDABLE = tuple(f"sample.{key}" for key in SETTINGS)
MOST_SAMPLED = 1000
DRAWS_AT_ONCE = 1 << 18
FORMS = "{from: 1, to: 2}, {from: 1, to: 100, log: true} or {mean: 1, sd: 0.1}"


@dataclass(frozen=True)
class SampleNodes:
    place: Place
    settings: dict[str, Node]
    params: dict[str, Node]
    named: tuple[str, ...]
    """The parameters before the command line took any away."""


def sample_nodes(
    node: Node | None,
    overrides: Mapping[str, Node],
    ranges: Mapping[str, Node],
    mistakes: Mistakes,
) -> SampleNodes | None:
    """The section, with `--set sample.num` and added ranges. None if nothing asks for a sample."""
    changed = {key: overrides[f"sample.{key}"] for key in SETTINGS if f"sample.{key}" in overrides}
    if node is None or node.value is None:
        if not (node := next(iter((changed | dict(ranges)).values()), None)):
            return None
        node = Node({}, node.place)
    entries = node.entries("sample")
    for key in [key for key in entries if key != "params" and isinstance(entries[key].value, dict)]:
        if key not in SETTINGS:
            raise entries[key].place.error(f"sample: indent {key} under `params`")
    refuse_unknown(entries, (*SETTINGS, "params"), mistakes)
    params = entries["params"].entries("sample: params") if "params" in entries else {}
    params = {normal(name): item for name, item in (params | dict(ranges)).items()}
    if not params:
        raise node.place.error(
            "no parameter is sampled; list some under `sample: params`, or give "
            "`popvar sensitivity` an --axis NAME=FROM:TO for each"
        )
    return SampleNodes(node.place, entries | changed, params, tuple(params))


def settle_sampled(
    nodes: SampleNodes,
    ranges: Mapping[str, Node],
    options: Mapping[str, Node],
    sweep: dict[str, Node],
    mistakes: Mistakes,
) -> None:
    """The command line wins: its `ranges` end a sweep, and its other `options` end a sampling."""
    for name in ranges:
        if name in options:
            mistakes.add(nodes.params[name].place.error(f"{name} is also fixed by --set; keep one"))
        sweep.pop(name, None)
    for name in nodes.params.keys() & options.keys() - ranges.keys():
        del nodes.params[name]
        if not nodes.params:
            problem = f"{name} is the last sampled parameter, so it cannot be fixed or swept"
            mistakes.add(options[name].place.error(problem))


def read_sample(model: Model, nodes: SampleNodes, seed: int, mistakes: Mistakes) -> Sample:
    settings = {key: default for key, (_, default) in SETTINGS.items()}
    for key in (key for key in SETTINGS if key in nodes.settings):
        with mistakes.collect():
            settings[key] = checked(key, SETTINGS[key][0], nodes.settings[key])
    if len(nodes.params) > MOST_SAMPLED:
        mistakes.add(nodes.place.error(f"more than the limit of {MOST_SAMPLED:,} parameters"))
    params = []
    for name, node in nodes.params.items():
        with mistakes.collect():
            params.append(_read_distribution(model, name, node))
    place = nodes.settings["num"].place if "num" in nodes.settings else nodes.place
    return Sample(settings["design"], settings["num"], tuple(params), seed, place)


def distribution_kinds(kind: Kind) -> dict[str, Kind]:
    """The keys of a distribution, for a parameter of this kind."""
    mean = kinds.number() if kind.scalar is int else kind
    return {"mean": mean, "sd": kinds.number(above=0), "from": kind, "to": kind, "log": kinds.FLAG}


def _read_distribution(model: Model, name: str, node: Node) -> Sampled:
    target = target_named(model, name, node.place)

    def error(problem: str) -> InputError:
        return node.place.error(f"sampled {name}: {problem}")

    if target.kind.scalar is None:
        advice = f"name one element, such as {name}_1" if target.kind.element else "sweep it"
        raise error(f"only a number can be sampled, and this is {target.kind.expected}; {advice}")
    if not isinstance(node.value, dict):
        raise error(f"expected {FORMS}; got {node.described()}")
    if "num" in node.value:
        raise error("`num` counts the draws of all parameters; put it beside `params`")
    expected, spec, mistakes = distribution_kinds(target.kind), {}, Mistakes()
    refuse_unknown(node.value, tuple(expected), mistakes)
    for key in (key for key in expected if key in node.value):
        with mistakes.collect():
            spec[key] = checked(f"{name}.{key}", expected[key], node.value[key])
            if key != "log" and not kinds.is_number(spec[key]):
                raise error(f"`{key}` must be a number")
    mistakes.raise_any()
    if not spec.get("log"):
        spec.pop("log", None)
    if problem := _fault_of(spec):
        raise error(problem)
    return Sampled(target, node.place, spec)


def _fault_of(spec: Mapping[str, Value]) -> str:
    needed = ("mean", "sd") if {"mean", "sd"} & spec.keys() else ("from", "to")
    if lacking := [key for key in needed if key not in spec]:
        return f"it lacks `{lacking[0]}`; the forms are {FORMS}"
    low, high = spec.get("from", -np.inf), spec.get("to", np.inf)
    if low >= high:
        return f"the range from {low:g} to {high:g} is empty; `to` must be above `from`"
    if "mean" in spec and not low <= spec["mean"] <= high:
        return "`mean` must lie between `from` and `to`"
    if "log" in spec and spec.get("mean", low) <= 0:
        return f"with `log`, `{needed[0]}` must be above 0"
    return ""


def sample_clashes(
    model: Model,
    analysis: Analysis,
    sample: Sample,
    axes: tuple[Axis, ...],
    params: Mapping[str, Value],
    owners: Mapping[str, str],
) -> Iterator[InputError]:
    """`owners` says what each name stands for in the result file."""
    if analysis.traces:
        yield sample.place.error(f"{analysis.name} follows curves, and takes no `sample`")
    if DRAW in owners:
        yield sample.place.error(f"a sample needs the name {DRAW}, which is {owners[DRAW]}")
    for axis in axes:
        if axis.name == DRAW or (sample.gives_indices and axis.name in INDEX_COLUMNS):
            yield axis.place.error(f"axis {axis.name}: the sample's tables need that name")
    for param in sample.params:
        name, place = param.name, param.place
        if owner := "the draw's number" if name == DRAW else owners.get(name):
            yield place.error(f"sampled {name}: the result file needs that name, for {owner}")
        for axis in axes:
            if name == axis.name or any(map(param.target.overlaps, axis.targets)):
                yield place.error(f"{name} is sampled, and also set by axis {axis.name}; keep one")
        whole = find_target(model, param.target.parameter)
        if whole != param.target and any(other.target == whole for other in sample.params):
            yield place.error(f"{name} and {param.target.parameter} are both sampled; keep one")
        try:
            param.target.require_element_in(params[param.target.parameter], place)
        except InputError as error:
            yield error


def common_streams(streams: Node | None) -> str:
    if streams and streams.value == "independent":
        raise streams.place.error(
            "streams: Sobol indices need common random numbers, or noise would count as the "
            "effect of every parameter; leave `streams` out"
        )
    return "common"


def indexed_outputs(outputs: tuple[Output, ...], record: Node | None) -> tuple[Output, ...]:
    """What a Saltelli design records: no series unless they are asked for. `status` comes last."""
    scalars = tuple(output for output in outputs if not output.dimensions)
    if record and not scalars[:-1] and len(outputs) > 1:
        problem = "Sobol indices are of outputs with one value in a run, and these are series"
        raise record.place.error(f"record: {problem}")
    return outputs if record else scalars


def refuse_draws_out_of_range(sample: Sample) -> None:
    """A range's ends have been checked, but a normal distribution may have none."""
    mistakes = Mistakes()
    for param in sample.params:
        kind = param.target.kind
        if not _refused(kind, param.quantiles(np.array([2.0**-53, 0.5, 1 - 2.0**-53]))).size:
            continue
        count, example = 0, 0.0
        for start in range(0, len(sample), DRAWS_AT_ONCE):
            draws = np.arange(start, min(start + DRAWS_AT_ONCE, len(sample)))
            if (refused := _refused(kind, sample.values(param, draws))).size:
                count, example = count + refused.size, refused[0]
        if count:
            problem = f"{count:,} of {len(sample):,} draws, such as {example:.6g}, are not"
            advice = "lower `sd`, or cut the distribution off with `from` and `to`"
            mistakes.add(
                param.place.error(f"sampled {param.name}: {problem} {kind.expected}; {advice}")
            )
    mistakes.raise_any()


def _refused(kind: Kind, values: Floats) -> Floats:
    """What a kind accepts is an interval, so few values need trying."""
    ordered = np.sort(values)
    # Some value is accepted unless nearly all are refused.
    tried = np.linspace(0, len(ordered) - 1, min(len(ordered), 64)).astype(int)
    inside = next((at for at in tried if kind.accepts(float(ordered[at]))), None)
    if inside is None:
        return ordered
    first = bisect_left(ordered, True, 0, inside, key=lambda x: kind.accepts(float(x)))
    last = bisect_left(ordered, True, inside, key=lambda x: not kind.accepts(float(x)))
    return np.concatenate([ordered[:first], ordered[last:]])
