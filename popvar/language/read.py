"""From a model's YAML to its parsed lines. What the names in them mean is left to `check`."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.inputs.quoting import excerpt
from popvar.inputs.yaml_traps import trap_in
from popvar.language.parse import Formula, Reaction, parse_formula, parse_reaction
from popvar.language.tokens import MOST_NAME_LENGTH, WORDS, Line, name_length, normal

SECTIONS = ("parameters", "start", "define", "equations", "processes", "pulses", "outputs")
KEYS = ("name", "description", *SECTIONS)
PULSE_KEYS = ("every", "first", "at", "set")
RESERVED = ("t", "pi", "if", *WORDS)

MOST_STATES = 500
MOST_ENTRIES = 20_000
MOST_TEXT = 500_000

FLOW_KEY = re.compile(r"d\s*(\S+?)\s*(?:\(\s*t\s*\))?\s*/\s*dt")
MAP_KEY = re.compile(r"(\S+?)\s*\(\s*t\s*\+\s*1\s*\)")

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Typed(Generic[Parsed]):
    line: Line
    parsed: Parsed


Formulas = dict[str, Typed[Formula]]


@dataclass(frozen=True)
class TypedPulse:
    times: list[Typed[Formula]]
    """With `every`, the first."""
    every: Typed[Formula] | None
    values: Formulas


@dataclass
class Source:
    place: Place
    parameters: dict[str, Node] = field(default_factory=dict)
    starts: Formulas = field(default_factory=dict)
    definitions: Formulas = field(default_factory=dict)
    equations: Formulas = field(default_factory=dict)
    """By state."""
    is_map: bool = False
    processes: dict[str, Typed[Reaction]] = field(default_factory=dict)
    pulses: dict[str, TypedPulse] = field(default_factory=dict)
    outputs: Formulas = field(default_factory=dict)


def read_source(root: Node, mistakes: Mistakes) -> Source:
    top = root.entries("the model")
    refuse_unknown(top, KEYS, mistakes)
    sections: dict[str, dict[str, Node]] = {key: {} for key in SECTIONS}
    for key in (key for key in SECTIONS if key in top):
        with mistakes.collect():
            sections[key] = entries_of(top[key], key)
    _refuse_too_large(top, sections)
    source = Source(root.place)
    source.parameters = dict(_named(sections["parameters"], mistakes))
    source.starts = _formulas(sections["start"], mistakes)
    source.definitions = _formulas(sections["define"], mistakes)
    source.outputs = _formulas(sections["outputs"], mistakes)
    _read_equations(sections["equations"], source, mistakes)
    for name, node in sections["processes"].items():
        with mistakes.collect():
            source.processes[name] = _typed(name, node, parse_reaction)
    for name, node in sections["pulses"].items():
        with mistakes.collect():
            source.pulses[name] = _read_pulse(name, node, mistakes)
    return source


def line_of(key: str, node: Node) -> Line:
    text = (
        node.value
        if isinstance(node.value, str)
        else ""
        if node.value is None
        else node.described()
    )
    return Line(normal(key), normal(text).strip(), node.place)


def entries_of(node: Node, what: str) -> dict[str, Node]:
    """Also explains what YAML has made of `=`, of dashes, and of a comma between braces."""
    if isinstance(node.value, list):
        raise node.place.error(f"{what}: expected `name: value` lines, with no dash before them")
    if isinstance(node.value, str) and len(node.value) < 1000 and (trap := trap_in(node.value)):
        raise line_of(what, node).error(excerpt(trap[0], 0, 300)[0], trap[1], trap[1] + 1)
    entries = node.entries(what)
    pairs = list(entries.items())
    for index, (key, first) in enumerate(pairs):
        if not isinstance(first.value, str):
            continue
        text = first.value
        for piece, rest in pairs[index + 1 : index + 100]:
            if rest.value is not None or rest.place != first.place:
                break
            text += f", {piece}"
        if text != first.value and (key == "meaning" or _is_open(first.value)):
            raise _split_at_comma(Line(key, text, first.place), len(first.value))
    return entries


def _is_open(text: str) -> bool:
    return text.count("(") > text.count(")")


def _split_at_comma(line: Line, comma: int) -> Exception:
    mended = line.mended(0, len(line.text), f'"{line.text}"')
    problem = "between YAML's { } or [ ] a comma ends a value"
    return line.error(f"{problem}; add quotes: `{mended}`", comma, comma + 1)


def _refuse_too_large(top: Mapping[str, Node], sections: Mapping[str, Mapping[str, Node]]) -> None:
    length = 0
    for key, entries in sections.items():
        most, what = (MOST_STATES, "states") if key == "start" else (MOST_ENTRIES, "entries")
        if len(entries) > most:
            raise top[key].place.error(f"{key} has {len(entries):,} {what}; the limit is {most:,}")
        length += sum(map(_text_length, entries.values())) if key != "parameters" else 0
        if length > MOST_TEXT:
            problem = (
                f"the model's expressions are longer than the limit of {MOST_TEXT:,} characters"
            )
            raise top[key].place.error(problem)


def _text_length(node: Node) -> int:
    if isinstance(node.value, dict | list):
        return sum(
            map(_text_length, node.value.values() if isinstance(node.value, dict) else node.value)
        )
    return len(node.value) if isinstance(node.value, str) else 1


def _named(entries: Mapping[str, Node], mistakes: Mistakes) -> Iterator[tuple[str, Node]]:
    seen = set()
    for key, node in entries.items():
        name, problem = normal(key), ""
        if not name or name_length(name) < len(name):
            problem = (
                f"{shown(name)} is not a name, which is a letter and then letters, digits or _"
            )
            if node.value is None and re.search("[:=]", name):
                problem = "write `name: value`, with a colon and a space"
            elif node.value is None and name.isdigit():
                problem = "between YAML's { } a comma ends a value; decimals take a point"
        elif len(name) > MOST_NAME_LENGTH:
            problem = f"this name is longer than the limit of {MOST_NAME_LENGTH} characters"
        elif name in RESERVED:
            problem = f"{name} is a word of the language; choose another name, such as {name}_"
        elif name in seen:
            problem = f"{name} is given twice; keep one"
        seen.add(name)
        if problem:
            mistakes.add(line_of(key, node).key_error(problem))
        else:
            yield name, node


def _typed(key: str, node: Node, parse: Callable[[Line], Parsed]) -> Typed[Parsed]:
    line = line_of(key, node)
    if isinstance(node.value, list | dict):
        problem = "YAML reads this as a list or a mapping"
        raise line.error(f"{problem}; use round brackets, and no space after a leading minus sign")
    if node.value is None:
        raise line.key_error("nothing follows this name; give it a value, or delete the line")
    if isinstance(node.value, bool):
        raise line.error("write 1 for true and 0 for false")
    return Typed(line, parse(line))


def _formulas(entries: Mapping[str, Node], mistakes: Mistakes) -> Formulas:
    formulas = {}
    for name, node in _named(entries, mistakes):
        with mistakes.collect():
            formulas[name] = _typed(name, node, parse_formula)
    return formulas


def _read_equations(entries: Mapping[str, Node], source: Source, mistakes: Mistakes) -> None:
    first_key = ""
    for key, node in entries.items():
        line = line_of(key, node)
        with mistakes.collect():
            match = FLOW_KEY.fullmatch(line.key) or MAP_KEY.fullmatch(line.key)
            if not match:
                name = line.key[: name_length(line.key)][:MOST_NAME_LENGTH] or "N"
                name = name[1:] if re.fullmatch("d.+", name) else name
                forms = f"`d{name}/dt` for a rate of change, or `{name}(t+1)` for a map"
                raise line.key_error(f"the left side of an equation is {forms}")
            if not first_key:
                first_key, source.is_map = match[0], match.re is MAP_KEY
            if source.is_map != (match.re is MAP_KEY):
                problem = f"equations and maps do not mix, and this model has {shown(first_key)}"
                raise line.key_error(f"{problem}; for jumps in continuous time use `pulses`")
            if match[1] in source.equations:
                raise line.key_error(f"{match[1]} has an equation already; add the two in one line")
            source.equations[match[1]] = _typed(key, node, parse_formula)


def _read_pulse(name: str, node: Node, mistakes: Mistakes) -> TypedPulse:
    entries = entries_of(node, f"pulse {shown(name)}")
    refuse_unknown(entries, PULSE_KEYS, mistakes)
    values = entries_of(entries["set"], "set") if "set" in entries else {}
    if not values or ("every" in entries) == ("at" in entries) or {"at", "first"} <= entries.keys():
        forms = "{every: 7, first: 7, set: {N: 0.5*N}} or {at: [10, 25], set: {N: N + 1}}"
        raise Line(name, "", node.place).key_error(f"a pulse reads like {forms}")
    changes = _formulas(values, mistakes)
    if "every" in entries:
        every = _typed("every", entries["every"], parse_formula)
        first = _typed("first", entries["first"], parse_formula) if "first" in entries else every
        return TypedPulse([first], every, changes)
    items = entries["at"].value if isinstance(entries["at"].value, list) else [entries["at"]]
    for index, item in enumerate(items[:-1]):
        if isinstance(item.value, str) and _is_open(item.value):
            text = item.value
            for rest in items[index + 1 : index + 100]:
                text += f", {rest.plain()}" * _is_open(text)
            raise _split_at_comma(Line("at", text, item.place), len(item.value))
    if not items:
        raise line_of("at", entries["at"]).error("list at least one time")
    return TypedPulse([_typed("at", item, parse_formula) for item in items], None, changes)
