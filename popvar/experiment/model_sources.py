"""What a config's `model` stands for: a built-in model, a typed one, or a file that holds one."""

import os
from pathlib import Path

from popvar.experiment.values import checked
from popvar.inputs.mistakes import Mistakes, shown, suggest
from popvar.inputs.nodes import Node
from popvar.inputs.text import read_text
from popvar.inputs.yaml_io import parse_yaml
from popvar.language.read import SECTIONS
from popvar.models.contract import Model
from popvar.models.registry import MODELS
from popvar.models.typed import typed_model

UNNAMED = ("experiment", "stdin")
"""The names of configs that have no file."""


def read_model(node: Node, config_name: str, mistakes: Mistakes, vary: Node | None) -> Model:
    name = "" if config_name in UNNAMED else config_name
    if isinstance(node.value, str) and node.value not in MODELS:
        path = _path(node)
        name, root = path.stem, as_config(parse_yaml(*read_text(path), mistakes))
        if not isinstance(root.value, dict) or not isinstance(
            root.value.get("model", node).value, dict
        ):
            problem = f"{shown(node.value)} holds no typed model, with `start` and its equations"
            raise node.place.error(f"model: {problem}")
        # The file's own `vary` holds unless the config has one, which may be null.
        node, vary = root.value["model"], vary or root.value.get("vary")
    if isinstance(node.value, dict):
        return typed_model(node, name, checked, vary)
    if not isinstance(node.value, str):
        forms = "a model's name, a file's, or a model typed out"
        raise node.place.error(f"model: expected {forms}; got {node.described()}")
    if vary and vary.value:
        advice = "a built-in one has its own parameters for variability"
        raise vary.place.error(f"vary needs a typed model; {advice}")
    return MODELS[node.value]


def _path(node: Node) -> Path:
    """A config's file is looked for beside it, and then among the shipped examples."""
    folder = Path(node.place.source).parent if node.place.line else Path()
    path, examples = folder / os.path.expanduser(node.value), shipped_examples()  # noqa: PTH111
    if node.value in examples and not os.path.isfile(path):  # noqa: PTH113
        return examples[node.value]
    if node.value.isprintable() and os.path.lexists(path):
        return path
    if "." in node.value or "/" in node.value:
        raise node.place.error(f"model: there is no file {shown(str(path))}")
    advice = suggest(node.value, [*MODELS, *examples])
    raise node.place.error(f"unknown model {shown(node.value)}{advice}")


def as_config(root: Node) -> Node:
    """A file that holds just a model stands for a config of it. It may add a config's keys."""
    top = root.value
    if not isinstance(top, dict) or "model" in top or not top.keys() & SECTIONS:
        return root
    own = {key: node for key, node in top.items() if key in ("name", *SECTIONS)}
    rest = {key: node for key, node in top.items() if key not in own}
    own |= {key: node for key, node in rest.items() if key == "description"}
    return Node({"model": Node(own, root.place)} | rest, root.place)


def _shipped_folder() -> Path:
    package = Path(__file__).parents[1]
    # A wheel carries them inside the package; a checkout keeps them beside it.
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def shipped_examples() -> dict[str, Path]:
    """The typed models."""
    return _configs_in(_shipped_folder() / "examples")


def shipped_configs() -> dict[str, Path]:
    return _configs_in(_shipped_folder()) | shipped_examples()


def _configs_in(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("[!.]*.yaml"))}
