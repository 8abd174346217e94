"""A `Model` from a user's text."""

from dataclasses import replace

from popvar.inputs.mistakes import Mistakes, shown
from popvar.inputs.nodes import Node
from popvar.language.check import check
from popvar.language.read import Source, read_source
from popvar.language.system import System, start_of
from popvar.models.contract import Model, Text
from popvar.models.typed.declarations import declare_analyses
from popvar.models.typed.parameters import SETTINGS, Checked, declare_parameters, settings_of
from popvar.models.typed.text import text_of
from popvar.models.typed.vary.analyses import varied_analyses
from popvar.models.typed.vary.declaration import read_vary, stored_vary
from popvar.models.typed.vary.meaning import described, slips


def typed_model(root: Node, name: str, checked: Checked, vary: Node | None = None) -> Model:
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
    model = Model(
        name,
        top["description"].text() if "description" in top else "",
        "",
        parameters,
        declare_analyses(system.without_means()),
        text_of(root, name, source, parameters),
        tuple(warnings),
    )
    return _varied(model, system, source, vary, checked) if vary and vary.entries("vary") else model


def _varied(model: Model, system: System, source: Source, vary: Node, checked: Checked) -> Model:
    mistakes, supplied = Mistakes(), {*SETTINGS, *map(start_of, system.states)}
    own = {p.name: p for p in model.parameters if p.name not in supplied}
    taken = {*model.parameter, *system.states, *source.definitions, *system.outputs}
    system, added = read_vary(vary, system, own, taken, checked, mistakes)
    mistakes.raise_any()
    assert model.text
    stored = stored_vary(system, added)
    meanings = described(system, source, {p.name: p.default for p in added})
    sections, identity = {**model.text.sections, **meanings}, [model.text.identity, stored]
    return replace(
        model,
        parameters=(*own.values(), *added, *(p for p in model.parameters if p.name in supplied)),
        analyses=varied_analyses(system, model.parameter),
        text=Text(model.text.stored, sections, identity, stored),
        warnings=(*model.warnings, *(f"{vary.place}: {slip}" for slip in slips(system))),
    )


def _is_short_line(name: str) -> bool:
    return name.isprintable() and 0 < len(name) <= 100
