"""YAML with 1.2 scalars, line numbers and limits. PyYAML only splits the text into events."""

import io
import re
import uuid
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import yaml

from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.nodes import Node
from popvar.inputs.quoting import excerpt, marked
from popvar.inputs.table import Table
from popvar.inputs.yaml_traps import trap_in

LONG_TABLE = 1000
MOST_DEPTH = 32
MOST_VALUES = 10_000_000
"""A resolved config holds the numbers of its tables."""
MOST_ALIASED = 1_000_000

_TOO_DEEP = f"nested deeper than the limit of {MOST_DEPTH} levels"
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}$|0o[0-7]{1,300}$|0x[0-9a-fA-F]{1,200}$")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?$")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)$|\.(nan|NaN|NAN)$")
_WORDS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_STANDARD_TAG = re.compile(r"!$|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)$")
_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse_yaml(text: str, source: str, mistakes: Mistakes, *, numbered: bool = True) -> Node:
    """Read one document. Faults that leave it readable go to `mistakes`; others are raised."""
    # Text pasted from a web page is often indented with no-break spaces.
    text = re.sub("[\u00a0\u202f]", " ", text)
    composer = _Composer(text, source, mistakes, numbered)
    try:
        return composer.document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, composer) from None
    except (yaml.reader.ReaderError, UnicodeEncodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0)
        raise composer.place(line).error("holds a control character") from None


def dump_yaml(value: Any) -> str:
    """Text that reads back as `value`, under YAML 1.1 as well."""
    stream = io.StringIO()
    dumper = _Dumper(stream)
    dumper.open()
    dumper.represent(value)
    dumper.close()

    def rows(match: re.Match[str]) -> str:
        indent = "\n" + " " * (len(match[2]) + 2)
        text = _flow_rows(dumper.long_tables[int(match[3])])[1:].replace("], ", f"],{indent}")
        return f"{match[1]}[{indent}{text}"

    text = stream.getvalue()
    return (
        re.sub(rf"(?m)^(([ -]*).*){dumper.mark}(\d+)$", rows, text) if dumper.long_tables else text
    )


def flow_text(value: Any) -> str:
    """A parameter's value on one line, as it would be typed in a config."""
    if isinstance(value, Table) and len(value) > LONG_TABLE:
        return _flow_rows(value)
    if isinstance(value, tuple):
        return f"[{', '.join(map(flow_text, value))}]"
    return dump_yaml([value]).strip()[1:-1]


def _flow_rows(table: Table) -> str:
    text = repr(table).replace("(", "[").replace(")", "]")
    # YAML 1.1 needs a point in 1e-05.
    return re.sub(r"(?<![\d.])(\d+)e", r"\1.0e", text) if "e" in text else text


class _Composer:
    def __init__(self, text: str, source: str, mistakes: Mistakes, numbered: bool) -> None:
        self.events: Iterator[Any] = yaml.parse(text, Loader=_Parser)
        self.source, self.mistakes, self.numbered = source, mistakes, numbered
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.values = 0
        self.aliased = 0
        self.deepest = 0

    def place(self, line_from_zero: int) -> Place:
        return Place(self.source, line_from_zero + 1 if self.numbered else None)

    def document(self) -> Node:
        root = Node(None, Place(self.source))
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                node = self.compose(event, 0)
                if root.value is None:
                    root = node
                elif node.value is not None:
                    raise node.place.error("a second document starts here; a config is only one")
        return root

    def compose(self, event: Any, depth: int) -> Node:
        place = self.place(event.start_mark.line)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise place.error(f"alias *{event.anchor} has no finished &{event.anchor} above it")
            node, values, height = self.anchors[event.anchor]
            self.count(values, depth + height, place)
            self.aliased += values
            if self.aliased > MOST_ALIASED:
                raise place.error(f"more than the limit of {MOST_ALIASED:,} values from aliases")
            return node
        if event.tag and not _STANDARD_TAG.match(event.tag):
            raise place.error(f"the tag {shown(event.tag)} is not supported")
        values_before, deepest_before, self.deepest = self.values, self.deepest, depth
        self.count(1, depth, place)
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith(("!", "str")) if event.tag else bool(event.style)
            node = Node(event.value if is_text else _resolve(event.value), place, event.value)
        else:
            children = list(self.children(depth + 1))
            if event.flow_style:
                self.refuse_decimal_commas([child for child, _ in children])
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node = Node([node for _, node in children] if is_list else self.pair(children), place)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.values - values_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return node

    def count(self, values: int, depth: int, place: Place) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MOST_DEPTH:
            raise place.error(_TOO_DEEP)
        if self.values > MOST_VALUES:
            raise place.error(f"more than the limit of {MOST_VALUES:,} values, aliases expanded")

    def children(self, depth: int) -> Iterator[tuple[Any, Node]]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event, self.compose(event, depth)

    def pair(self, children: list[tuple[Any, Node]]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for (event, key), (_, node) in zip(children[::2], children[1::2], strict=True):
            if isinstance(key.value, list | dict):
                raise key.place.error("a key must be a name, not a list or a mapping")
            name = event.value if isinstance(event, yaml.ScalarEvent) else str(key.value)
            if name == "<<" and not getattr(event, "style", None):
                for parent in node.value if isinstance(node.value, list) else [node]:
                    for inherited, value in parent.entries("<<").items():
                        merged.setdefault(inherited, value)
            elif name in own:
                first = f", first given on line {own[name].place.line}" if self.numbered else ""
                self.mistakes.add(key.place.error(f"duplicate key {shown(name)}{first}"))
            else:
                own[name] = Node(node.value, key.place, node.typed)
        return merged | own

    def refuse_decimal_commas(self, events: list[Any]) -> None:
        """`[12,5, 24]` is valid YAML, but its spacing shows that 12.5 was meant."""
        gaps = [
            after.start_mark.column - before.end_mark.column
            if after.start_mark.line == before.end_mark.line
            else 0
            for before, after in pairwise(events)
        ]
        if not any(gap > 1 for gap in gaps):
            return
        for index, (before, after) in enumerate(pairwise(events)):
            if gaps[index] == 1 and gaps[max(index - 1, 0) : index + 2].count(1) == 1:
                typed = f"{getattr(before, 'value', '')},{getattr(after, 'value', '')}"
                if re.fullmatch(r"[-+]?\d+,\d+", typed):
                    raise self.place(before.start_mark.line).error(
                        f"{typed} looks like one number with a decimal comma: write "
                        f"{typed.replace(',', '.')}, or put a space after the comma if it is two"
                    )


def _resolve(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    # Numbers copied from a paper have true minus signs.
    digits = text.replace("\u2212", "-")
    if _INTEGER.match(digits):
        return int(digits, 0 if digits[:2] in ("0o", "0x") else 10)
    if _NOT_FINITE.match(digits):
        return float(digits.replace(".", ""))
    return float(digits) if _FLOAT.match(digits) else text


def _syntax_error(error: yaml.MarkedYAMLError, text: str, composer: _Composer) -> Exception:
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    if re.match(r" *\t", lines[line]):
        return composer.place(line).error("a tab indents this line; YAML needs spaces")
    if lines[line].startswith("```"):
        return composer.place(line).error("a Markdown fence is not YAML; delete this line")
    if "nesting depth" in str(error.problem):
        return composer.place(line).error(_TOO_DEEP)
    # The scanner may notice only on a later line.
    for number in (error.context_mark.line if error.context_mark else line, line, line - 1):
        if (
            0 <= number < len(lines)
            and len(lines[number]) < 1000
            and (trap := trap_in(lines[number]))
        ):
            quoted = lines[number].lstrip()
            column = trap[1] - (len(lines[number]) - len(quoted))
            problem = excerpt(f"not valid YAML: {trap[0]}", 0, 300)[0]
            return composer.place(number).error(marked(problem, quoted, column, column + 1))
    context = ""
    if error.context and error.context_mark and error.context_mark.line != line:
        context = f" ({error.context} that starts on line {error.context_mark.line + 1})"
    advice = ""
    if "mapping values" in str(error.problem):
        advice = "; check the indentation, and quote any text that holds a colon"
    return composer.place(line).error(f"not valid YAML: {error.problem}{context}{advice}")


class _Dumper(yaml.SafeDumper):
    def __init__(self, stream: io.StringIO) -> None:
        super().__init__(stream, sort_keys=False, allow_unicode=True, width=100)
        self.mark = f"table{uuid.uuid4().hex}n"
        self.long_tables: list[Table] = []

    def represent_table(self, table: Table) -> yaml.Node:
        """PyYAML would take seconds over a long one, so it only marks the place."""
        if len(table) <= LONG_TABLE:
            return self.represent_items(table)
        self.long_tables.append(table)
        return self.represent_text(f"{self.mark}{len(self.long_tables) - 1}")

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_items(self, items: Any) -> yaml.Node:
        flat = not any(isinstance(item, list | tuple | dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=flat)

    def represent_text(self, text: str) -> yaml.Node:
        # YAML 1.1 would leave 1e3 unquoted.
        fragile = _resolve(text) != text
        return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if fragile else None)


_Dumper.add_representer(list, _Dumper.represent_items)
_Dumper.add_representer(tuple, _Dumper.represent_items)
_Dumper.add_representer(Table, _Dumper.represent_table)
_Dumper.add_representer(str, _Dumper.represent_text)
