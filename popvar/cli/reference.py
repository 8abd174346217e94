"""The models' declarations as text for the terminal."""

import shutil
import textwrap

from popvar.experiment.loading import read_config, shipped_configs
from popvar.experiment.mistakes import Mistakes
from popvar.experiment.yaml_io import flow_text
from popvar.models.contract import Model
from popvar.models.registry import MODELS


def model_list() -> str:
    configs = {
        name: read_config(str(path), Mistakes())[1].plain()
        for name, path in shipped_configs().items()
    }
    lines = []
    for model in MODELS.values():
        lines.append(f"{model.name}: {model.summary}")
        lines += _entries(
            [("analyses", ", ".join(model.analysis))]
            + [(name, c["description"]) for name, c in configs.items() if c["model"] == model.name]
        )
        lines.append("")
    return "\n".join([*lines, "popvar models NAME lists parameters; popvar run CONFIG runs.\n"])


def model_reference(model: Model) -> str:
    lines = [f"{model.name}: {model.summary}", model.paper, "", "Parameters"]
    lines += _entries(
        [
            (
                p.name,
                f"{p.meaning}{_unit(p.unit)}{f' (in the paper: {p.symbol})' if p.symbol else ''}. "
                f"Default {flow_text(p.default)}; takes {p.kind.expected}.",
            )
            for p in model.parameters
        ]
    )
    for analysis in model.analyses:
        lines += ["", f"Analysis {analysis.name}: {analysis.meaning}"]
        outputs = []
        for output in (*analysis.outputs, analysis.status):
            by = "".join(f", by {dimension.name}" for dimension in output.dimensions)
            categories = f": {', '.join(output.categories)}" if output.categories else ""
            outputs.append((output.name, f"{output.meaning}{_unit(output.unit)}{by}{categories}"))
        lines += _entries(outputs + [(f"  {s.name}", s.meaning) for s in analysis.statuses])
    return "\n".join(lines) + "\n"


def _unit(unit: str) -> str:
    return "" if unit in ("", "1") else f" [{unit}]"


def _entries(entries: list[tuple[str, str]]) -> list[str]:
    indent = max(len(name) for name, _ in entries) + 4
    width = max(shutil.get_terminal_size((100, 24)).columns, indent + 30)
    return [
        textwrap.fill(
            text, width, initial_indent=f"  {name}".ljust(indent), subsequent_indent=" " * indent
        )
        for name, text in entries
    ]
