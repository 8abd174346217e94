"""A commented config to start from."""

import textwrap

from popvar.inputs.yaml_io import flow_text
from popvar.models.contract import Model, Parameter


def config_template(model: Model, reference: str) -> str:
    """`reference` is the model's name, or its file's."""
    numbers = (p for p in model.parameters if isinstance(p.default, float) and p.default)
    example = next(numbers, model.parameter.get("steps", model.parameters[0]))
    low, high = f"{example.default:g}", f"{1.1 * example.default:g}"
    lines = [
        *_comment(model.summary),
        *_comment(model.paper),
        f"model: {flow_text(reference)}",
        "description: My experiment",
        f"analysis: {model.analyses[0].name}  # {', '.join(model.analysis)}",
        "",
        "# Every value below is the default. Delete those that you do not change.",
        "params:",
        *(line for parameter in model.parameters for line in _entry(parameter)),
        "",
        "# Each key is a dimension of the result: a list, a range, or named cases.",
        "sweep:",
        f"  # {example.name}: [{low}, {high}]",
        f"  # {example.name}: {{from: {low}, to: {high}, num: 5}}",
        f"  # scenario: {{usual: {{}}, raised: {{{example.name}: {high}}}}}",
        "",
        "# Many parameters at once, as for `popvar sensitivity`.",
        "# sample:",
        f"#   params: {{{example.name}: {{from: {low}, to: {high}}}}}",
        "",
        "replicates: 1",
        "seed: 0",
        "streams: independent  # or common: all treatments share a replicate's random numbers",
        f"# record: [{', '.join(model.analyses[0].headline)}]  # default: every output",
    ]
    return "\n".join(lines) + "\n"


def _entry(parameter: Parameter) -> list[str]:
    unit = "" if parameter.unit in ("", "1") else f" [{parameter.unit}]"
    comment = _comment(f"{parameter.meaning}{unit}: {parameter.kind.expected}", indent="  ")
    return [*comment, f"  {parameter.name}: {flow_text(parameter.default)}"]


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, 96, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
