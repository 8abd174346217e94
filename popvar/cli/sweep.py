"""popvar sweep"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from popvar.cli import options

if TYPE_CHECKING:
    from popvar.experiment.experiment import Experiment

USUAL_ANALYSIS = "regime"

Axes = Annotated[
    list[str] | None,
    Option(
        "--axis",
        metavar="NAME=LEVELS",
        help="Add or replace a dimension: FROM:TO:NUM, FROM:TO:NUM:log or VALUE,VALUE,... "
        "Repeatable.",
    ),
]
AnalysisName = Annotated[
    str | None,
    Option(
        "--analysis",
        metavar="NAME",
        help=f"Default: the config's, else {USUAL_ANALYSIS}, else the model's first.",
    ),
]


def sweep(
    source: options.ConfigOrModel,
    axes: Axes = None,
    analysis: AnalysisName = None,
    assignments: options.Assignments = None,
) -> "Experiment":
    """Run a grid given on the command line, and map its regimes."""
    from popvar.experiment.axis_options import parse_axes
    from popvar.experiment.config import build_experiment
    from popvar.experiment.loading import read_config_or_model
    from popvar.experiment.overrides import add_option, parse_assignments
    from popvar.inputs.mistakes import Mistakes

    mistakes = Mistakes()
    name, root = read_config_or_model(source, mistakes)
    changes = parse_assignments(assignments or [], mistakes)
    add_option(changes, "analysis", analysis, "--analysis", mistakes)
    added = parse_axes(axes or [], mistakes)
    return build_experiment(name, root, changes, mistakes, added, USUAL_ANALYSIS)
