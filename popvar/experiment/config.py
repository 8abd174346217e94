"""From a config's nodes to an Experiment, or to a list of all that is wrong with it."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations

import numpy as np

from popvar.experiment import sample_config
from popvar.experiment.axes import Axis, read_axis
from popvar.experiment.experiment import Experiment
from popvar.experiment.grid import Grid
from popvar.experiment.model_sources import read_model
from popvar.experiment.overrides import checked_additions, fix_swept
from popvar.experiment.plot_choices import PlotChoices, plottable, read_plot
from popvar.experiment.sample import DRAW
from popvar.experiment.start_dates import replace_dates
from popvar.experiment.survey import survey
from popvar.experiment.values import assigned, checked, find_target
from popvar.experiment.window_axes import read_window_axis, wrong_axis_count
from popvar.inputs.mistakes import InputError, Mistakes, Place, suggest
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.language.read import SECTIONS
from popvar.language.tokens import normal
from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Analysis, Model, Output
from popvar.models.kinds import Value
from popvar.models.registry import MODELS
from popvar.models.window import POINT_LABELS

MOST_RUNS = 1_000_000_000
MOST_AXES = 24

SETTINGS: dict[str, tuple[kinds.Kind, Value]] = {
    "replicates": (kinds.integer(1, 10_000_000), 1),
    "seed": (kinds.integer(0, 2**63 - 1), 0),
    "streams": (kinds.choice("independent", "common"), "independent"),
}
OVERRIDABLE = ("analysis", *SETTINGS, "record", "vary")
KEYS = ("model", "description", "params", "sweep", "sample", *OVERRIDABLE, "plot")


def build_experiment(
    name: str,
    root: Node,
    overrides: Mapping[str, Node],
    mistakes: Mistakes,
    added_axes: Mapping[str, Node] | None = None,
    usual_analysis: str | None = None,
    added_ranges: Mapping[str, Node] | None = None,
) -> Experiment:
    """`usual_analysis` is taken if it suits the model and nothing names another.

    `added_ranges` are to be sampled.
    """
    if root.value is None:
        raise root.place.error("the config is empty; `popvar init MODEL` prints one to start from")
    top = root.entries("the config")
    top |= {key: node for key, node in overrides.items() if key in OVERRIDABLE}
    settings = {key: default for key, (_, default) in SETTINGS.items()}
    for key in (key for key in SETTINGS if key in top):
        with mistakes.collect():
            settings[key] = checked(key, SETTINGS[key][0], top[key])
    model = read_config_model(name, top, root.place, mistakes)
    if "analysis" in top:
        _refuse_untraceable(model, top["analysis"], mistakes)
    for key in (key for key in OVERRIDABLE if key in overrides and key in model.parameter):
        problem = f"{key} is both a setting of the config and a parameter of {model.name}"
        mistakes.add(overrides[key].place.error(f"{problem}; set either one in the config itself"))

    sections: dict[str, dict[str, Node]] = {"params": {}, "sweep": {}}
    for key in (key for key in sections if key in top):
        with mistakes.collect():
            sections[key] = _composed(top[key].entries(key))
    nodes, ranges = None, _composed(added_ranges or {})
    with mistakes.collect():
        nodes = sample_config.sample_nodes(top.get("sample"), overrides, ranges, mistakes)
    reserved = (*OVERRIDABLE, *sample_config.OVERRIDABLE)
    changes = _composed({key: node for key, node in overrides.items() if key not in reserved})
    if nodes:
        options = changes | _composed(added_axes or {})
        sample_config.settle_sampled(nodes, ranges, options, sections["sweep"], mistakes)
    sweep, changes = fix_swept(model, sections["sweep"], changes, mistakes)
    sweep |= checked_additions(model, _composed(added_axes or {}), overrides, mistakes)
    sampled = nodes.params if nodes else {}
    replace_dates(model, sections["params"], changes, sweep, mistakes, sampled)
    params = model.defaults | assigned(model, model.defaults, sections["params"], mistakes)
    params |= assigned(model, params, changes, mistakes)
    if usual_analysis in model.analysis and _suits(model.analysis[usual_analysis], params):
        top.setdefault("analysis", Node(usual_analysis, root.place))
    analysis, outputs = _read_analysis(model, top, mistakes)
    owners = _owners_of_names(analysis, top["model"].place, mistakes)
    axes = _read_axes(model, analysis, owners, params, sweep, mistakes)
    if analysis.traces and len(sweep) not in (1, 2):
        mistakes.add(wrong_axis_count(sweep, Place(root.place.source)))
    if analysis.traces and settings["replicates"] > 1:
        mistakes.add(
            top["replicates"].place.error("replicates: continuation has none; set it to 1")
        )
    sample = sample_config.read_sample(model, nodes, settings["seed"], mistakes) if nodes else None
    if sample:
        for error in sample_config.sample_clashes(model, analysis, sample, axes, params, owners):
            mistakes.add(error)
    if sample and sample.gives_indices:
        with mistakes.collect():
            settings["streams"] = sample_config.common_streams(top.get("streams"))
            outputs = sample_config.indexed_outputs(outputs, top.get("record"))
    grid = Grid(model.defaults, params, axes, **settings, sample=sample)
    if grid.runs > MOST_RUNS:
        place = axes[-1].place if added_axes and axes else top.get("sweep", root).place
        place = sample.place if sample else place
        mistakes.add(_too_many_runs(place, grid.runs))
    plot, drawn = PlotChoices(), [DRAW, *sampled] if nodes else []
    if "plot" in top:
        with mistakes.collect():
            names = [*sections["sweep"], *sweep, *drawn, *(nodes.named if nodes else ())]
            plot = read_plot(top["plot"], plottable(model, names), mistakes)
    mistakes.raise_any()
    plot = plot.within(plottable(model, [*sweep, *drawn]))
    if sample:
        sample_config.refuse_draws_out_of_range(sample)

    places = {
        target.parameter: node.place
        for key, node in (sections["params"] | changes).items()
        if (target := find_target(model, key))
    }
    places |= {target.parameter: place for target, place in grid.varied}
    surveyor = partial(survey, analysis, outputs, grid, places, Place(root.place.source))
    description = top["description"].text() if "description" in top else ""
    description = description or (model.summary if model.text else "")
    experiment = Experiment(name, description, model, analysis, grid, outputs, surveyor, plot)
    # For all but a large grid this is the whole check.
    _ = experiment.sampled().survey
    return experiment


def read_config_model(name: str, top: dict[str, Node], place: Place, mistakes: Mistakes) -> Model:
    """Also refuses unknown keys. Without a model nothing more can be checked."""
    model = None
    with mistakes.collect():
        if "model" not in top or top["model"].value is None:
            raise place.error(f"`model` is missing; choose from {', '.join(MODELS)}")
        model = read_model(top["model"], name, mistakes, top.get("vary"))
    misplaced = [key for key in top if key not in KEYS and model and find_target(model, key)]
    for key in misplaced:
        mistakes.add(top.pop(key).place.error(f"{key} is a parameter: indent it under `params`"))
    for key in [key for key in top if key in SECTIONS]:
        advice = "a config sets values under `params`" if key == "parameters" else "indent it"
        problem = f"`{key}` is a part of a typed model, under `model`; {advice}"
        mistakes.add(top.pop(key).place.error(problem))
    near = SECTIONS if "model" in top and isinstance(top["model"].value, dict) else ()
    refuse_unknown(top, (*KEYS, *near), mistakes)
    if model is None:
        mistakes.raise_any()
    assert model is not None
    return model


def _composed(entries: Mapping[str, Node]) -> dict[str, Node]:
    """An accented letter in a name may have been typed as one character or as two."""
    return {normal(key): node for key, node in entries.items()}


def _suits(analysis: Analysis, params: Mapping[str, Value]) -> bool:
    """False if it refuses the model itself, as `regime` does a random one, and blames no value."""
    block = Block(1, params, {}, lambda: np.zeros(1, np.uint64))
    return all(problem.parameters for problem in analysis.check(block))


def _read_analysis(
    model: Model, top: Mapping[str, Node], mistakes: Mistakes
) -> tuple[Analysis, tuple[Output, ...]]:
    analysis, outputs = model.analyses[0], model.analyses[0].outputs
    with mistakes.collect():
        if "analysis" in top:
            name = checked("analysis", kinds.choice(*model.analysis), top["analysis"])
            analysis, outputs = model.analysis[name], model.analysis[name].outputs
        if "record" in top:
            outputs = _read_record(analysis, top["record"], mistakes)
    return analysis, (*outputs, analysis.status)


def _refuse_untraceable(model: Model, analysis: Node, mistakes: Mistakes) -> None:
    """At once, since a window's axes would only be refused as a grid's."""
    able = [
        m.name for m in MODELS.values() for a in m.analyses if a.traces and a.name == analysis.value
    ]
    if able and analysis.value not in model.analysis:
        others = f"the models that do are {', '.join(able)} and typed ones"
        problem = f"{model.name} has no {analysis.value}; {others}"
        mistakes.add(analysis.place.error(problem))
        mistakes.raise_any()


def _read_record(analysis: Analysis, node: Node, mistakes: Mistakes) -> tuple[Output, ...]:
    items = [node] if isinstance(node.value, str) else node.value
    if not isinstance(items, list) or not items:
        raise node.place.error(f"record: expected a list of outputs; got {node.described()}")
    known = [*(output.name for output in analysis.outputs), "status"]
    known += POINT_LABELS if analysis.traces else ()
    for item in items:
        if item.value not in known:
            problem = f"{analysis.name} has no output {item.described()}"
            mistakes.add(item.place.error(f"record: {problem}{suggest(str(item.plain()), known)}"))
    wanted = [item.value for item in items]
    return tuple(output for output in analysis.outputs if output.name in wanted)


def _owners_of_names(analysis: Analysis, place: Place, mistakes: Mistakes) -> dict[str, str]:
    """What each name stands for in the result file. A typed model's names may collide there."""
    owners = {
        "replicate": "the replicate's number",
        "run": "the run's number",
        "status": "the run's status",
    }
    if analysis.traces:
        owners |= {name: f"a traced point's {name}" for name in POINT_LABELS}
        owners["point"] = "the point's number"
    for output in analysis.outputs:
        owners |= {d.name: f"the dimension {d.name}" for d in output.dimensions}
    for output in analysis.outputs:
        name = output.name
        own = f"the model's own {name}" if output.meaning == name else f"“{output.meaning}”"
        if name in owners:
            problem = f"{own} and {owners[name]} would both be {name} in the result file"
            mistakes.add(place.error(f"{problem}; rename one in the model"))
        owners[name] = own
    return owners


def _read_axes(
    model: Model,
    analysis: Analysis,
    owners: Mapping[str, str],
    params: Mapping[str, Value],
    sweep: Mapping[str, Node],
    mistakes: Mistakes,
) -> tuple[Axis, ...]:
    axes: list[Axis] = []
    treatments = 1
    for count, (name, node) in enumerate(sweep.items(), 1):
        if count > MOST_AXES:
            mistakes.add(node.place.error(f"more than the limit of {MOST_AXES} axes"))
            break
        with mistakes.collect():
            if name in SETTINGS and name not in model.parameter:
                raise node.place.error(f"{name} cannot be swept; `replicates` repeats each run")
            if name in owners:
                problem = f"the result file needs that name itself, for {owners[name]}"
                raise node.place.error(f"axis {name}: {problem}")
            if analysis.traces:
                axes.append(read_window_axis(model, name, node))
            else:
                axes.append(read_axis(model, params, name, node, mistakes))
            treatments *= len(axes[-1])
        if treatments > MOST_RUNS:
            break
    for error in _clashes(axes, params):
        mistakes.add(error)
    return tuple(axes)


def _clashes(axes: list[Axis], params: Mapping[str, Value]) -> Iterator[InputError]:
    for first, second in combinations(axes, 2):
        for target in second.targets:
            if any(target.overlaps(other) for other in first.targets):
                yield second.place.error(
                    f"axes {first.name} and {second.name} both set {target.name}"
                )
    for axis in axes:
        # Named cases have checked their own elements.
        for target in (target for target in axis.targets if target.name == axis.name):
            try:
                target.require_element_in(params[target.parameter], axis.place)
            except InputError as error:
                yield error


def _too_many_runs(place: Place, runs: int) -> InputError:
    return place.error(f"the sweep has {runs:,} runs or more; the limit is {MOST_RUNS:,}")
