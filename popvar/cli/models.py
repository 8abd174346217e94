"""popvar models"""

import sys
from typing import Annotated

from typer import Argument, Option

from popvar.cli.streams import emit, say


def models(
    name: Annotated[
        str | None, Argument(metavar="[NAME|FILE]", help="A model to describe.")
    ] = None,
    everything: Annotated[
        bool, Option("--all", help="List every shipped config, as is done into a pipe.")
    ] = False,
) -> None:
    """Print a short guide to the models, or one model's parameters, outputs and configs."""
    from popvar.cli.reference import config_list, guide, model_reference
    from popvar.experiment.loading import model_of

    if name is None:
        is_read_by_eye = sys.stdout is not None and sys.stdout.isatty()
        emit([guide(), "" if is_read_by_eye and not everything else config_list()])
        return
    model = model_of(name)
    for warning in model.warnings:
        say(f"warning: {warning}")
    emit([model_reference(model)])
