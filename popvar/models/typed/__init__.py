"""A `Model` from a user's text."""

from popvar.inputs.mistakes import Mistakes, shown
from popvar.inputs.nodes import Node
from popvar.language.check import check
from popvar.language.read import read_source
from popvar.models.contract import Model
from popvar.models.typed.declarations import declare_analyses
from popvar.models.typed.parameters import SETTINGS, Checked, declare_parameters, settings_of
from popvar.models.typed.text import text_of


def typed_model(root: Node, name: str, checked: Checked) -> Model:
    """`name` is used if the text gives none. `checked` reads a default, which may be a file."""
    mistakes = Mistakes()
    source = read_source(root, mistakes)
    mistakes.raise_any()
    system, warnings = check(source, [p.name for p in settings_of(source.is_map)], SETTINGS)
    parameters = declare_parameters(source, system, checked, mistakes)
    top = root.value
    if "name" in top and top["name"].value is not None:
        name = top["name"].text()
        if not _is_short_line(name):
            mistakes.add(top["name"].place.error(f"name: expected a short line; got {shown(name)}"))
    name = name if _is_short_line(name) else "typed"
    mistakes.raise_any()
    return Model(
        name,
        top["description"].text() if "description" in top else "",
        "",
        parameters,
        declare_analyses(system.without_means()),
        text_of(root, name, source, parameters),
        tuple(warnings),
    )


def _is_short_line(name: str) -> bool:
    return name.isprintable() and 0 < len(name) <= 100
