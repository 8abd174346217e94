"""The names that Tab offers for a command's argument."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, get_args

from typer.models import ArgumentInfo

Names = Callable[[], Iterable[str]]


def model_names() -> Iterable[str]:
    from popvar.models.registry import MODELS

    return MODELS


def shipped_names() -> Iterable[str]:
    from popvar.experiment.model_sources import shipped_configs

    return shipped_configs()


def starter_names() -> Iterable[str]:
    from popvar.experiment.starters import STARTERS

    return STARTERS


def typed_names() -> Iterable[str]:
    from popvar.experiment.model_sources import shipped_examples

    return [*_nearby_configs(), *shipped_examples()]


def config_names() -> Iterable[str]:
    return [*_nearby_configs(), *shipped_names()]


def _nearby_configs() -> list[str]:
    # A shell offers files only where we offer nothing, so a shipped name would hide these.
    return sorted(path.name for ending in ("yaml", "yml") for path in Path().glob(f"*.{ending}"))


def offer(command: Callable[..., Any], *sources: Names) -> None:
    """Complete the command's positional argument from these names."""

    def complete(incomplete: str) -> list[str]:
        return [name for source in sources for name in source() if name.startswith(incomplete)]

    for annotation in command.__annotations__.values():
        for declared in get_args(annotation):
            if isinstance(declared, ArgumentInfo):
                declared.autocompletion = complete
