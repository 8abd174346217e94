"""popvar models"""

from typing import Annotated

from typer import Argument

from popvar.cli.streams import emit


def models(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A model to describe.")] = None,
) -> None:
    """List the models and shipped configs, or one model's parameters and outputs."""
    from popvar.cli.reference import model_list, model_reference
    from popvar.experiment.config import model_named
    from popvar.inputs.mistakes import Place

    emit([model_reference(model_named(name, Place("models"))) if name else model_list()])
