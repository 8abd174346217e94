"""popvar models"""

from typing import Annotated

from typer import Argument

from popvar.cli.streams import emit, say


def models(
    name: Annotated[
        str | None, Argument(metavar="[NAME|FILE]", help="A model to describe.")
    ] = None,
) -> None:
    """List the models and shipped configs, or one model's parameters and outputs."""
    from popvar.cli.reference import model_list, model_reference
    from popvar.experiment.loading import model_of

    if name is None:
        emit([model_list()])
        return
    model = model_of(name)
    for warning in model.warnings:
        say(f"warning: {warning}")
    emit([model_reference(model)])
