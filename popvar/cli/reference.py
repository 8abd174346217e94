"""The models' declarations as text for the terminal, and as a page of the manual."""

import re
import shutil
import textwrap
from collections.abc import Iterable
from functools import cache
from typing import Any

from popvar.experiment.loading import read_config
from popvar.experiment.model_sources import shipped_configs, shipped_examples
from popvar.inputs.mistakes import Mistakes
from popvar.inputs.yaml_io import flow_text
from popvar.models.contract import Model, Output, Parameter
from popvar.models.registry import MODELS


def guide() -> str:
    """What fits on one screen."""
    steps = [
        ("popvar run expt1 --plot", "run a paper's experiment"),
        (
            "popvar init processes > mine.yaml",
            "write a model of your own, or start from `equations`",
        ),
        (
            "popvar run mine.yaml --plot",
            "run it; add `vary: {a: {in: P, cv: 0.5}}` for variability",
        ),
        ("popvar models NAME|FILE", "see a model's parameters, outputs and configs"),
        ("popvar models --all", "list every shipped config"),
    ]
    examples = textwrap.wrap(", ".join(shipped_examples()), _width() - 2, break_on_hyphens=False)
    lines = [
        *("To start", *_entries(steps), ""),
        *("Built-in models", *_entries([(name, m.summary) for name, m in MODELS.items()]), ""),
        "Typed examples, to run by name or to copy with popvar init NAME",
        *(f"  {line}" for line in examples),
    ]
    return "\n".join(lines) + "\n"


def config_list() -> str:
    lines = []
    for model in MODELS.values():
        entries = [("analyses", ", ".join(model.analysis)), *_configs_of(model)]
        lines += ["", f"{model.name}: {model.summary}", *_entries(entries)]
    examples = [(name, _shipped()[name]["description"]) for name in shipped_examples()]
    return "\n".join([*lines, "", "Typed examples", *_entries(examples), ""])


@cache
def _shipped() -> dict[str, Any]:
    paths = shipped_configs().items()
    return {name: read_config(str(path), Mistakes())[1].plain() for name, path in paths}


def _configs_of(model: Model) -> list[tuple[str, str]]:
    return [(name, c["description"]) for name, c in _shipped().items() if c["model"] == model.name]


def model_reference(model: Model) -> str:
    lines = [f"{model.name}: {model.summary}".removesuffix(": "), *filter(None, [model.paper])]
    for heading, understood in model.text.sections.items() if model.text else ():
        lines += ["", heading, *(f"  {line}" for line in understood)]
    lines += ["", "Parameters"]
    lines += _entries([(p.name, _described(p, brief=bool(model.text))) for p in model.parameters])
    if model.text:
        lines.append("  Each of the model's own also takes [time, value] rows, or their CSV file.")
    for analysis in model.analyses:
        lines += ["", f"Analysis {analysis.name}: {analysis.meaning}"]
        outputs = []
        for output in (*analysis.outputs, analysis.status):
            by = "".join(f", by {dimension.name}" for dimension in output.dimensions)
            text = f"{output.meaning}{_unit(output.unit)}{by}{_categories(output)}"
            outputs.append((output.name, text))
        lines += _entries(outputs + [(f"  {s.name}", s.meaning) for s in analysis.statuses])
    if not model.text and (configs := _configs_of(model)):
        lines += ["", "Shipped configs", *_entries(configs)]
    return "\n".join(lines) + "\n"


def _described(parameter: Parameter, brief: bool) -> str:
    meaning = parameter.meaning if parameter.meaning != parameter.name else ""
    symbol = f" (in the paper: {parameter.symbol})" if parameter.symbol else ""
    default, takes = flow_text(parameter.default), parameter.kind.expected
    if brief and "time" in parameter.kind.columns:
        takes = parameter.kind.columns["value"].expected
        default = (
            f"a table of {len(rows):,} rows"
            if isinstance(rows := parameter.default, tuple)
            else default
        )
    heading = f"{meaning}{_unit(parameter.unit)}{symbol}".strip()
    return f"{heading}{'. ' * bool(heading)}Default {default}; takes {takes}."


def reference_page() -> str:
    """docs/reference/parameters.md"""
    links = ", ".join(f"[{name}](#{name})" for name in MODELS)
    blocks = [
        "# Parameters and outputs",
        "`scripts/update-docs` writes this page from the models' declarations. `popvar models NAME`"
        "\nprints the same. A model's first analysis is its default, and a blank unit means none.",
        f"The models: {links}.",
    ]
    for model in MODELS.values():
        blocks += _model_section(model)
    return "\n\n".join(blocks) + "\n"


def _model_section(model: Model) -> list[str]:
    blocks = [
        f"## {model.name}",
        f"{_plain(model.summary)}. [Its page](../models/{model.name}.md) has the equations.",
        _table(
            ("parameter", "default", "unit", "meaning", "in the paper", "takes"),
            [
                (p.name, flow_text(p.default), _shown(p.unit), p.meaning, p.symbol, p.kind.expected)
                for p in model.parameters
            ],
        ),
    ]
    for analysis in model.analyses:
        outputs = [
            (
                output.name,
                _shown(output.unit),
                ", ".join(dimension.name for dimension in output.dimensions),
                output.meaning + _categories(output),
            )
            for output in analysis.outputs
        ]
        blocks += [
            f"### {model.name}: `{analysis.name}`",
            _plain(f"{analysis.meaning[0].upper()}{analysis.meaning[1:]}."),
            _table(("output", "unit", "own axes", "meaning"), outputs),
        ]
        if statuses := [
            (s.name, "yes" if s.failed else "no", s.meaning) for s in analysis.statuses
        ]:
            blocks.append(_table(("status", "a failure?", "meaning"), statuses))
    return blocks


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    cells = [(f"`{name}`", *map(_plain, rest)) for name, *rest in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *cells))


def _plain(text: str) -> str:
    """Keep Markdown from reading a formula as emphasis, a tag or the end of a cell."""
    return re.sub(r"[\\*|$~]|<(?=[a-zA-Z/])", r"\\\g<0>", text)


def _categories(output: Output) -> str:
    return f": {', '.join(output.categories)}" if output.categories else ""


def _shown(unit: str) -> str:
    return "" if unit == "1" else unit


def _unit(unit: str) -> str:
    return f" [{unit}]" if _shown(unit) else ""


def _width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def _entries(entries: list[tuple[str, str]]) -> list[str]:
    indent = max(len(name) for name, _ in entries) + 4
    width = max(_width(), indent + 30)
    return [
        textwrap.fill(
            text, width, initial_indent=f"  {name}".ljust(indent), subsequent_indent=" " * indent
        )
        for name, text in entries
    ]
