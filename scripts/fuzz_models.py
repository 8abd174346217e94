"""Any text is refused with an InputError, or gives a model that can be printed, stored, read back
and prepared for compiling. atheris saves a text that does neither as crash-* in this folder."""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(
    include=["popvar.language", "popvar.models.typed", "popvar.inputs"]
):
    from popvar.cli.reference import model_reference
    from popvar.experiment.config import build_experiment
    from popvar.experiment.experiment import Experiment
    from popvar.experiment.model_sources import as_config, shipped_examples
    from popvar.experiment.starters import STARTERS
    from popvar.inputs.mistakes import InputError, Mistakes
    from popvar.inputs.yaml_io import parse_yaml
    from popvar.language.densities import find_densities
    from popvar.language.differentiate import jacobian
    from popvar.language.equations import safe_rates
    from popvar.language.graph import ONE
    from popvar.language.logarithms import logarithmic_rates
    from popvar.language.parse import FUNCTIONS
    from popvar.language.switches import TooManyStops
    from popvar.models.typed.schedule import stop_rows
    from popvar.models.typed.values import bindings

FRAME = """\
parameters: {a: 1, b: 0, c: [[0, 1], [200, 2]]}
start: {x: 1, y: 0}
%s:
  %s: %s
  %s
"""
FRAMES = (
    ("equations", "dx/dt", "dy/dt: c*x"),
    ("equations", "x(t+1)", "y(t+1): c*x"),
    ("processes", "p", "q: x -> y at c"),
)
WORDS = [
    *"xyabct()+-*/^<>,012",
    " and ",
    " or ",
    "not ",
    " at ",
    "->",
    "==",
    "²",
    "1e300",
    ".5",
    " ",
]
WORDS += [f"{name}(" for name in FUNCTIONS]


def read(text: str) -> Experiment:
    mistakes = Mistakes()
    return build_experiment("fuzz", as_config(parse_yaml(text, "fuzz", mistakes)), {}, mistakes)


def try_one(data: bytes) -> None:
    """A first byte below 3 makes the rest one expression, a word for each byte."""
    text = data.decode(errors="replace")
    if data[:1] and data[0] < len(FRAMES):
        section, key, other = FRAMES[data[0]]
        text = FRAME % (section, key, "".join(WORDS[byte % len(WORDS)] for byte in data[1:]), other)
    try:
        experiment = read(text)
    except InputError:
        return
    model_reference(experiment.model)
    assert read(experiment.config).identity == experiment.identity
    if experiment.model.text and experiment.runs == 1:
        [block] = experiment.grid.each_treatment()
        [(_, binding)] = bindings(*experiment.analysis.arguments, block)
        system = binding.system
        find_densities(system, binding.values, binding.starts)
        logged = dict.fromkeys(system.states, ONE)
        jacobian(logarithmic_rates(safe_rates(system), system.states, logged), system.states)
        if not system.is_map:
            numbers = {name: column[0] for name, column in binding.numbers.items()}
            try:
                stop_rows(system, numbers | binding.tables, 0.0, 3.0)
            except TooManyStops:
                return


def main() -> None:
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as corpus:
        seeds = [path.read_bytes() for path in shipped_examples().values()]
        seeds += [text.encode() for text in STARTERS.values()]
        for frame, words in enumerate(("x * t + ( a - y )", "rpois( x ) + c", "x -> 2 x  at  t")):
            seeds.append(
                bytes([frame, *(WORDS.index(w if w in WORDS else f" {w} ") for w in words.split())])
            )
        for index, seed in enumerate(seeds):
            Path(corpus, str(index)).write_bytes(seed)
        atheris.Setup([*sys.argv, "-timeout=60", corpus], try_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
