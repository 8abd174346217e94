"""popvar continue"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from popvar.cli import options

if TYPE_CHECKING:
    from popvar.experiment.experiment import Experiment

ANALYSIS = "continuation"

Axes = Annotated[
    list[str] | None,
    Option("--axis", metavar="NAME=FROM:TO", help="Add or replace one of the window's two sides."),
]


def continuation(
    source: options.ConfigOrModel, axes: Axes = None, assignments: options.Assignments = None
) -> "Experiment":
    """Trace bifurcation curves over two parameters, or the diagram over one."""
    from popvar.experiment.axis_options import WINDOW_FORMS, parse_axes, read_ends
    from popvar.experiment.config import build_experiment
    from popvar.experiment.loading import read_config_or_model
    from popvar.experiment.overrides import parse_assignments
    from popvar.inputs.mistakes import Mistakes, Place
    from popvar.inputs.nodes import Node

    mistakes = Mistakes()
    name, root = read_config_or_model(source, mistakes)
    changes = parse_assignments(assignments or [], mistakes)
    chosen = Node(ANALYSIS, Place("popvar continue"))
    if (other := changes.get("analysis", chosen)).value != ANALYSIS:
        mistakes.add(other.place.error(f"popvar continue always runs {ANALYSIS}; use popvar sweep"))
    if isinstance(top := root.value, dict) and root.plain().get("analysis") != ANALYSIS:
        # It lists another analysis's outputs.
        root = Node({key: node for key, node in top.items() if key != "record"}, root.place)
    added = parse_axes(axes or [], mistakes, read_ends, WINDOW_FORMS)
    return build_experiment(name, root, changes | {"analysis": chosen}, mistakes, added)
