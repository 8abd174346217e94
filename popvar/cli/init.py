"""popvar init"""

from typing import Annotated

from typer import Argument

from popvar.cli.streams import emit


def init(
    name: Annotated[str, Argument(metavar="NAME", help="A model, or a shipped config to copy.")],
) -> None:
    """Print a commented config to start from."""
    from popvar.experiment.model_sources import shipped_configs
    from popvar.experiment.template import config_template
    from popvar.inputs.mistakes import InputError, shown, suggest
    from popvar.models.registry import MODELS

    shipped = shipped_configs()
    if name in MODELS:
        emit([config_template(MODELS[name])])
    elif name in shipped:
        emit([shipped[name].read_text(encoding="utf-8")])
    else:
        advice = suggest(name, [*MODELS, *shipped])
        raise InputError(f"there is no model or shipped config {shown(name)}{advice}")
