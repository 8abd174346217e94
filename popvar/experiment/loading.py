"""Finding a config: a file, stdin, a shipped name, or a Python mapping."""

import logging
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from popvar.experiment.config import build_experiment, read_config_model
from popvar.experiment.experiment import Experiment
from popvar.experiment.model_sources import as_config, shipped_configs
from popvar.inputs.mistakes import InputError, Mistakes, Place, suggest
from popvar.inputs.nodes import Node
from popvar.inputs.text import read_text
from popvar.inputs.yaml_io import parse_yaml
from popvar.models.contract import Model
from popvar.models.registry import MODELS


def load(
    path: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Experiment:
    """Read and check a config: a path, the name of a shipped one, or the config as a dict.

    `overrides` acts like `--set`. Raises InputError, which lists every mistake.
    """
    mistakes = Mistakes()
    if isinstance(path, Mapping):
        name, root = "experiment", as_config(Node.wrap(path, Place("config")))
    else:
        name, root = read_config(os.fspath(path), mistakes)
    changes = Node.wrap(overrides or {}, Place("overrides")).value
    experiment = build_experiment(name, root, changes, mistakes)
    for note in experiment.notes:
        logging.getLogger("popvar").warning("note: %s", note)
    for warning in experiment.warnings:
        warnings.warn(warning, stacklevel=2)
    return experiment


def read_config(reference: str, mistakes: Mistakes) -> tuple[str, Node]:
    """The config's name and contents. A file of that name comes before a shipped config."""
    path: str | Path = reference
    shipped = shipped_configs()
    # Unlike Path's, these tests do not raise on a name that is too long or in a closed folder.
    if reference in shipped and not os.path.isfile(reference):  # noqa: PTH113
        path = shipped[reference]
    elif reference != "-" and not os.path.lexists(reference):
        advice = suggest(Path(reference).stem, shipped, otherwise_list=False)
        if reference in MODELS:
            advice = "; it is a model, which `popvar sweep` and `popvar init` take"
        raise InputError(f"{reference}: no such file or shipped config{advice}")
    text, source = read_text(path)
    return "stdin" if path == "-" else Path(path).stem, as_config(
        parse_yaml(text, source, mistakes)
    )


def read_config_or_model(reference: str, mistakes: Mistakes) -> tuple[str, Node]:
    """As `read_config`, and a model's name stands for a config that names only that model."""
    if reference in MODELS and not os.path.isfile(reference):  # noqa: PTH113
        return reference, Node.wrap({"model": reference}, Place(reference))
    known = [*MODELS, *shipped_configs()]
    if reference not in ("-", *known) and not os.path.lexists(reference):
        advice = suggest(Path(reference).stem, known, otherwise_list=False)
        advice = advice or "; `popvar models` lists them"
        raise InputError(f"{reference}: no such file, model or shipped config{advice}")
    return read_config(reference, mistakes)


def model_of(reference: str) -> Model:
    """The model that a name, a model's file or a config stands for. The rest is not checked."""
    mistakes = Mistakes()
    name, root = read_config_or_model(reference, mistakes)
    model = read_config_model(name, root.entries("the config"), root.place, mistakes)
    mistakes.raise_any()
    return model
