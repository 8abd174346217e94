"""popvar sensitivity"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from popvar.cli import options

if TYPE_CHECKING:
    from popvar.experiment.experiment import Experiment

Axes = Annotated[
    list[str] | None,
    Option(
        "--axis",
        metavar="NAME=FROM:TO",
        help="Sample a parameter over FROM:TO or FROM:TO:log. Levels, as VALUE,VALUE,... or "
        "FROM:TO:NUM, give indices at each. Repeatable.",
    ),
]
Num = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Base points, best a power of two; each takes 2 draws, and 1 for each parameter. "
        "Default: the config's, else 1024.",
    ),
]
AnalysisName = Annotated[
    str | None,
    Option("--analysis", metavar="NAME", help="Default: the config's, else the model's first."),
]


def sensitivity(
    source: options.ConfigOrModel,
    axes: Axes = None,
    num: Num = None,
    analysis: AnalysisName = None,
    assignments: options.Assignments = None,
) -> "Experiment":
    """Tell which parameters decide each output: Sobol indices, with intervals."""
    from popvar.experiment.axis_options import SAMPLE_FORMS, parse_axes, read_sampled_or_levels
    from popvar.experiment.config import build_experiment
    from popvar.experiment.designs import SALTELLI
    from popvar.experiment.loading import read_config_or_model
    from popvar.experiment.overrides import add_option, parse_assignments
    from popvar.inputs.mistakes import Mistakes, Place
    from popvar.inputs.nodes import Node

    mistakes = Mistakes()
    name, root = read_config_or_model(source, mistakes)
    changes = parse_assignments(assignments or [], mistakes)
    add_option(changes, "analysis", analysis, "--analysis", mistakes)
    add_option(changes, "sample.num", num, "--num", mistakes)
    design = changes.setdefault("sample.design", Node(SALTELLI, Place("popvar sensitivity")))
    if design.value != SALTELLI:
        mistakes.add(design.place.error(f"Sobol indices need {SALTELLI}; use popvar run"))
    if isinstance(top := root.value, dict):
        # The design brings its own streams, and a grid's figure would hide the indices.
        unfit = ("streams",) if "sample" in top else ("streams", "plot")
        root = Node({key: node for key, node in top.items() if key not in unfit}, root.place)
    given = parse_axes(axes or [], mistakes, read_sampled_or_levels, SAMPLE_FORMS)
    ranges = {k: n for k, n in given.items() if isinstance(n.value, dict) and "num" not in n.value}
    levels = {key: node for key, node in given.items() if key not in ranges}
    if not ranges:
        # An --axis that was refused is the reason that nothing is sampled.
        mistakes.raise_any()
    return build_experiment(name, root, changes, mistakes, levels, added_ranges=ranges)
