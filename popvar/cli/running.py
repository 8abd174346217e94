"""Giving every command that runs an experiment the same options."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from popvar.cli.options import RunOptions

if TYPE_CHECKING:
    from popvar.experiment.experiment import Experiment


def running(build: Callable[..., "Experiment"]) -> Callable[..., None]:
    """A command that takes the arguments of `build` and RunOptions, and runs what is built."""
    own = inspect.signature(build).parameters
    parameters = [*own.values(), *inspect.signature(RunOptions).parameters.values()]

    def command(**arguments: Any) -> None:
        experiment = build(**{name: arguments.pop(name) for name in own})

        from popvar.cli.launch import launch

        launch(experiment, RunOptions(**arguments))

    # Typer reads a command's name, help and options from these.
    command.__name__, command.__doc__ = build.__name__, build.__doc__
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command
