"""popvar init"""

import os
from typing import Annotated

from typer import Argument

from popvar.cli.streams import emit


def init(
    name: Annotated[
        str,
        Argument(
            metavar="NAME",
            help="A model or its file, a shipped config to copy, or equations or processes for a "
            "model of your own.",
        ),
    ],
) -> None:
    """Print a commented config, or a typed model, to start from."""
    from popvar.experiment.loading import model_of
    from popvar.experiment.model_sources import shipped_configs
    from popvar.experiment.starters import STARTERS
    from popvar.experiment.template import config_template
    from popvar.inputs.mistakes import InputError, shown, suggest
    from popvar.models.registry import MODELS

    shipped = shipped_configs()
    if name in MODELS:
        emit([config_template(MODELS[name], name)])
    elif name in STARTERS:
        emit([STARTERS[name]])
    elif name in shipped:
        emit([shipped[name].read_text(encoding="utf-8")])
    elif os.path.isfile(name):  # noqa: PTH113
        model = model_of(name)
        emit([config_template(model, name if model.text else model.name)])
    else:
        advice = suggest(name, [*MODELS, *STARTERS, *shipped])
        raise InputError(f"there is no model or shipped config {shown(name)}{advice}")
