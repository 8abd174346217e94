"""popvar run"""

from typing import Annotated

from typer import Argument

from popvar.cli import options


def run(
    config: Annotated[
        str,
        Argument(metavar="CONFIG", help="A YAML file, - for stdin, or a shipped config's name."),
    ],
    output: options.Output = None,
    assignments: options.Assignments = None,
    workers: options.Workers = None,
    form: options.Format = options.Form.TABLE,
    dry_run: options.DryRun = False,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a config: write its result file and print a table."""
    from popvar.experiment.config import build_experiment
    from popvar.experiment.loading import read_config
    from popvar.experiment.mistakes import Mistakes
    from popvar.experiment.overrides import parse_assignments

    mistakes = Mistakes()
    name, root = read_config(config, mistakes)
    changes = parse_assignments(assignments or [], mistakes)
    experiment = build_experiment(name, root, changes, mistakes)

    from popvar.cli.launch import launch

    launch(
        experiment,
        output=output,
        workers=workers,
        form=form,
        dry_run=dry_run,
        force=force,
        quiet=quiet,
    )
