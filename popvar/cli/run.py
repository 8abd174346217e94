"""popvar run"""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from popvar.cli import options

if TYPE_CHECKING:
    from popvar.experiment.experiment import Experiment


def run(
    config: Annotated[
        str,
        Argument(metavar="CONFIG", help="A YAML file, - for stdin, or a shipped config's name."),
    ],
    assignments: options.Assignments = None,
) -> "Experiment":
    """Run a config: write its result file and print a table."""
    from popvar.experiment.config import build_experiment
    from popvar.experiment.loading import read_config
    from popvar.experiment.overrides import parse_assignments
    from popvar.inputs.mistakes import Mistakes

    mistakes = Mistakes()
    name, root = read_config(config, mistakes)
    changes = parse_assignments(assignments or [], mistakes)
    return build_experiment(name, root, changes, mistakes)
